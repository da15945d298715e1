import pytest

from adapters.sources import check_sources
from adapters.sources.secrets import redact
from adapters.sources.settings import parse_sources

GOOD = {"kind": "file", "table": "demand", "path": "demand.xlsx"}
SQL = {"kind": "sql", "table": "demand", "url": "${ERP}"}


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({}, "kind: a value is required; the kinds are file, folder, http"),
        (GOOD | {"kind": "fle"}, 'did you mean "file"?'),
        (GOOD | {"evry": "5m"}, 'evry: unknown setting; did you mean "every"?'),
        (GOOD | {"every": "often"}, 'such as "30s"'),
        (GOOD | {"every": 0}, "every: should be greater than 0"),
        (GOOD | {"table": "shipments"}, 'did you mean "actual_shipments"?'),
        (GOOD | {"name": "a/b"}, "name: use letters"),
        (GOOD | {"locale": "klingon"}, "locale: "),
        (GOOD | {"columns": {"quantty": "QTY"}}, 'did you mean "quantity"?'),
        (GOOD | {"columns": {"MATNR": "item"}}, "on the left goes one of item, site"),
        (GOOD | {"columns": {"item": "A", "site": "A"}}, "used twice"),
        (GOOD | {"units": {"item": 2}}, "does not hold numbers"),
        (GOOD | {"units": {"quantity": {"column": "UOM"}}}, "both column and factors"),
        (GOOD | {"hold_above": 25}, "hold_above: should be less than or equal to 1"),
        ({"kind": "file", "table": "demand"}, "path: a value is required"),
        ({"kind": "http", "table": "demand", "url": "erp/rows"}, "starts with http://"),
        ({"kind": "http", "table": "demand", "url": "${U}", "paging": {"by": "cursor"}}, "holds the cursor"),
        ({"kind": "dcsa", "ports": {"COBUN": "Port"}}, "url: a value is required"),
        ({"kind": "digitraffic", "url": "${U}"}, "ports: a value is required"),
        ({"kind": "dcsa", "url": "${U}", "ports": {"COBUN": "P"}, "table": "demand"}, "feeds only arrivals"),
        (SQL | {"query": "DELETE FROM plan"}, "one SELECT"),
        (SQL | {"query": "SELECT 1; DELETE FROM plan"}, "one SELECT"),
        (SQL | {"query": "SELECT :tomorrow"}, "unknown parameter :tomorrow"),
    ],
)
def test_a_wrong_setting_is_named(entry, expected):
    [problem] = check_sources([entry])
    assert str(problem).startswith("case.toml, source ")
    assert expected in str(problem)


def test_all_problems_come_at_once():
    problems = check_sources([GOOD, GOOD, {"name": "erp", "kind": "sql", "table": "demnd", "urll": ""}])
    assert [problem.column for problem in problems] == ["name", "urll", "url", "query", "table"]


def test_good_settings_need_no_secret_and_no_source():
    query = "-- this month; and later\nWITH a AS (SELECT ';' AS b, '1'::int) SELECT * FROM a;"
    [source] = parse_sources([SQL | {"query": query, "every": "1.5h", "hold_above": False}])
    assert (source.name, source.settings.every, source.settings.hold_above) == ("demand", 5400, None)


def test_a_wrong_setting_is_not_quoted():
    entry = {"kind": "http", "table": "demand", "url": "htp://me:hunter22@erp/?key=abcdef", "token": 123456}
    text = " ".join(map(str, check_sources([entry])))
    assert "url" in text and "token" in text
    assert not any(secret in text for secret in ("hunter22", "abcdef", "123456"))


def test_secrets_are_redacted_in_each_form(monkeypatch):
    monkeypatch.setenv("KEY", "a b/c+d")
    monkeypatch.setenv("DB", "postgresql://erp:p%40ssword@db/erp")
    settings = {"url": "${DB}", "params": {"k": "${KEY}"}, "headers": {"X-Api-Key": "written-out"}}
    message = "a b/c+d, a%20b%2Fc%2Bd, p@ssword, written-out, https://me:pw@feed/x?k=1 end"
    assert redact(message, settings) == "***, ***, ***, ***, https://***@feed/x?*** end"
