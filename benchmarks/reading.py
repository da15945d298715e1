"""How the time and the memory to read a case grow with its generated demand rows."""

import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import openpyxl

from adapters.files import read_case

SETTINGS = 'name = "reading"\n[calendar]\nperiod = "month"\nstart = 2027-01-01\nhorizon = 12\n'
ITEMS, SITES = [f"Item {n}" for n in range(200)], [f"Site {n}" for n in range(20)]
MONTHS = ("ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic")


def demand(count: int) -> Iterator[tuple[str, str, int, float]]:
    """Rows whose quantities nearly all differ, so that no cell's reading can be reused."""
    chance = random.Random(count)
    for _ in range(count):
        yield (
            chance.choice(ITEMS),
            chance.choice(SITES),
            chance.randrange(12),
            round(chance.uniform(1, 1e5), 2),
        )


def clean_csv(folder: Path, count: int) -> None:
    lines = (f"{item},{site},2027-{month + 1:02}-01,{q}\n" for item, site, month, q in demand(count))
    (folder / "demand.csv").write_text("item,site,period,quantity\n" + "".join(lines))


def spanish_csv(folder: Path, count: int) -> None:
    swap = str.maketrans(",.", ".,")
    lines = (f"{i.upper()};{s};{MONTHS[m]}-27;{f'{q:,}'.translate(swap)}\r\n" for i, s, m, q in demand(count))
    text = "Demanda del año\r\n\r\nMateria prima;Planta;Mes;Cantidad\r\n" + "".join(lines) + "Total;;;0\r\n"
    (folder / "demanda.csv").write_bytes(text.encode("cp1252"))


def workbook(folder: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("demand")
    sheet.append(["item", "site", "period", "quantity"])
    for item, site, month, quantity in demand(count):
        sheet.append([item, site, f"2027-{month + 1:02}", quantity])
    book.save(folder / "demand.xlsx")


def read(folder: Path) -> tuple[int, float, float]:
    """The rows, processor seconds and megabytes of one reading. It runs in a process of its own."""
    started = time.process_time()
    rows = len(read_case(folder).tables["demand"])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return rows, time.process_time() - started, peak


def measure(write: Callable[[Path, int], None], count: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.toml").write_text(SETTINGS)
        (folder / "items.csv").write_text("\n".join(["item", *ITEMS]))
        (folder / "sites.csv").write_text("\n".join(["site", *SITES]))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            pool.submit(write, folder, count).result()
            rows, seconds, peak = pool.submit(read, folder).result()
    if rows != count:
        raise RuntimeError(f"read {rows} rows of {count}")
    return seconds, peak


def main() -> None:
    print("| file | demand rows | seconds | µs a row | against the smallest | peak MB |")
    print("|---|---:|---:|---:|---:|---:|")
    for label, write, counts in (
        ("clean CSV", clean_csv, (10_000, 100_000, 1_000_000)),
        ("Spanish CSV", spanish_csv, (10_000, 100_000, 1_000_000)),
        ("workbook", workbook, (10_000, 100_000)),
    ):
        first = None
        for count in counts:
            seconds, peak = measure(write, count)
            each = seconds / count * 1e6
            first = first or each
            print(f"| {label} | {count:,} | {seconds:.2f} | {each:.1f} | {each / first:.2f}× | {peak:,.0f} |")


if __name__ == "__main__":
    main()
