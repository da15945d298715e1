"""How quickly the console's pages come, on a case ten times the mill's size."""

import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.serving import Daemon, serving, wait_for

CASE = Path(__file__).parent / "cases" / "mill-10x"
PAGES = ("", "versions", "diff", "shortages", "silos", "stock", "ships", "shipments", "costs", "history")
UNDRAWN = ("pulse", "plan.html")
"""What an open page keeps asking for, and the report."""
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


def main() -> None:
    with serving([CASE], "2027-01-05") as daemon, chromium() as browser:
        daemon.json("/v1/clock", {"now": "2027-02-02"})
        wait_for(lambda: daemon.json(f"/v1/plans/{CASE.name}/status")["version"] > 1)
        site, token = (
            f"http://127.0.0.1:{daemon.port}",
            daemon.json("/v1/tokens", {"name": "reader"})["token"],
        )
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{site}/login?token={token}")
        print("| page | kB | served, ms | drawn in Chromium, ms |")
        print("|---|---:|---:|---:|")
        for name in (*PAGES, "report/demand", *UNDRAWN):
            path = f"/plans/{CASE.name}/{name}".removesuffix("/")
            size, served = len(fetch(daemon, path)) / 1000, milliseconds(partial(fetch, daemon, path))
            drawn = "" if name in UNDRAWN else f"{milliseconds(partial(draw, page, site + path)):,.0f}"
            print(f"| {name or 'overview'} | {size:,.1f} | {served:,.0f} | {drawn} |", flush=True)


if __name__ == "__main__":
    main()
