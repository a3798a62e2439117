"""Sentences that lessons, hints and debriefs share."""

from ..arrays import Point
from ..network.limits import RESERVE, Limit
from ..section.axes import Axis
from ..section.transfers import AnyAxis, Side, Transfer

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
    ("p", "upper"): "The generator is at its full output.",
    ("p", "lower"): "The generator cannot back down any further.",
    (RESERVE, "upper"): "The other generators have no reserve left to make up the shortfall.",
    (RESERVE, "lower"): "The other generators cannot back down any further.",
    ("solvability", "upper"): "A generator runs out of reactive power, and the voltage collapses at once.",
    ("solvability", "lower"): "A generator can absorb no more reactive power, and the voltage runs away.",
    ("solvability", None): "Past the nose the network cannot carry the power at any voltage.",
}


def physics(limit: Limit) -> str:
    return _PHYSICS[RESERVE if limit.is_reserve else limit.kind, limit.side]


def quantity(axis: AnyAxis) -> str:
    name = {"transfer": "transfer", "q": "reactive injection"}.get(axis.kind, "injection")
    return f"the {name} {_where(axis)}"


def move(axes: tuple[AnyAxis, AnyAxis], k: int, rising: bool) -> str:
    return f"{'raise' if rising else 'lower'} {quantity(axes[k])} (move {_WAYS[k][rising]})"


def amount(value: float) -> str:
    return f"{value:z.{0 if abs(value) >= 100 else 1 if not 0 < abs(value) < 1 else 2}f}".replace("-", "−")


def place(axes: tuple[AnyAxis, AnyAxis], point: Point) -> str:
    pairs = zip(point, axes, strict=True)
    return ", ".join(f"{amount(value)} {axis.unit} {_where(axis)}" for value, axis in pairs)


def outage(name: str) -> str:
    return f"The generator at bus {name[4:]}" if name.lower().startswith("gen:") else f"Line {name}"


def _where(axis: AnyAxis) -> str:
    if isinstance(axis, Transfer):
        return f"from {_side(axis.source)} to {_side(axis.sink)}"
    return f"at {_side(axis)}"


def _side(side: Side) -> str:
    if not isinstance(side, Axis):
        return f"{side.division} {side.number} {'generation' if side.kind == 'gen' else 'load'}"
    return f"bus {side.buses[0]}" if len(side.buses) == 1 else f"buses {' + '.join(map(str, side.buses))}"
