"""The daemon under load, on loopback. Name parts to run only those: intake reads plans memory."""

import csv
import random
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.serving import Client, serving

EXAMPLES = Path(__file__).parent.parent / "service" / "examples"
MILL, NOW = EXAMPLES / "mill", "2027-01-05"

Figure = tuple[str, str]
"""What was measured, and the result."""
News = tuple[str, dict[str, Any]]


def more_demand(rng: random.Random, case: Path = MILL) -> Iterator[News]:
    """Each event puts one row of the first year's demand one to three truckloads above its first figure."""
    rows = list(csv.DictReader((case / "demand.csv").read_text().splitlines()))
    rows = [row for row in rows if row["period"] < "2028"]
    while row := rng.choice(rows):
        yield "demand.updated", {"rows": [row | {"quantity": float(row["quantity"]) + rng.uniform(34, 102)}]}


def ships_late_and_back() -> Iterator[News]:
    """Each ship in turn slips a month, and then comes back."""
    for month in range(2, 12):
        for date in (f"2027-{month + 1:02}-02", f"2027-{month:02}-03"):
            yield "arrival.updated", {"arrival": f"V-{month:02}", "date": date}


def intake(connections: int = 8, each: int = 400) -> Iterator[Figure]:
    with serving([MILL], NOW) as daemon:

        def send(seed: int) -> list[str]:
            client, news = Client(daemon.port), more_demand(random.Random(seed))
            return [client.send("mill", *next(news)) for _ in range(each)]

        began = time.perf_counter()
        with ThreadPoolExecutor(connections) as pool:
            sent = [id for ids in pool.map(send, range(connections)) for id in ids]
        rate = len(sent) / (time.perf_counter() - began)
        daemon.settle("mill")
        stored = daemon.json("/v1/plans/mill/events?limit=10000")
    lost = set(sent) - {event["id"] for event in stored if event["status"] == "applied"}
    yield (
        f"Events accepted on `mill`, one a request over {connections} connections, while it replans",
        f"{rate:.0f} a second; {len(lost)} of {len(sent):,} lost",
    )


def reads() -> Iterator[Figure]:
    times = []
    with serving([MILL], NOW, "--debounce", "0") as daemon:
        for news in list(ships_late_and_back())[:4]:
            daemon.send("mill", *news)
            while daemon.json("/v1/plans/mill/status")["pending"]:
                began = time.perf_counter()
                daemon.request("/v1/plans/mill")
                times.append(1000 * (time.perf_counter() - began))
                time.sleep(0.005)
    p95 = statistics.quantiles(times, n=20)[-1]
    yield (
        "Reading the whole plan of `mill` during a solve",
        f"95% under {p95:.0f} ms; slowest of {len(times):,}: {max(times):.0f} ms",
    )


def edited(folder: str, name: str, old: str, new: str) -> Path:
    """A copy of the mill with one setting changed."""
    settings = Path(shutil.copytree(MILL, Path(folder, name)), "case.toml")
    settings.write_text(settings.read_text().replace(old, new))
    return settings.parent


def plans(count: int = 50) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        cases = [edited(folder, f"mill-{n}", '"mill"', f'"mill-{n}"') for n in range(count)]
        began, news = time.perf_counter(), more_demand(random.Random(2))
        with serving(cases, NOW) as daemon:
            ready = time.perf_counter()
            for case in cases:
                daemon.send(case.name, *next(news))
            published = sum(daemon.settle(case.name) == 2 for case in cases)
            seconds = time.perf_counter() - ready
            yield (
                f"{count} copies of `mill` in one daemon, then an event for each",
                f"ready in {ready - began:.0f} s; {published} new versions in {seconds:.0f} s; "
                f"{sum(daemon.megabytes()):.0f} MB in all",
            )


def memory(replans: int = 500) -> Iterator[Figure]:
    case, sizes = EXAMPLES / "port-month", []
    with serving([case], "2019-01-05", "--debounce", "0") as daemon:
        daemon.subscribe()
        news = more_demand(random.Random(3), case)
        for _ in range(replans):
            daemon.send(case.name, *next(news))
            version = daemon.settle(case.name)
            sizes.append(daemon.megabytes())
    daemon_sizes, worker_sizes = (
        ", ".join(f"{sizes[n - 1][part]:.0f}" for n in (50, replans // 2, replans)) for part in (0, 1)
    )
    yield (
        f"Memory after 50, {replans // 2} and {replans} replans of `port-month` ({version} versions)",
        f"daemon {daemon_sizes} MB; worker {worker_sizes} MB",
    )


def main() -> None:
    print("| measure | result |\n|---|---|")
    for part in (intake, reads, plans, memory):
        if not sys.argv[1:] or part.__name__ in sys.argv[1:]:
            for figure in part():
                print(f"| {' | '.join(figure)} |", flush=True)


if __name__ == "__main__":
    main()
