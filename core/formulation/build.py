"""A convex restriction: the parts of a formulation, assembled and fitted for the certifier."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..certify.magnitudes import AMPLE, STAGE, ColumnBudget, bound_magnitudes, stored_bytes
from ..certify.system import System
from ..continuation.space import InjectionSpace
from ..progress import Progress
from .assembly import Assembly, Envelopes, Part
from .drops import VoltageDrops
from .expansion import Expansion, corridors_of
from .hinges import Hinges
from .layout import Layout
from .paper import PaperReactiveOutputs, PaperResiduals
from .parts import ActiveOutputs, Angles, ReactiveOutputs, Voltages
from .products import DEEPEST_SAG, HIGHEST_RISE, CornerWeights, FineCornerWeights, OneWeight
from .ratings import AmpleRatings, Ratings, has_ample_room, has_ample_room_around, rated_ends
from .sharing import sharing_part
from .switching import GeneratorSwitching
from .tight import ScaledResiduals, TightResiduals

log = logging.getLogger(__name__)

FITTED_AT = 0.7  # of the way to the targets: about where a region's edge will lie
FITTING_ROUNDS = 2  # the second sees what the residuals add to the boxes
LARGEST_CHANGE = 1.0  # rad or p.u.: a target beyond what can be proved must not skew the fit
HINGE_REACH = 3.0  # times the boxes fitted to: a hinge that opens within this keeps a column of its own
SEARCH_BOXES = 25 * 40  # the search holds some 25 arrays of 40 boxes


def parts_of(
    expansion: Expansion, method: str, targets: Floats, many: bool = False, exact: Sequence[int] = ()
) -> list[Part]:
    """`many` is for any number of controls that all move at once. `exact` ends get no rough bound."""
    space = expansion.space
    parts: list[Part] = [Angles(expansion)]
    if method == "paper":
        parts += [Voltages(expansion), PaperResiduals(expansion), PaperReactiveOutputs(expansion)]
    elif many:
        parts += [
            Voltages(expansion, HIGHEST_RISE, DEEPEST_SAG),
            ScaledResiduals(expansion, FineCornerWeights),
            ReactiveOutputs(expansion),
        ]
    else:
        weights = OneWeight if space.table.model == "paper" else CornerWeights
        parts += [
            Voltages(expansion, HIGHEST_RISE),
            TightResiduals(expansion, weights),
            ReactiveOutputs(expansion),
        ]
    if len(space.switching):
        parts.append(GeneratorSwitching(expansion))
    if space.sharing:
        parts.append(sharing_part(expansion, space.sharing))
    ends = rated_ends(expansion)
    if method == "tight" and (many or space.table.model == "operator") and ends.size:
        has_room = has_ample_room_around if many else has_ample_room
        ample = has_room(expansion, ends, targets) & ~np.isin(ends, exact)
        parts.append(AmpleRatings(expansion, ends[ample]))
        ends = ends[~ample]
    return [*parts, ActiveOutputs(expansion), Ratings(expansion, ends), VoltageDrops(expansion)]


@dataclass(frozen=True, eq=False)
class Restriction:
    method: str
    expansion: Expansion
    system: System
    envelopes: Envelopes  # the system's, block by block
    assembly: Assembly

    @property
    def rows(self) -> Layout:
        return self.assembly.rows

    def fitted_to(self, boxes: Floats) -> "Restriction":
        """With envelopes that suit these boxes. K does not depend on them, so this is cheap."""
        envelopes = self.assembly.envelope(*self.system.corners(boxes))
        return replace(self, envelopes=envelopes, system=replace(self.system, envelope=envelopes))

    def controls(self, points: Floats, uncertainty: float) -> Floats:
        """Rows of points in the space as the certifier's columns, with the uncertainty in percent."""
        return np.r_[(points - self.expansion.point).T, np.full((1, len(points)), uncertainty / 100)]


def build_restriction(
    expansion: Expansion,
    method: str,
    targets: Floats,
    progress: Progress,
    budget: ColumnBudget = AMPLE,
    parts: list[Part] | None = None,
) -> Restriction:
    """`targets` are rows of points around the area of interest, to which the envelopes are fitted."""
    progress(STAGE, 0)
    assembly = Assembly(expansion, parts or parts_of(expansion, method, targets))
    equations = assembly.equations
    log.debug("Expanding at %s: %d rows and %d residuals", expansion.point, *equations.shape)
    low = high = linear = equations.sensitivity @ (FITTED_AT * (targets - expansion.point)).T
    for _ in range(FITTING_ROUNDS):
        progress(STAGE, 0)
        envelopes = assembly.envelope(low, high)
        r_low, r_high = envelopes(low, high)
        # Without |K| yet, the spread between these states stands in for the box.
        states = [linear, linear + equations.gain(r_high), linear + equations.gain(r_high + 2 * r_low)]
        low = np.maximum(np.min(states, axis=0), -LARGEST_CHANGE)
        high = np.minimum(np.max(states, axis=0), LARGEST_CHANGE)
    typical = (r_high - r_low).mean(axis=1)
    # A hinge is nothing or else large. Pooled with small residuals, it would swamp them when it opens.
    opened = np.zeros(len(typical), bool)
    for name, envelope in envelopes.blocks.items():
        if isinstance(envelope, Hinges):
            opened[assembly.residuals[name]] = envelope(HINGE_REACH * low, HINGE_REACH * high)[1].any(axis=1)
    magnitudes = bound_magnitudes(equations, np.where(opened, np.inf, typical), progress, budget)
    smooth = not any(isinstance(envelope, Hinges) for envelope in envelopes.blocks.values())
    system = System(
        equations, magnitudes, envelopes, assembly.lower, assembly.upper, assembly.conditions(), smooth
    )
    return Restriction(method, expansion, system, envelopes, assembly)


def memory_needed(space: InjectionSpace) -> int:
    """About how many bytes it takes to build a restriction and outline it."""
    network, lines, rated = space.network, corridors_of(space), space.table.rows["flow"]
    outputs = len(network.regulated) + 4 * (rated.stop - rated.start)
    rows = len(lines) + network.size + len(lines.both_free) + outputs
    matrices = 2 * stored_bytes(rows, lines.functions.size)  # one is kept while the next is tried
    return matrices + SEARCH_BOXES * 2 * rows * np.dtype(float).itemsize
