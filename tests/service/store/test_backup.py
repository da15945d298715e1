import threading

import pytest

from service.cli import main
from tests.support.daemons import demand, wait_for


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(list(map(str, arguments)))
        return stopped.value.code, "".join(capsys.readouterr())

    return run


def test_a_backup_taken_under_load_restores_to_either_kind_of_database(
    embed, shop, db, postgres_server, receiver, tmp_path, run
):
    served, file, busy = embed(shop, db=db), tmp_path / "copies" / "monday.db", threading.Event()
    served.subscribe(receiver)
    served.move_clock("2027-02-02")
    history = served.json("history")

    def load():
        while not busy.wait(0.01):
            served.offer(*demand(len(receiver.requests)))

    (sender := threading.Thread(target=load)).start()
    wait_for(lambda: len(receiver.versions()) > 2)
    assert run("backup", file, "--db", db)[0] == 0
    busy.set()
    sender.join()
    assert (file.stat().st_mode & 0o777, list(file.parent.iterdir())) == (0o600, [file])
    assert "a daemon is using" in run("restore", file, "--db", db, "--force")[1]
    originals = served.json("versions")
    served.stop()
    assert "add --force" in run("restore", file, "--db", db)[1]
    assert run("restore", file, "--db", db, "--force")[0] == 0

    other = str(tmp_path / "other.db") if "://" in db else postgres_server.new_database()
    assert run("restore", file, "--db", other)[0] == 0
    served = embed(shop, db=other)
    assert (served.json("history"), served.json("versions")[:4]) == (history, originals[:4])
    version = served.send(*demand(99))["version"]
    assert {event["status"] for event in served.json("events")} == {"applied"}
    wait_for(lambda: receiver.versions()[-1] == version)


def test_what_is_not_a_database_is_neither_backed_up_nor_restored(tmp_path, run):
    junk, db = tmp_path / "junk", tmp_path / "replan.db"
    junk.write_text("not a database " * 100)
    assert run("backup", tmp_path / "copy", "--db", db) == (2, f"there is no database at {db}\n")
    assert run("backup", tmp_path / "copy", "--db", junk)[0] == 2
    assert run("token", "create", "erp", "--db", db)[0] == 0
    assert run("backup", db, "--db", db) == (2, f"{db} is the database itself\n")
    assert run("restore", junk, "--db", db) == (2, f"{junk} was not made by Replan, or is damaged\n")
    assert run("token", "list", "--db", db)[1].split()[:2] == ["erp", "read"]


def test_the_command_line_manages_the_tokens_of_a_running_daemon(embed, shop, tmp_path, run):
    served, db = embed(shop), tmp_path / "replan.db"
    token = run("token", "create", "boss", "--right", "admin", "--db", db)[1].strip()
    headers = {"Authorization": f"Bearer {token}"}
    assert served.get("/v1/audit", headers=headers).status_code == 200
    assert [run("token", "revoke", "boss", "--db", db)[0] for _ in range(2)] == [0, 2]
    assert served.get("/v1/audit", headers=headers).status_code == 401
