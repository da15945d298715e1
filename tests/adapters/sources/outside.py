"""The other systems: a web server on loopback, a database and two vessel feeds. Payloads are made up."""

import base64
import json
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlsplit

import psycopg


@dataclass
class Answer:
    """A reply. `length` overrides the true length; False states none."""

    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    length: int | bool | None = None


@dataclass
class Request:
    path: str
    query: dict
    headers: object
    target: str
    """The path and the query, as they were sent."""
    method: str
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Server:
    """`routes` maps a path to a body, an `Answer`, or a function of the request that gives either."""

    def __init__(self):
        self.routes, self.requests = {}, []
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mock = self
        self._server.handle_error = lambda *_: None  # A client that has given up is part of some tests.
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, url = self.server.mock, urlsplit(self.path)
        sent = self.rfile.read(int(self.headers["Content-Length"] or 0))
        request = Request(url.path, dict(parse_qsl(url.query)), self.headers, self.path, self.command, sent)
        mock.requests.append(request)
        answer = mock.routes.get(url.path, Answer(status=404))
        answer = answer(request) if callable(answer) else answer
        answer = answer if isinstance(answer, Answer) else Answer(answer)
        body = answer.body if isinstance(answer.body, str | bytes) else json.dumps(answer.body)
        body = body.encode() if isinstance(body, str) else body
        self.send_response(answer.status)
        if answer.length is not False:
            self.send_header("Content-Length", str(answer.length or len(body)))
        for name, value in answer.headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


def execute(url, statements):
    """Run SQL as the owner of a PostgreSQL database would."""
    with psycopg.connect(url.replace("+psycopg", "")) as connection:
        cursor = connection.execute(statements)
        return cursor.fetchall() if cursor.description else None


def in_turn(*answers):
    """A route that gives each answer once, and then repeats the last."""
    left = list(answers)
    return lambda _: left.pop(0) if len(left) > 1 else left[0]


def token_endpoint(secret, *, life=3600, basic=False):
    """An OAuth 2.0 token endpoint for the client `replan`. Its tokens are listed in its `issued`."""

    def route(request):
        form = dict(parse_qsl(request.body.decode()))
        login = (form.get("client_id"), form.get("client_secret"))
        if basic:
            pair = base64.b64decode((request.headers["Authorization"] or "Basic Og==")[6:]).decode()
            login = tuple(map(unquote_plus, pair.split(":")))
        if (request.method, form["grant_type"], *login) != ("POST", "client_credentials", "replan", secret):
            return Answer({"error": "invalid_client", "error_description": f"Bad secret {login[1]}"}, 401)
        route.issued.append(f"access-{len(route.issued)}-0123456789")
        return {"access_token": route.issued[-1], "token_type": "Bearer", "expires_in": life, "scope": "all"}

    route.issued = []
    return route


def for_bearer(tokens, route):
    """A route that takes only the newest of some tokens."""

    def guarded(request):
        if request.headers["Authorization"] not in [f"Bearer {token}" for token in tokens[-1:]]:
            return Answer({"error": {"message": f"Expired: {request.headers['Authorization']}"}}, 401)
        return route(request) if callable(route) else route

    return guarded


def dcsa_event(imo, time, classifier="EST", *, updated=1, call="call-1", port="COBUN", **parts):
    """An event about arriving at the berth. `updated` orders events; `parts` add to its objects."""
    event = {
        "eventUpdatedDateTime": f"2027-01-{updated:02}T00:00:00Z",
        "portCall": {"portCallID": call, "UNLocationCode": port},
        "portCallService": {"portCallServiceTypeCode": "BERTH", "portCallServiceEventTypeCode": "ARRI"},
        "vessel": {"vesselIMONumber": imo},
        "timestamp": {"classifierCode": classifier, "serviceDateTime": time},
    }
    return event | {name: event.get(name, {}) | part for name, part in parts.items()}


def dcsa_publisher(events):
    """Serves a list of events two to a page. It ignores filters, as the standard allows."""

    def route(request):
        start = int(request.query.get("cursor", 0))
        more = {"Next-Page-Cursor": str(start + 2)} if start + 2 <= len(events) else {}
        return Answer({"events": events[start : start + 2]}, headers={"API-Version": "2.0.0", **more})

    return route


def port_call(imo, *areas, call=1, port="FIHEL", **cargo):
    """A Digitraffic port call. Each area is an ETA and an ATA."""
    details = [
        {"portAreaCode": "VUOS", "eta": eta, "ata": ata, "etd": None, "atd": None} for eta, ata in areas
    ]
    return {"portCallId": call, "portToVisit": port, "imoLloyds": imo, "portAreaDetails": details} | cargo


def digitraffic(calls):
    """Serves those of a list of calls that a request's `imo`, `locode` and `etaFrom` ask for."""

    def route(request):
        asked = (int(request.query["imo"]), request.query["locode"])
        found = [call for call in calls if (call["imoLloyds"], call["portToVisit"]) == asked]
        since = request.query["etaFrom"]
        found = [c for c in found if any((a["eta"] or since) >= since for a in c["portAreaDetails"])]
        return {"dataUpdatedTime": "2027-01-05T10:00:00Z", "portCalls": found}

    return route
