"""What the benchmarks share: their slices, and a table printer."""

import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from gridleeway.core import load_case
from gridleeway.core.section.request import Request, parse_request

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


def heading(*titles: str) -> None:
    row(titles)
    print("|" + "---|" * len(titles))


def row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
