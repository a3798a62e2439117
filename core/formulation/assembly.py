"""Putting a list of parts together into the certifier's equations.

Every variable is a change from the expansion point. A part brings any of:

- *states*, the unknowns of the power flow, with as many *equations* to fix them;
- *residuals*, which are nonlinear, with an *envelope* that bounds them over a box;
- *rows*, the quantities that the box bounds, each with its limits;
- *conditions*, the limits that are not bounds on single rows.

The controls are the offsets from the expansion point. The disturbances are the relative errors of
the active and reactive loads at every bus that no control moves.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..certify.equations import Equations, Linear
from ..certify.system import Condition, Envelope, quick_form
from .expansion import Expansion
from .layout import Expression, Layout

CONTROLS, LOAD_ERRORS = "controls", "load errors"

Bounds = tuple[Floats | float, Floats | float]
UNBOUNDED: Bounds = (-np.inf, np.inf)


class Equalities(NamedTuple):
    """`change` plus `mismatch` is zero at a solution."""

    change: Expression
    mismatch: Floats


class Rows(NamedTuple):
    name: str
    change: Expression
    limits: Bounds = UNBOUNDED
    domain: Bounds = UNBOUNDED  # where the envelopes hold


@dataclass(frozen=True, eq=False)
class Changes:
    """The network's quantities in terms of the variables."""

    variables: Layout
    delta: Expression  # each corridor's angle difference
    vm: Expression  # each bus's voltage
    functions: Expression  # the three kinds that `Expansion` defines
    # Each bus's power less its schedule: zero where that is fixed, and elsewhere its generators' response.
    p: Expression
    q: Expression
    shared: Expression  # each bus's share of the imbalance


@dataclass(frozen=True, eq=False)
class Part:
    """Overrides what it brings."""

    expansion: Expansion

    def states(self) -> dict[str, int]:
        """The size of each block of states."""
        return {}

    def residuals(self) -> dict[str, int]:
        """The size of each block of residuals."""
        return {}

    def terms(self, variables: Layout) -> dict[str, Expression]:
        """What its variables add to each bus's `va`, `vm` and `shared`, and to the `functions`."""
        return {}

    def equations(self, changes: Changes) -> Iterable[Equalities]:
        """In the order of its states, which keeps the Jacobian's diagonal strong."""
        return ()

    def rows(self, changes: Changes) -> Iterable[Rows]:
        return ()

    def envelopes(self, assembly: "Assembly", low: Floats, high: Floats) -> dict[str, Envelope]:
        """One for each block of residuals, as tight as can be on boxes like these."""
        return {}

    def conditions(self, assembly: "Assembly") -> Iterable[Condition]:
        return ()


class Assembly:
    """Hands out the slices: `rows` of a box, and `residuals` of K's columns."""

    def __init__(self, expansion: Expansion, parts: Sequence[Part]) -> None:
        self._parts = parts
        states = {name: size for part in parts for name, size in part.states().items()}
        residuals = {name: size for part in parts for name, size in part.residuals().items()}
        self.changes = changes = _changes(expansion, parts, {**states, **residuals})
        balances = [balance for part in parts for balance in part.equations(changes)]
        rows = [block for part in parts for block in part.rows(changes)]
        self.rows = Layout({block.name: block.change.shape[0] for block in rows})
        self.residuals = Layout(residuals)

        def linear(blocks: Sequence[Equalities | Rows]) -> Linear:
            whole, variables = sparse.vstack([block.change for block in blocks], "csr"), changes.variables
            return Linear(
                by_state=whole[:, variables.span(states)],
                by_residual=whole[:, variables.span(residuals)],
                by_control=whole[:, variables[CONTROLS]].toarray(),
                by_disturbance=whole[:, variables[LOAD_ERRORS]],
            )

        mismatch = np.concatenate([balance.mismatch for balance in balances])
        self.equations = Equations(linear(balances), mismatch, linear(rows))
        self.domain = self._stacked({block.name: block.domain for block in rows})
        lower, upper = self._stacked({block.name: block.limits for block in rows})
        self.lower, self.upper = np.maximum(lower, self.domain[0]), np.minimum(upper, self.domain[1])

    def envelope(self, low: Floats, high: Floats) -> "Envelopes":
        fitted = (part.envelopes(self, low, high) for part in self._parts)
        return Envelopes({name: envelope for each in fitted for name, envelope in each.items()})

    def conditions(self) -> tuple[Condition, ...]:
        return tuple(condition for part in self._parts for condition in part.conditions(self))

    def _stacked(self, bounds: dict[str, Bounds]) -> tuple[Floats, Floats]:
        lower, upper = np.empty((2, self.rows.size))
        for name, (below, above) in bounds.items():
            lower[self.rows[name]], upper[self.rows[name]] = below, above
        return lower, upper


@dataclass(frozen=True, eq=False)
class Envelopes:
    """The envelope of all residuals, from that of each block in their order."""

    blocks: dict[str, Envelope]

    def __call__(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return _joined([envelope(low, high) for envelope in self.blocks.values()])

    def quick(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        return _joined([quick_form(envelope)(low, high) for envelope in self.blocks.values()])


def _joined(blocks: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    if len(blocks) == 1:  # spares a copy in every step of the search
        return blocks[0]
    lows, highs = zip(*blocks, strict=True)
    return np.concatenate(lows), np.concatenate(highs)


def at_buses(buses: Ints, size: int) -> sparse.csr_array:
    """Spreads values that belong to some buses over all `size` of them."""
    return sparse.csr_array((np.ones(len(buses)), (buses, np.arange(len(buses)))), shape=(size, len(buses)))


def _changes(expansion: Expansion, parts: Sequence[Part], unknowns: dict[str, int]) -> Changes:
    network, lines, directions = expansion.network, expansion.corridors, expansion.space.directions
    uncertain = np.where(directions.any(axis=0), 0, network.load)
    ranges = np.abs(np.r_[uncertain.real, uncertain.imag])  # of P at every bus, and then of Q
    loaded = np.flatnonzero(ranges)
    variables = Layout({**unknowns, CONTROLS: len(directions), LOAD_ERRORS: len(loaded)})
    terms = [part.terms(variables) for part in parts]
    va, vm, residuals = (
        reduce(add, (each[quantity] for each in terms if quantity in each))
        for quantity in ("va", "vm", "functions")
    )
    none = sparse.csr_array(va.shape)
    shared = reduce(add, (each["shared"] for each in terms if "shared" in each), none)
    delta = va[lines.f] - va[lines.t]
    functions = expansion.first_order(delta, vm) + residuals

    powers = sparse.vstack([expansion.bus_powers.real, expansion.bus_powers.imag], "csr") @ functions
    controls = sparse.csr_array(np.r_[directions.T.real, directions.T.imag]) @ variables.pick(CONTROLS)
    errors = sparse.csr_array(
        (ranges[loaded], (loaded, variables[LOAD_ERRORS].start + np.arange(len(loaded)))), shape=powers.shape
    )
    unscheduled = powers - controls + errors
    return Changes(
        variables, delta, vm, functions, unscheduled[: network.size], unscheduled[network.size :], shared
    )
