"""Generators that switch at their reactive limits, as one continuous equation. docs/method.md derives it.

With s the demand, Q = clip(s, Qmin, Qmax) reads, around each of its modes:

    holding    (v − v*)/κ + max(s − Qmax, 0) − max(Qmin − s, 0) = 0
    at Qmax    Q − Qmax + min(max(Qmax − s, 0), Qmax − Qmin) = 0
    at Qmin    Q − Qmin − min(max(s − Qmin, 0), Qmax − Qmin) = 0

All three hold for every s, so a region may span any number of switches. The mode at the expansion
point only decides which terms are residuals. With κ the Thévenin value, none has a gain on its own s.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..certify.system import Envelope
from ..network.powerflow import PowerFlow
from ..network.switching import AT_QMAX, AT_QMIN, HOLDING
from .assembly import Assembly, Changes, Equalities, Part, Rows, at_buses
from .hinges import Hinges
from .layout import Expression, Layout


class _Switches(NamedTuple):
    """One for each residual."""

    bus: Ints  # among the switching ones
    sign: Floats  # 1 if it sets in as the demand rises, and −1 if as it falls
    weight: Floats  # in the bus's equation
    knee: Floats
    cap: Floats


@dataclass(frozen=True, eq=False)
class GeneratorSwitching(Part):
    """Each such bus has a free voltage. Its row is its demand, which also carries its voltage limits."""

    def states(self) -> dict[str, int]:
        return {"generator vm": len(self.expansion.space.switching)}

    def residuals(self) -> dict[str, int]:
        return {"switches": len(self._switches.bus)}

    def terms(self, variables: Layout) -> dict[str, Expression]:
        buses = self.expansion.space.switching.buses
        return {"vm": at_buses(buses, self.expansion.network.size) @ variables.pick("generator vm")}

    def equations(self, changes: Changes) -> Iterable[Equalities]:
        switching, switches = self.expansion.space.switching, self._switches
        buses, held = switching.buses, self._modes == HOLDING
        by_voltage, by_output = sparse.diags_array(held / self._kappa), sparse.diags_array(1.0 - held)
        by_switch = at_buses(switches.bus, len(buses)) @ sparse.diags_array(switches.weight)
        change = by_voltage @ changes.vm[buses] + by_output @ changes.q[buses]
        limit = np.where(self._modes == AT_QMAX, switching.upper, switching.lower)
        off_set_point = (self.expansion.vm[buses] - switching.set_points) / self._kappa
        mismatch = np.where(held, off_set_point, self._outputs[buses] - limit)
        yield Equalities(change + by_switch @ changes.variables.pick("switches"), mismatch)

    def rows(self, changes: Changes) -> Iterable[Rows]:
        switching = self.expansion.space.switching
        buses, (lowest, highest) = switching.buses, self.expansion.voltage_limits
        least, most = switching.demand_limits(lowest[buses], highest[buses], self._kappa)
        change = changes.q[buses] - sparse.diags_array(1 / self._kappa) @ changes.vm[buses]
        yield Rows("demand", change, (least - self._demand, most - self._demand))

    def envelopes(self, assembly: Assembly, low: Floats, high: Floats) -> dict[str, Envelope]:
        bus, sign, _, knee, cap = self._switches
        rows, knees = np.r_[assembly.rows["demand"]][bus], knee - self._demand[bus]
        return {"switches": Hinges(rows, sign[:, None], knees[:, None], cap[:, None])} if bus.size else {}

    @cached_property
    def _modes(self) -> Ints:
        return self.expansion.space.switching.modes(self.expansion.vm)

    @cached_property
    def _kappa(self) -> Floats:
        at = self.expansion
        if at.kappa is not None:
            return at.kappa
        return at.space.switching.thevenin(PowerFlow(at.network, at.vm, at.va, converged=True))

    @cached_property
    def _outputs(self) -> Floats:
        at = self.expansion
        return at.space.reactive_outputs(at.point, at.vm, at.va)

    @cached_property
    def _demand(self) -> Floats:
        return self.expansion.space.switching.demand(self.expansion.vm, self._outputs, self._kappa)

    @cached_property
    def _switches(self) -> _Switches:
        switching = self.expansion.space.switching
        lower, upper = switching.lower, switching.upper
        uncapped = np.full(len(switching), np.inf)
        kinds = [  # mode, sign, weight, knee, cap
            (HOLDING, 1, 1, upper, uncapped),
            (HOLDING, -1, -1, lower, uncapped),
            (AT_QMAX, -1, 1, upper, upper - lower),
            (AT_QMIN, 1, -1, lower, upper - lower),
        ]
        blocks = []
        for mode, sign, weight, knee, cap in kinds:
            bus = np.flatnonzero((self._modes == mode) & np.isfinite(knee) & (cap > 0))
            ones = np.ones(len(bus))
            blocks.append(_Switches(bus, sign * ones, weight * ones, knee[bus], cap[bus]))
        return _Switches(*map(np.concatenate, zip(*blocks, strict=True)))
