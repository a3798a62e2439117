"""The share of the true area that each method proves.

python benchmarks/proved_share.py [FOLDER]
"""

import sys
from dataclasses import replace
from pathlib import Path
from statistics import median

from common import describe, heading, requests, row

from gridleeway.core.section.engine import Engine


def main() -> None:
    heading("case", "axes", "limits", "true area, MW²", "paper", "tight", "atlas", "patches")
    shares = []
    for request in requests(Path(sys.argv[1]) if sys.argv[1:] else None, atlas=True):
        section = Engine().section(replace(request, compare=True))
        assert section.atlas is not None
        shares.append(
            [section.share(proved) or 0 for proved in (section.other, section.restriction, section.atlas)]
        )
        cells = [f"{share:.1%}" for share in shares[-1]]
        row([*describe(request), f"{section.feasible.area:,.0f}", *cells, len(section.atlas.patches)])
    row(["median", "", "", "", *(f"{median(column):.1%}" for column in zip(*shares, strict=True)), ""])


if __name__ == "__main__":
    main()
