"""The whole picture against a 400×400 raster of power flows, and the accuracy of its curves.

python benchmarks/picture.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from common import describe, heading, requests, row, timed
from peers import lightsim_seconds, pypower_seconds

from gridleeway.core.continuation.march import solve_at
from gridleeway.core.continuation.solver import Solver
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.result import Section


def curve_error(section: Section, samples: int = 1000) -> float:
    """The farthest that a drawn chord's middle lies from its true curve, as a share of the view."""
    table, solver, extent = section.plane.table, Solver(section.plane), section.view.extent
    sides = {table.limit(at, upper): (at, upper) for at in range(len(table)) for upper in (False, True)}
    chords = [
        (*middle, *sides[curve.limit])
        for curve in section.true_set.curves
        if curve.limit in sides
        for middle in (curve.points[1:] + curve.points[:-1]) / 2
    ]
    chosen = np.random.default_rng(0).permutation(chords)[:samples]
    rows = chosen[:, 2].astype(int)
    level = np.where(chosen[:, 3], table.upper[rows], table.lower[rows])

    def past_limit(step: np.ndarray) -> np.ndarray:
        solutions, solved = solve_at(solver, chosen[:, :2] + step * extent)
        return np.where(solved, solver.values(solutions)[np.arange(len(rows)), rows] - level, np.nan)

    here, right, above = (past_limit(np.array(step)) for step in ((0, 0), (1e-5, 0), (0, 1e-5)))
    return float(np.nanmax(np.abs(here) / np.hypot(right - here, above - here)) * 1e-5)


def main() -> None:
    heading(
        "case",
        "axes",
        "limits",
        "first picture",
        "whole picture",
        "× lightsim2grid",
        "× PYPOWER",
        "curve error",
    )
    for request in requests(Path(sys.argv[1]) if sys.argv[1:] else None):
        large = len(request.case.bus) > 1000
        first, _ = timed(lambda request=request: next(Engine().sections(request)), 3)
        whole, section = timed(lambda request=request: Engine().section(request), 2 if large else 3)
        peers = lightsim_seconds(section, 30 if large else 100), pypower_seconds(section, 4 if large else 7)
        ratios = [f"{seconds / whole:,.0f}" for seconds in peers]
        row(
            [
                *describe(request),
                f"{first * 1e3:.0f} ms",
                f"{whole:.2f} s",
                *ratios,
                f"{curve_error(section):.2%}",
            ]
        )


if __name__ == "__main__":
    main()
