"""Screening every branch outage, from the intact picture to the secure region, with the workers' start.

python benchmarks/screening.py [CASE ...]
"""

import sys
from collections import Counter
from functools import partial

from common import describe, heading, row, timed

from gridleeway.core import load_case
from gridleeway.core.case.builtin import BUILTINS
from gridleeway.core.screening.executors import cores
from gridleeway.core.screening.model import STATUSES, Intact
from gridleeway.core.screening.run import screen
from gridleeway.core.screening.secure import Secure, secure_region
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import Request, parse_request


def screened(request: Request) -> Secure:
    section = Engine().section(request)
    intact = Intact.of(section)
    return secure_region(intact, screen(intact, section.plane.network.branch_labels), skip_empty=True)


def main() -> None:
    heading("case", "axes", "limits", "outages", *STATUSES, f"time on {cores()} cores")
    for name in sys.argv[1:] or ("ieee30", "ieee118"):
        axes = BUILTINS[name].axes if name in BUILTINS else None
        for limits in ("v,angle", "v,angle,q"):
            request = parse_request(load_case(name), axes, limits=limits)
            seconds, secure = timed(partial(screened, request))
            counts = Counter(outcome.status for outcome in secure.included + secure.left_out)
            row(
                [*describe(request), counts.total(), *(counts[each] for each in STATUSES), f"{seconds:.1f} s"]
            )


if __name__ == "__main__":
    main()
