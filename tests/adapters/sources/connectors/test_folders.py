import json
import os
import sys
import time

import openpyxl
import pytest

from adapters.sources.transport import NotReady
from tests.adapters.sources.bench import Bench, demand_event, demand_row

HEAD = "item,site,period,quantity\n"


def on_disk(folder, kind, path, **entry):
    return Bench(folder, **{"kind": kind, "path": path, "table": "demand", "settle": 0.001} | entry)


def drop(path, quantity, month=1, age=0):
    path.write_text(f"{HEAD}wheat,Mill,2027-{month:02}-01,{quantity}\n")
    os.utime(path, (path.stat().st_mtime - age - 1,) * 2)


def test_a_workbook_and_json_are_read(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Forecast")
    for row in (list(demand_row(0)), list(demand_row(110).values())):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    (tmp_path / "a.json").write_text(json.dumps({"plan": {"lines": [demand_row(110)]}}))
    assert on_disk(tmp_path, "file", "a.xlsx", sheet="forecast").events() == demand_event(demand_row(110))
    assert on_disk(tmp_path, "file", "a.json", rows="plan.lines").events() == demand_event(demand_row(110))


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.json", b'[{"item": "wheat", "si', "a.json is cut off"),
        ("a.xlsx", b"PK\x03\x04 and no more", "a.xlsx"),
        ("a.csv", b"", "a.csv"),
        ("b.csv", None, "there is no file b.csv"),
    ],
)
def test_a_broken_file_is_a_failure(tmp_path, name, content, expected):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    assert expected in on_disk(tmp_path, "file", name).failure()


def test_a_pattern_takes_the_newest_file(tmp_path):
    drop(tmp_path / "plan-9.csv", 105, age=60)
    drop(tmp_path / "plan-10.csv", 110)
    assert on_disk(tmp_path, "file", "plan-*.csv").events() == demand_event(demand_row(110))


def test_dropped_files_are_read_once_oldest_first(tmp_path):
    source = on_disk(tmp_path, "folder", ".")
    assert source.events() == []
    drop(tmp_path / "b.csv", 105, age=60)
    drop(tmp_path / "a.csv", 110, age=30)
    for junk in ("~$a.xlsx", ".hidden.csv", "c.csv.part", "d.tmp"):
        (tmp_path / junk).write_text("junk")
    assert source.events() == demand_event(demand_row(110))
    (tmp_path / "a.csv").unlink()
    (tmp_path / "b.csv").chmod(0o600)
    drop(tmp_path / "c.csv", 90, month=2)
    assert source.events() == demand_event(demand_row(90, month=2))


def test_a_folder_that_is_gone_is_a_failure(tmp_path):
    assert on_disk(tmp_path, "folder", "inbox").failure() == "there is no folder inbox"


def test_a_file_that_grows_while_it_is_watched_is_not_read(tmp_path, monkeypatch):
    drop(tmp_path / "a.csv", 1)
    source = on_disk(tmp_path, "file", "a.csv")
    with monkeypatch.context() as patch, pytest.raises(NotReady):
        patch.setattr(time, "sleep", lambda _: drop(tmp_path / "a.csv", 110))
        source.poll()
    assert source.events() == demand_event(demand_row(110))


def test_a_file_that_stops_in_mid_line_is_given_longer(tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    for ending in ("\n", ""):
        (tmp_path / "a.csv").write_text(f"{HEAD}wheat,Mill,2027-01-01,11{ending}")
        on_disk(tmp_path, "file", "a.csv", settle=100).poll()
    assert waits[0] == 100 < 400 < waits[1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_a_file_whose_writer_has_stalled_is_not_read(tmp_path):
    source = on_disk(tmp_path, "folder", ".")
    with (tmp_path / "a.csv").open("w") as file:
        print(f"{HEAD}wheat,Mill,2027-01-01,60", file=file, flush=True)
        with pytest.raises(NotReady, match=r"a\.csv is still being written"):
            source.poll()
        print("wheat,Mill,2027-01-15,50", file=file)
    assert source.events() == demand_event(demand_row(110))


def test_a_marker_says_when_a_file_is_whole(tmp_path):
    source = on_disk(tmp_path, "folder", ".", marker=".done")
    drop(tmp_path / "a.csv", 110)
    with pytest.raises(NotReady, match=r"waiting for a\.csv\.done"):
        source.poll()
    (tmp_path / "a.csv.done").touch()
    assert source.events() == demand_event(demand_row(110))
