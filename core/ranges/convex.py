"""The restriction over any number of axes, to be optimised over. docs/many-buses.md is its manual."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..case import columns as col
from ..certify.equations import SingularError
from ..certify.magnitudes import ColumnBudget
from ..certify.search import certify, estimate_boxes
from ..certify.system import System
from ..continuation.solver import Solver
from ..continuation.space import InjectionSpace
from ..errors import GridleewayError
from ..formulation.build import build_restriction, parts_of
from ..formulation.expansion import Expansion, corridors_of
from ..formulation.parts import SlackTotal
from ..network.powerflow import PowerFlow
from ..progress import silent
from ..section import remarks
from ..section.probe import relaxed_in_words, waived_in_words
from ..section.result import Terms
from .search import corner_signs

if TYPE_CHECKING:
    import cvxpy as cp

TYPICAL_ANGLE, TYPICAL_VOLTAGE = 0.1, 0.04  # rad and p.u.: the largest changes in a step to be expected
FITTING_STEPS = 2  # of the box map
SELDOM_POOLED = ColumnBudget(columns=6000, pools=1000)  # which residuals will matter is not known
RUNNING_AWAY = 10.0  # times its linear part: a box that has grown so far is typical of nothing
CHECK_STEPS = 2000  # an optimum may lie near a fold, where the box map is slow


class ConvexRestriction:
    """A convex set of points, each proved to have a power flow solution within the limits.

    A point has a coordinate for each of `axes`, in MW, or MVAr on a `q:` axis.
    """

    def __init__(self, terms: Terms) -> None:
        space, method = terms.space, terms.request.method
        self._terms, self._space, self._uncertainty = terms, space, terms.request.uncertainty
        expansion = Expansion(space, space.anchor, space.flow.vm, space.flow.va)
        targets = space.anchor + _typical_steps(space)
        parts = [*parts_of(expansion, method, targets, many=True), SlackTotal(expansion)]
        try:
            restriction = build_restriction(expansion, method, targets, silent, SELDOM_POOLED, parts)
        except SingularError:
            raise GridleewayError("Nothing can be proved from a point on the solvability boundary.") from None
        points = restriction.controls(targets, self._uncertainty)
        self._boxes = _typical_boxes(restriction.system, points)
        self._restriction = restriction.fitted_to(self._boxes)

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(map(str, self._terms.request.axes))

    @property
    def base(self) -> Floats:
        """Where the base point lies."""
        return np.array(self._space.base)

    @property
    def point(self) -> Floats:
        """Where the restriction is expanded, and so tightest."""
        return np.array(self._space.anchor)

    @property
    def slack(self) -> float:
        """What the slack bus generates at `point`, in MW."""
        space, network = self._space, self._space.network
        response = space.unscheduled(space.anchor, space.flow.vm, space.flow.va).real
        output = network.gen_total(col.PG) + (self.point - self.base) @ space.generated + response
        return float(output[network.ref].sum() * network.base_mva)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what the set does not hold to."""
        terms = self._terms
        sentences = (
            relaxed_in_words(terms.relaxed),
            waived_in_words(terms.waived),
            terms.request.limits.monitoring.sentence(),
            *remarks.on_grid(terms),
        )
        return tuple(filter(None, sentences))

    def constraints(self, p: "cp.Expression", slack: "cp.Expression | None" = None) -> "list[cp.Constraint]":
        """They keep the vector `p` in the set, and any scalar `slack` above the slack bus's MW there."""
        import cvxpy as cp  # it is slow to load

        from ..formulation.conic import FOR_SOLVERS, conic_box

        if not (isinstance(p, cp.Expression) and p.shape == self.base.shape and p.is_affine()):
            raise GridleewayError(
                f"Give an affine cvxpy expression of shape {self.base.shape}: a value for each axis."
            )
        box = conic_box(self._restriction, p - self.point, self._uncertainty, self._boxes, FOR_SOLVERS)
        if slack is None:
            return box.constraints
        _, rise = box.corners("slack total")
        return [*box.constraints, slack >= self.slack + self._space.network.base_mva * rise[0]]

    def contains(self, p: ArrayLike) -> bool:
        """Whether the point passes the proof's final check. No solver's word is taken."""
        point = self._restriction.controls(self._checked(p)[None], self._uncertainty)
        with np.errstate(all="ignore"):  # a distant point may overflow, and then fails the check
            return bool(certify(self._restriction.system, point, steps=CHECK_STEPS)[1][0])

    def expanded_at(self, p: ArrayLike) -> "ConvexRestriction":
        """A new restriction around a point, whose solution is reached in a straight line from `point`."""
        if (there := Expansion.at(self._space, self._checked(p))) is None:
            raise GridleewayError(
                "No power flow solution was found at that point, so nothing can be expanded there."
            )
        flow = PowerFlow(there.network, there.vm, there.va, converged=True)
        return ConvexRestriction(
            replace(self._terms, space=replace(self._space, flow=flow, anchor=there.point))
        )

    def _checked(self, p: ArrayLike) -> Floats:
        try:
            point = np.atleast_1d(np.asarray(p, float))
        except (TypeError, ValueError):
            point = np.empty(0)
        if point.shape != self.base.shape or not np.isfinite(point).all():
            raise GridleewayError(f"A point needs a finite number for each of the {len(self.base)} axes.")
        return point


def _typical_boxes(system: System, points: Floats) -> Floats:
    """They set the solver's units, so one that has run away would make its tolerance meaningless."""
    linear = system.linear(points)
    for steps in range(FITTING_STEPS, 0, -1):
        boxes = estimate_boxes(system, points, steps, silent)
        if np.abs(boxes).max() <= RUNNING_AWAY * np.abs(linear).max():
            return boxes
    return linear


def _typical_steps(space: InjectionSpace) -> Floats:
    """Rows of moves along each axis alone, and along all at once."""
    lines, (dv, da) = corridors_of(space), Solver(space).slopes()

    def scaled(steps: Floats) -> Floats:
        delta, voltage, _ = lines.sizes(steps @ dv, steps @ da)
        size = np.maximum(delta.max(axis=0) / TYPICAL_ANGLE, voltage.max(axis=0) / TYPICAL_VOLTAGE)
        return steps / np.where(size > 0, size, 1)[:, None]

    alone = scaled(np.eye(len(dv)))
    return np.r_[alone, -alone, scaled(corner_signs(len(dv)) @ alone)]
