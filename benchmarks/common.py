"""What the benchmarks share: their slices, their measures, and a table printer."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
import psutil

from gridleeway.core import load_case
from gridleeway.core.continuation.march import solve_at
from gridleeway.core.continuation.solver import Solver
from gridleeway.core.section.request import Request, parse_request
from gridleeway.core.section.result import Section
from gridleeway.core.trueset.levels import Levels

SLICES = [
    ("wscc9", "5,7", "v,angle", "1%"),
    ("ieee14_opf", "2,3", "v,angle,q", None),
    *(
        (name, axes, limits, None)
        for name, axes in [
            ("ieee14", "9,14"),
            ("ieee30", "7,21"),
            ("epri39", "4,20"),
            ("ieee118", "59,90"),
            ("pegase1354", "6246,3145"),
        ]
        for limits in ("v,angle", "v,angle,q")
    ),
]

_Result = TypeVar("_Result")


def requests(folder: Path | None, method: str = "tight", atlas: bool = False) -> Iterable[Request]:
    """The twelve slices, on the built-in cases or on files of the same names in `folder`."""
    for name, axes, limits, band in SLICES:
        file = folder / f"{name}.m" if folder else None
        case = load_case(file if file and file.exists() else name)
        yield parse_request(case, axes, limits=limits, band=band, method=method, atlas=atlas)


def describe(request: Request) -> list[str]:
    return [request.case.name, ",".join(map(str, request.axes)), request.limits.kinds_text]


def timed(work: Callable[[], _Result], repeats: int = 1) -> tuple[float, _Result]:
    """The best wall time of some runs, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


class PeakMemory:
    """Of this process, from now on."""

    def __init__(self) -> None:
        self.megabytes = 0.0
        threading.Thread(target=self._sample, daemon=True).start()

    def _sample(self) -> None:
        while True:
            self.megabytes = max(self.megabytes, psutil.Process().memory_info().rss / 2**20)
            time.sleep(0.02)


def curve_error(section: Section, samples: int = 1000, edges_only: bool = False) -> float:
    """The farthest that a drawn chord's middle lies from its limit's true curve, as a share of the view."""
    solver, extent = Solver(section.plane), section.view.extent
    levels = Levels(solver)
    sides = {
        levels.limit(at, upper): (at, upper)
        for at in np.flatnonzero(levels.enforced)
        for upper in (False, True)
    }
    lines = [(curve.limit, curve.edge if edges_only else curve.points) for curve in section.true_set.curves]
    chords = [
        (*middle, *sides[limit])
        for limit, line in lines
        if limit in sides and line is not None
        for middle in (line[1:] + line[:-1]) / 2
    ]
    chosen = np.random.default_rng(0).permutation(chords)[:samples]
    rows = chosen[:, 2].astype(int)
    level = np.where(chosen[:, 3], levels.upper[rows], levels.lower[rows])

    def past_limit(step: np.ndarray) -> np.ndarray:
        solutions, solved = solve_at(solver, chosen[:, :2] + step * extent)
        return np.where(solved, levels.values(solutions)[np.arange(len(rows)), rows] - level, np.nan)

    here, right, above = (past_limit(np.array(step)) for step in ((0, 0), (1e-5, 0), (0, 1e-5)))
    return float(np.nanmax(np.abs(here) / np.hypot(right - here, above - here)) * 1e-5)


def heading(*titles: str) -> None:
    row(titles)
    print("|" + "---|" * len(titles))


def row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
