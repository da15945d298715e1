"""How quickly the console's pages come, on a plant of 1,000 items and on a mill of 370 silos."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from adapters.files import read_case
from benchmarks.plant_generator import write_plant
from benchmarks.serving import Daemon, serving, wait_for

MILL = Path(__file__).parent / "cases" / "mill-10x"
MILL_PAGES = ("", "silos", "ships")
PLANT_PAGES = (
    *("", "versions", "diff", "shortages", "items", "items/F0007", "items/R0300", "search?q=F00"),
    *("stock", "stock?tab=figures", "shipments", "production", "resources", "resources?tab=hours"),
    *("resources?resource=pack0", "orders", "orders?tab=supplier", "costs", "history"),
    *("actions", "promise", "report/demand", "report/pin", "scenarios", "studies", "sources"),
)
REPEATS = 5

_OFFLINE = "gpu", "quic", "background-networking", "component-update", "sync"


@contextmanager
def chromium() -> Iterator[Browser]:
    """The Chromium that is on PATH, with none of its own traffic."""
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        raise FileNotFoundError("chromium is not on PATH")
    flags = ["--no-first-run", *(f"--disable-{name}" for name in _OFFLINE)]
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=flags) as one:
        yield one


def milliseconds(work: Callable[[], object]) -> float:
    """The median of some repeats."""
    times = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return 1000 * statistics.median(times)


def fetch(daemon: Daemon, path: str) -> bytes:
    status, content = daemon.request(path)
    if status != 200:
        raise RuntimeError(f"{path} answered {status}")
    return content


def draw(page: Page, url: str) -> None:
    """Load a page, and wait for the frame after its first."""
    page.goto(url)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def publish(daemon: Daemon, name: str, row: dict[str, object]) -> None:
    """Change some demand, and wait for the version that follows."""
    before = daemon.settle(name)
    daemon.send(name, "demand.updated", {"rows": [row]})
    if daemon.settle(name) == before:
        raise RuntimeError("the event made no new version")


def first_time(daemon: Daemon, path: str) -> tuple[float, float, int]:
    """The milliseconds that one request takes by the clock and of the daemon's processor, and its bytes."""
    began, used = time.perf_counter(), daemon.processor_seconds()
    size = len(fetch(daemon, path))
    return 1000 * (time.perf_counter() - began), 1000 * (daemon.processor_seconds() - used), size


def measure(case: Path, pages: Sequence[str], row: dict[str, object], closed_on: str) -> None:
    """Print a table of a case's pages, once a period has closed. Each gets a new version of its own."""
    with serving([case], "2027-01-05") as daemon, chromium() as browser:
        daemon.json("/v1/clock", {"now": closed_on})
        wait_for(lambda: daemon.json(f"/v1/plans/{case.name}/status")["version"] > 1)
        site = f"http://127.0.0.1:{daemon.port}"
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{site}/login?token={daemon.json('/v1/tokens', {'name': 'reader'})['token']}")
        print(f"\n| `{case.name}` | kB | first, ms | of the processor | again, ms | drawn in Chromium, ms |")
        print("|---|---:|---:|---:|---:|---:|")
        for n, name in enumerate(pages):
            page.goto("about:blank")  # An open page would ask for the new version first.
            publish(daemon, case.name, row | {"quantity": 500 + 20 * n})
            path = f"/plans/{case.name}/{name}".removesuffix("/")
            first, used, size = first_time(daemon, f"{path}{'&' if '?' in path else '?'}lang=es")
            again = milliseconds(partial(fetch, daemon, path))
            drawn = milliseconds(partial(draw, page, site + path))
            figures = " | ".join(f"{figure:,.0f}" for figure in (size / 1000, first, used, again, drawn))
            print(f"| {name or 'overview'} | {figures} |", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plant = write_plant(Path(folder, "plant-1000"), 1000)
        measure(plant, PLANT_PAGES, {"item": "F0007", "site": "North", "period": "2027-03-01"}, "2027-01-12")
    first = read_case(MILL).tables["demand"][0].given()
    row = {"item": first["item"], "site": first["site"], "period": "2027-06-01"}
    measure(MILL, MILL_PAGES, row, "2027-02-02")


if __name__ == "__main__":
    main()
