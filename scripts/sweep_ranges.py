"""Hold ranges, and optima over convex restrictions, against PYPOWER: on MATPOWER's cases and random networks.

    python scripts/sweep_ranges.py [--seconds 60] [--seed 0] [CASE ...]

The exit status is 1 if anything fails.
"""

import argparse
import sys
import time
import warnings
from collections import Counter
from dataclasses import replace
from itertools import count
from pathlib import Path

import cvxpy as cp
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from gridleeway.core import GridleewayError
from gridleeway.core.ranges.convex import ConvexRestriction
from gridleeway.core.ranges.find import find_ranges, proved_space
from gridleeway.core.ranges.model import Ranges
from gridleeway.core.section.engine import Engine
from support.range_checks import failures_of, load_errors, oracle_of, random_study, ranges_of

CASES = ("case33bw", "case69", "case85", "case141", "case30", "case118", "case_ACTIVSg200")


def check_corners(result: Ranges, name: str, rng: np.random.Generator, seen: Counter[str]) -> None:
    failures, tried = failures_of(result, rng, random=10, worst=10)
    seen.update({"sets of ranges": 1, "corners": tried, "failures": len(failures)})
    for failure in failures:
        print(f"{name}: {failure}", flush=True)


def check_optima(result: Ranges, name: str, rng: np.random.Generator, seen: Counter[str]) -> None:
    """Two steps of the sequential method, in a random direction."""
    space = proved_space(result.base_point, result.request)
    restriction, oracle = ConvexRestriction(replace(result, space=space)), oracle_of(result)
    direction, p = rng.normal(size=len(restriction.base)), cp.Variable(len(restriction.base))
    for _ in range(2):
        near = cp.abs(p - restriction.base) <= 1e3 * result.space.live  # if not cut off
        problem = cp.Problem(cp.Maximize(direction @ p), [*restriction.constraints(p), near])
        try:
            with warnings.catch_warnings(action="ignore"):
                problem.solve(solver=cp.CLARABEL)
        except cp.SolverError:
            problem._status = "failed"
        seen[f"solves {problem.status}"] += 1
        if problem.status not in cp.settings.SOLUTION_PRESENT or not restriction.contains(p.value):
            seen["optima not contained"] += 1
            print(f"{name}: no optimum that passes the check ({problem.status})", flush=True)
            return
        for errors in load_errors(result, rng):
            if broken := oracle.broken(p.value - restriction.base, errors):
                seen["failures"] += 1
                print(f"{name}: the optimum {p.value.tolist()} breaks {broken}", flush=True)
        restriction = restriction.expanded_at(p.value)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES, metavar="CASE", help="a name, or none")
    parser.add_argument("--seconds", type=float, default=60, help="for the random networks")
    parser.add_argument("--seed", type=int, default=0)
    args, seen = parser.parse_args(), Counter[str](failures=0)
    for name in (name for name in args.cases if name != "none"):
        for options in ({"limits": "v", "base": "widen"}, {"model": "operator"}):
            check_corners(ranges_of(name, **options), name, np.random.default_rng(args.seed), seen)
    seeds, end = count(args.seed), time.perf_counter() + args.seconds
    while time.perf_counter() < end:
        request, choice = random_study(seed := next(seeds))
        try:
            result = find_ranges(request, choice, Engine().base_point(request))
        except GridleewayError:
            seen["refused"] += 1
            continue
        seen["with no ranges"] += not result.ranges
        for check in (check_corners, check_optima) if result.ranges else ():
            check(result, f"Seed {seed}", np.random.default_rng(seed), seen)
    print(", ".join(f"{number:,} {what}" for what, number in seen.items()))
    return 1 if seen["failures"] else 0


if __name__ == "__main__":
    sys.exit(main())
