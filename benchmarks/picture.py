"""The whole picture against a 400×400 raster of power flows, and the accuracy of its curves.

python benchmarks/picture.py [FOLDER]
"""

import sys
from pathlib import Path

from common import curve_error, describe, heading, requests, row, timed
from peers import lightsim_seconds, pypower_seconds

from gridleeway.core.section.engine import Engine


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
