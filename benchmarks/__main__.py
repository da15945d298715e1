"""Run every benchmark in turn, or those that are named."""

import subprocess
import sys

BENCHMARKS = ("solver", "steadiness", "daemon", "console", "reading", "treasury", "backtest", "hedge")

for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
