import datetime as dt

import pytest

from tests.adapters.sources.bench import demand_event, demand_row, http
from tests.adapters.sources.outside import Answer, in_turn

ROWS = [demand_row(101), demand_row(102, month=2), demand_row(103, month=3)]
ORDERS = [{"lines": [demand_row(n * 2, month) for month in (1, 2, 3)]} for n in range(6, 12)]
TOTALS = demand_event(*(demand_row(102, month) for month in (1, 2, 3)))


def two_orders_a_page(orders, linked=False):
    def route(request):
        start = int(request.query.get("$skip", 2 * int(request.query.get("page", 1)) - 2))
        more = {"@odata.nextLink": f"rows?$skip={start + 2}"} if linked and start + 2 < len(orders) else {}
        return {"value": orders[start : start + 2], "n": len(orders)} | more

    return route


@pytest.mark.parametrize("total", [{}, {"total": "n"}])
@pytest.mark.parametrize("paging", [{"by": "offset", "param": "$skip"}, {"by": "page"}, {}])
@pytest.mark.parametrize("empty", [[], [{"lines": []}, {"lines": []}]])
def test_pages_are_counted_in_orders_and_not_in_their_lines(server, paging, total, empty):
    route = two_orders_a_page(ORDERS[:2] + empty + ORDERS[2:], linked=not paging)
    assert http(server, route, rows="value.lines", paging=paging, **total).events() == TOTALS


def test_lines_do_not_make_up_for_missing_orders(server):
    source = http(server, two_orders_a_page(ORDERS), rows="value.lines", total="n")
    assert "it has 2 of 6" in source.failure()


@pytest.mark.parametrize(
    "page",
    [
        lambda rows, link: {"value": rows, "@odata.nextLink": link},
        lambda rows, link: {"d": {"results": rows, "__next": link}},
        lambda rows, link: {"results": rows, "next": link},
        lambda rows, link: {"items": rows, "links": [{"rel": "next", "href": link}] if link else []},
    ],
)
def test_a_next_link_is_followed_unasked_and_untouched(server, page):
    link = "/rows?$skiptoken='a%20b%2Cc'+d&x"
    source = http(server, in_turn(page(ROWS[:1], server.url + link), page(ROWS[1:], None)), params={"p": 1})
    assert (source.events(), source.notes) == (demand_event(*ROWS), [])
    assert [request.target for request in server.requests] == ["/rows?p=1", link]


@pytest.mark.parametrize(
    ("route", "entry", "expected"),
    [
        ({"value": ROWS, "@odata.count": 9}, {}, "it has 3 of 9"),
        ({"d": {"results": ROWS, "__count": "9"}}, {}, "it has 3 of 9"),
        ({"items": ROWS, "hasMore": True}, {}, "more pages follow"),
        ({"value": ROWS, "@odata.nextLink": "x"}, {"paging": {"path": "nextlink"}}, "more pages follow"),
        (
            {"value": [{"lines": ROWS, "lines@odata.nextLink": "x"}]},
            {"rows": "value.lines"},
            '"lines" inside',
        ),
        ([{"a": {"results": ROWS, "__next": "x"}}], {"rows": "a.results"}, '"a" inside'),
        ({"value": ROWS, "@odata.nextLink": "gone"}, {}, "404"),
        (Answer(status=404), {"paging": {"by": "page"}}, "404"),
        (
            in_turn({"a": ROWS, "n": 9}, Answer(status=404)),
            {"paging": {"by": "page"}, "total": "n"},
            "3 of 9",
        ),
    ],
)
def test_a_reply_that_is_known_to_be_cut_off_is_a_failure(server, route, entry, expected):
    assert expected in http(server, route, **entry).failure()


@pytest.mark.parametrize(
    ("body", "noted"),
    [
        ({"data": ROWS[:1] * 20}, True),
        ({"data": ROWS, "total": 9}, True),
        ({"data": ROWS, "nextPageToken": "abc"}, True),
        ({"data": ROWS[:1] * 20, "total": 20}, False),
        ({"data": ROWS}, False),
    ],
)
def test_a_reply_that_looks_cut_off_is_noted(server, body, noted):
    source = http(server, body)
    source.poll()
    assert any("looks like a first page" in note for note in source.notes) == noted


@pytest.mark.parametrize("by", ["page", "offset"])
def test_a_404_after_the_last_page_is_the_end(server, by):
    route = in_turn(ROWS[:2], ROWS[2:], Answer(status=404))
    assert http(server, route, paging={"by": by}).events() == demand_event(*ROWS)


def test_a_post_pages_in_its_body(server):
    def route(request):
        start = request.json["params"]["offset"]
        return {"result": ROWS[start : start + 2]}

    body = {"params": {"offset": 0, "dates": ["{first_open}", dt.date(2027, 6, 30)]}}
    source = http(server, route, method="POST", body=body, paging={"by": "offset", "param": "params.offset"})
    assert source.events() == demand_event(*ROWS)
    assert [(request.method, request.target, request.json) for request in server.requests] == [
        ("POST", "/rows", {"params": {"offset": n, "dates": ["2027-01-01", "2027-06-30"]}}) for n in (0, 2, 3)
    ]


@pytest.mark.parametrize("entry", [{}, {"paging": {"by": "offset"}, "total": "totalResults"}])
def test_a_post_pages_in_its_address_with_the_same_body(server, entry):
    def route(request):
        n = int(request.query.get("offset", 0))
        links = [{"rel": "next", "href": f"{server.url}/rows?offset={n + 1}"}] * (n < 2)
        return {"links": links, "hasMore": n < 2, "items": ROWS[n : n + 1], "totalResults": 3}

    assert http(server, route, method="POST", body={"q": "SELECT"}, **entry).events() == demand_event(*ROWS)
    assert [request.json for request in server.requests] == [{"q": "SELECT"}] * 3
