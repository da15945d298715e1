"""A shop with one item, for the tests of demand."""

from horizon import apply_event
from tests.support.cases import make_case, rows

AT = {"item": "a", "site": "x"}
WEEKS = {"period": "week", "start": "2027-03-01"}


def at_shop(text):
    """CSV rows, for the shop's item and site unless they name others."""
    return [AT | {column: cell for column, cell in row.items() if cell} for row in rows(text)]


def shop(demand, stock=0, periods=3, calendar=None, policies="backlog_cost; 1", ships="", **tables):
    """A case with some demand, some stock, and ships given as `date,quantity` rows."""
    arrivals = [row | {"arrival": row["date"]} for row in at_shop(f"date,quantity; {ships}")]
    tables = {"stock": [AT | {"quantity": stock}], "arrivals": arrivals} | tables
    settings = {"stability": {"tolerance": 0}}
    return make_case(periods, calendar, settings, demand=at_shop(demand), policies=policies, **tables)


def sent(case, *cells, first_open=None):
    """The case after a `demand.updated` of some rows."""
    return apply_event(case, "demand.updated", {"rows": list(cells)}, first_open)
