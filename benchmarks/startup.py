"""How long a small command takes as a whole process, beside another checkout.

    python benchmarks/startup.py OTHER/gridleeway [--runs 15] [--command slice ieee14]

The runs alternate, so that both meet the same load. Both have their bytecode and compiled kernels.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent.parent
PROGRAM = "import sys; from gridleeway.main import main; sys.exit(main())"  # as pip writes it


def run(checkout: Path, command: list[str]) -> tuple[float, float]:
    """Seconds on the clock, and of the processor. Windows does not count the latter."""
    environment = dict(os.environ)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start, used = time.perf_counter(), os.times()
    subprocess.run(
        [sys.executable, "-c", PROGRAM, *command],
        cwd=checkout.parent,  # which `-c` searches first
        env=environment,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    now = os.times()
    processor = now.children_user + now.children_system - used.children_user - used.children_system
    return time.perf_counter() - start, processor or np.nan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout in a folder named gridleeway")
    parser.add_argument("--runs", type=int, default=15)
    parser.add_argument("--command", nargs=argparse.REMAINDER, default=["slice", "ieee14"])
    options = parser.parse_args()
    checkouts = options.other.absolute(), HERE
    for checkout in checkouts:
        if checkout.name != "gridleeway" or not (checkout / "main.py").is_file():
            parser.error(f"{checkout} is not a checkout in a folder named gridleeway")
        run(checkout, options.command)  # fills the caches
    times = np.array([[run(each, options.command) for each in checkouts] for _ in range(options.runs)])
    print(f"gridleeway {' '.join(options.command)}, medians of {options.runs} pairs of runs")
    for name, (other, this) in zip(("clock", "processor"), times.T, strict=True):
        low, ratio, high = np.percentile(this / other, (25, 50, 75))
        print(
            f"  {name:9}  other {np.median(other):.2f} s, this {np.median(this):.2f} s: "
            f"{ratio:.0%} (quartiles {low:.0%} and {high:.0%})"
        )


if __name__ == "__main__":
    main()
