import tomllib

import pytest

from adapters.sources import check_sources
from tests.adapters.sources import plugin
from tests.adapters.sources.bench import Bench, demand_event, demand_row


@pytest.fixture
def entry(tmp_path, monkeypatch):
    source = plugin.install(tmp_path / "site", gone="replan_orders:Gone", other="replan_orders:Poll")
    monkeypatch.syspath_prepend(tmp_path / "site")
    return tomllib.loads(source)["source"][0]


def test_the_plug_in_of_the_manual_works(tmp_path, entry):
    assert len(plugin.examples("python")[0].splitlines()) <= 20
    source, file = Bench(tmp_path, **entry), tmp_path / "orders.xml"
    assert "No such file" in source.failure()
    file.write_text(plugin.orders("Mill", 110)[:-5])
    assert "orders.xml is not valid XML" in source.failure()
    file.write_text(plugin.orders("Mill", 110))
    assert source.events() == demand_event(demand_row(110, month=3))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"elemnt": "line"}, 'did you mean "element"?'),
        ({"kind": "xml-order"}, 'did you mean "xml-orders"?'),
        ({"kind": "gone"}, "does not load"),
        ({"kind": "other"}, "is not a subclass"),
    ],
)
def test_a_plug_in_is_checked_like_any_kind(entry, change, expected):
    [problem] = check_sources([entry | change])
    assert expected in problem.message


def test_every_source_in_the_manual_is_valid(entry):
    blocks = [tomllib.loads(text).get("source", []) for text in plugin.examples("toml")]
    assert sum(map(len, blocks)) >= 7
    assert [problem for entries in blocks for problem in check_sources(entries)] == []
