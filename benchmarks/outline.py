"""The restriction's outline by iteration against cvxpy and Clarabel, on the same rays.

python benchmarks/outline.py [CASE]
"""

import sys

import numpy as np
from common import heading, row, timed

from gridleeway.core import cross_section, load_case
from gridleeway.core.certify.search import certify, reach
from gridleeway.core.formulation.conic import ConicModel
from gridleeway.core.progress import silent
from gridleeway.core.restriction.centre import best_restriction
from gridleeway.core.restriction.guide import Guide
from gridleeway.core.restriction.outline import FINE

SOLVED_RAYS = 4  # of the outline's first rays; the solver's time is scaled to all of them


def compare(source: str, limits: str, method: str) -> None:
    section = cross_section(load_case(source), (59, 90), limits=limits)
    guide = Guide.near(section.feasible, section.base)
    restriction = best_restriction(section.plane, method, guide, silent)
    system, rays = restriction.system, restriction.controls(guide.targets, 0)
    origin, _ = certify(system, np.zeros((3, 1)))
    ours, (proofs, _) = timed(lambda: reach(system, origin, rays, FINE), 3)
    ours /= rays.shape[1]

    model, start = ConicModel(restriction), restriction.expansion.point
    model.reach(start, rays[:2, 0])  # cvxpy compiles once, which is not counted
    chosen = np.linspace(0, rays.shape[1], SOLVED_RAYS, endpoint=False).astype(int)
    theirs, reaches = timed(lambda: [model.reach(start, rays[:2, ray]) for ray in chosen])
    theirs /= SOLVED_RAYS
    gap = 1 - np.hypot(*proofs.points[:2, chosen]) / np.hypot(*rays[:2, chosen]) / reaches
    row(
        [
            limits,
            method,
            f"{ours * 1e3:.1f} ms",
            f"{theirs:.1f} s",
            f"{theirs / ours:,.0f}",
            f"{np.abs(gap).max():.2%}",
        ]
    )


if __name__ == "__main__":
    heading("limits", "method", "iteration, a ray", "Clarabel, a ray", "ratio", "largest gap")
    for limits in ("v,angle", "v,angle,q"):
        for method in ("paper", "tight"):
            compare(sys.argv[1] if sys.argv[1:] else "ieee118", limits, method)
