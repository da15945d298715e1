"""Mistakes in the investment tables."""

import pytest

from horizon import InputError
from tests.support.cases import make_case

STANDING = {
    "investments": "investment,cost; a,10",
    "resources": "resource; press",
    "silos": "silo,site; S1,mill; S2,mill",
    "stock": "item,site,silo,quantity; wheat,mill,S1,5",
}


@pytest.mark.parametrize(
    ("table", "rows", "problem"),
    [
        ("investments", "investment,earliest,latest; a,2027-03-01,2027-01-01", "latest: latest is before"),
        ("investments", "investment,cost,residual_value; a,5,6", "residual_value is above cost"),
        ("investments", "investment,salvage_value; a,5", "replaces: name the asset"),
        ("investments", "investment,replaces; a,old", '"old" is not in assets'),
        (
            "investments",
            "investment,group,taken; a,g,2027-01-01; b,g,2027-02-01",
            "row 2, taken: a is taken too",
        ),
        ("investment_effects", "investment,resource,silo,hours; a,press,S2,1", "exactly one of"),
        ("investment_effects", "investment,resource; a,press", "give the hours"),
        ("investment_effects", "investment,resource,hours; a,pres,1", 'did you mean "press"'),
        ("investment_effects", "investment,silo,hours; a,S2,1", "only a resource takes hours"),
        ("investment_effects", "investment,silo,retires; a,S2,true", "not retire one"),
        ("investment_effects", "investment,silo; a,S1", "built already"),
        ("investment_payments", "investment,after,share; a,0,0.5; a,1,0.4", "add up to 0.9, not 1"),
        ("assets", "asset,book_value,residual_value; old,5,6", "above book_value"),
    ],
)
def test_a_mistake_is_named(table, rows, problem):
    with pytest.raises(InputError, match=problem):
        make_case(**STANDING | {table: rows})
