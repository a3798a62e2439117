"""The actions that a network offers, within what its plant can be taken to do.

A case does not say how far a tap changer or a switched shunt goes. So a tap gets the usual ±10%, and a
shunt is in or out.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..case import columns as col
from ..case import imported
from ..case.topology import in_service
from .actions import CLOSED, OPEN, SAME, Action, is_transformer
from .labels import branch_elements, branch_labels, outage_of
from .limits import Limits, limit_table
from .model import Network

VOLTAGE_STEP, TAP_STEP = 0.01, 0.0125
VOLTAGE_RANGE = TAP_RANGE = (0.9, 1.1)  # a set-point keeps within its bus's band too


@dataclass(frozen=True)
class Device:
    """One thing that can be set."""

    present: Action  # the one that changes nothing
    buses: tuple[int, ...]  # the numbers of those that it is at
    lowest: float
    highest: float
    step: float

    def at(self, value: float) -> Action:
        return replace(self.present, value=value)

    @property
    def settings(self) -> tuple[Action, ...]:
        """Every other one, the lowest first: the whole steps within its range, or in and out."""
        first, last = math.ceil(self.lowest / self.step - SAME), math.floor(self.highest / self.step + SAME)
        values = (round(count * self.step, 9) for count in range(first, last + 1))
        return tuple(self.at(value) for value in values if abs(value - self.present.value) > SAME)


def devices_of(
    network: Network, limits: Limits | None = None, vm: Floats | None = None
) -> tuple[Device, ...]:
    """Set-points, shunts, taps and branches of the network before any action, each kind in the file's order.

    `limits` may override the voltage band. One in percent lies around the base point's voltages `vm`.
    """
    return (*_set_points(network, limits or Limits(), vm), *_shunts(network), *_branches(network))


def _set_points(network: Network, limits: Limits, vm: Floats | None) -> list[Device]:
    band = Limits(frozenset({"v"}), limits.band, limits.band_percent)
    table = limit_table(network, band, network.vm_start if vm is None else vm)
    lower, upper = (np.full(network.size, end) for end in VOLTAGE_RANGE)
    lower[table.element], upper[table.element] = np.clip([table.lower, table.upper], *VOLTAGE_RANGE)
    devices = []
    for bus in network.regulated:
        number, now = int(network.numbers[bus]), float(network.vm_start[bus])
        ends = min(float(lower[bus]), now), max(float(upper[bus]), now)
        devices.append(Device(Action("vg", str(number), now), (number,), *ends, VOLTAGE_STEP))
    return devices


def _shunts(network: Network) -> list[Device]:
    sizes = np.round(imported.bus_shunts(network.case).imag[network.bus_rows], 9) * ~network.is_star
    return [
        Device(Action("shunt", str(number), size), (number,), min(size, 0.0), max(size, 0.0), abs(size))
        for number, size in zip(network.numbers.tolist(), sizes.tolist(), strict=True)
        if size
    ]


def _branches(network: Network) -> list[Device]:
    case, energised = network.case, set(network.numbers.tolist())
    labels, live, taps, switches = branch_labels(case), in_service(case)[2], [], []
    for buses, _, rows in branch_elements(case):
        if not energised.issuperset(buses):
            continue
        name, closed = outage_of(labels[rows[0]]), float(live[rows].any())
        switches.append(Device(Action("branch", name, closed), buses, OPEN, CLOSED, CLOSED))
        ratio = float(case.branch[rows[0], col.TAP])
        # A ratio of 0 says that the file knows of no tap changer.
        if closed and ratio and is_transformer(network, np.array(rows)):
            ends = min(TAP_RANGE[0], ratio), max(TAP_RANGE[1], ratio)
            taps.append(Device(Action("tap", name, ratio), buses, *ends, TAP_STEP))
    return taps + switches
