"""Programs written against the release keep their imports."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from horizon.moved import MOVED

RELEASED = [
    line.split()
    for line in Path(__file__).with_name("released_names.txt").read_text().splitlines()
    if not line.startswith("#")
]


def test_every_released_name_is_where_it_was():
    assert len(RELEASED) > 80
    for path, *names in RELEASED:
        module = importlib.import_module(path)
        assert [name for name in names if not hasattr(module, name)] == [], path


def test_every_row_of_the_table_leads_to_the_same_objects():
    for old, new in MOVED.items():
        (old_path, _, old_name), (new_path, _, new_name) = old.partition(":"), new.partition(":")
        before, now = importlib.import_module(old_path), importlib.import_module(new_path)
        assert now.__name__ == now.__spec__.name == new_path
        if old_name:
            assert getattr(before, old_name) is getattr(now, new_name)
        elif before is not now:
            classes = [name for name, value in vars(now).items() if isinstance(value, type)]
            assert classes and all(getattr(before, name) is getattr(now, name) for name in classes)


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from horizon.blocks.demand import Supply  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("horizon.futures.options")


def test_an_old_path_can_be_a_programs_first_import():
    program = """if True:
        from horizon.futures.scenario import Scenario
        from horizon.blocks.silos import Silo
        from horizon.blocks import transport, demand
        import horizon.roll, horizon.studies
        assert Scenario is horizon.studies.Scenario and horizon.roll.Closed is horizon.Closed
        assert horizon.diffs.Diff is horizon.Diff
        print(Silo.table, transport.Lane.table, demand.Demand.table)
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "silos lanes demand\n"
