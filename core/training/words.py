"""Sentences that lessons, hints and debriefs share."""

from ..arrays import Point
from ..network.limits import Limit
from ..section.axes import Axis

_WAYS = (("left", "right"), ("down", "up"))
_PHYSICS = {
    ("v", "lower"): "Heavier flows use up reactive power, and the voltage sags.",
    ("v", "upper"): "The bus has more reactive support than its flows use up, and the voltage climbs.",
    ("q", "upper"): "The generator has no more reactive power to hold its voltage with.",
    ("q", "lower"): "The generator cannot absorb the reactive power that is left over.",
    ("flow", "upper"): "The branch carries more than its rating.",
    ("angle", "upper"): "Too much power is pushed across the branch.",
    ("angle", "lower"): "Too much power is pushed across the branch.",
    ("slack", "upper"): "The slack generator cannot make up the shortfall.",
    ("slack", "lower"): "The slack generator cannot back down any further.",
    ("solvability", None): "Past the nose the network cannot carry the power at any voltage.",
}


def physics(limit: Limit) -> str:
    return _PHYSICS[limit.kind, limit.side]


def injection(axis: Axis) -> str:
    return f"the {'reactive ' if axis.kind == 'q' else ''}injection at {_buses(axis)}"


def move(axes: tuple[Axis, Axis], k: int, rising: bool) -> str:
    return f"{'raise' if rising else 'lower'} {injection(axes[k])} (move {_WAYS[k][rising]})"


def amount(value: float) -> str:
    return f"{value:z.{0 if abs(value) >= 100 else 1 if not 0 < abs(value) < 1 else 2}f}".replace("-", "−")


def place(axes: tuple[Axis, Axis], point: Point) -> str:
    pairs = zip(point, axes, strict=True)
    return ", ".join(f"{amount(value)} {axis.unit} at {_buses(axis)}" for value, axis in pairs)


def outage(name: str) -> str:
    return f"The generator at bus {name[4:]}" if name.lower().startswith("gen:") else f"Line {name}"


def _buses(axis: Axis) -> str:
    return f"bus {axis.buses[0]}" if len(axis.buses) == 1 else f"buses {' + '.join(map(str, axis.buses))}"
