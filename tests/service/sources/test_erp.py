"""An ERP's awkward replies, through a running daemon, for a case in Bogotá with a decimal comma."""

from tests.adapters.sources.outside import Answer, Server, for_bearer, token_endpoint
from tests.support.daemons import wait_for, write_case

SECRET = "front@Middle/back"
SOURCES = """
[[source]]
name = "erp"
kind = "http"
table = "demand"
url = "{url}/orders?$filter=due ge {{first_open}}"
oauth = {{ token_url = "{url}/token", client_id = "replan", client_secret = "${{PW}}" }}
rows = "d.results.lines"
every = "1d"
[[source]]
name = "fleet"
kind = "sql"
table = "carriers"
url = "postgresql://erp:${{PW}}@127.0.0.1:{port}/erp"
query = "SELECT * FROM fleet"
every = "1d"
"""


def test_the_right_rows_come_in_and_stay_when_a_reply_is_cut_off(
    embed, tmp_path, receiver, monkeypatch, postgres_server
):
    monkeypatch.setenv("PW", SECRET)
    line = {"item": "wheat", "site": "plant", "period": "/Date(1803859200000)/", "quantity": "5.000"}
    served_orders = [6]

    def orders(request):
        start = int(request.query.get("skip", 0))
        more = {"__next": f"/orders?skip={start + 2}"} if start + 2 < served_orders[0] else {}
        return {"d": {"results": [{"lines": [line] * 3}] * 2, "__count": "6", **more}}

    with Server() as server:
        server.routes["/token"] = token = token_endpoint(SECRET)
        server.routes["/orders"] = for_bearer(token.issued, orders)
        folder = write_case(tmp_path / "shop", SOURCES.format(url=server.url, port=postgres_server.port))
        (folder / "case.toml").write_text('locale = "es-CO"\n' + (folder / "case.toml").read_text())
        served = embed(folder)
        served.subscribe(receiver, types=["source.failed"])

        def poll(name="erp"):
            return served.post(f"/v1/plans/shop/sources/{name}/poll").json()

        def consumed():
            return [row["quantity"] for row in served.json("/v1/plans/shop")["tables"]["consumption"]]

        assert poll()["state"] == "ok"
        wait_for(lambda: consumed() == [100, 100, 90, 100])
        served_orders[0] = 2
        assert "it has 2 of 6" in poll()["reason"]
        server.routes["/orders"] = Answer({"error": {"message": f"{SECRET} is locked"}}, 403)
        assert poll()["reason"].endswith("403 Forbidden: *** is locked")
        refused = poll("fleet")["reason"]
        assert "127.0.0.1" in refused and "Middle" not in refused + str(receiver.wait("source.failed"))
        assert consumed() == [100, 100, 90, 100]
