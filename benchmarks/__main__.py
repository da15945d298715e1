"""Run every benchmark in turn, or those that are named."""

import argparse
import os
import subprocess
import sys

from benchmarks.generate import OUTSIDE

BENCHMARKS = (
    "plants",
    "news",
    "solver",
    "steadiness",
    "daemon",
    "console",
    "reading",
    "treasury",
    "backtest",
    "hedge",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME[:PART]", help=f"any of {', '.join(BENCHMARKS)}")
parser.add_argument("--data", metavar="FOLDER", default="", help="a folder of published cases to run as well")
arguments = parser.parse_args()

for name in arguments.names or BENCHMARKS:
    module, *parts = name.split(":")
    print(f"\n## {module}\n", flush=True)
    command = [sys.executable, "-m", f"benchmarks.{module}", *parts]
    subprocess.run(command, check=True, env=os.environ | {OUTSIDE: arguments.data})
