import subprocess
import sys

from horizon.planner import window_of
from tests.support.cases import make_case


def test_a_case_with_no_demand_looks_ahead_as_far_as_its_cash_flows():
    tables = {
        "accounts": "account,balance; bank,100",
        "cash_flows": "flow,period,amount; rent,2027-04-01,-50",
    }
    assert len(window_of(make_case(2, {"lookahead": 5}, **tables)).periods) == 4


def test_starting_leaves_the_slow_libraries_unloaded():
    code = "import sys, horizon.sizing; print({'scipy.stats', 'scipy.optimize'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
