"""Sentences that lessons, hints and debriefs share."""

from ..network.contingency import Contingency
from ..network.limits import DROP, RESERVE, Limit
from ..network.outage import named
from ..section.axes import Axis
from ..section.transfers import AnyAxis, Side, Transfer
from ..wording import buses_in_words, upper_first

_PHYSICS = {
    ("v", "lower"): "Heavier flows use up reactive power, and the voltage sags.",
    ("v", "upper"): "The bus has more reactive support than its flows use up, and the voltage climbs.",
    (DROP, "upper"): "The outage takes too much off the voltage at once.",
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


def amount(value: float) -> str:
    return f"{value:z.{0 if abs(value) >= 100 else 1 if not 0 < abs(value) < 1 else 2}f}".replace("-", "−")


def outage(name: str) -> str:
    """For the start of a sentence."""
    text = named([name])
    return text if Contingency.parse(name).name else upper_first(text)


def where(axis: AnyAxis) -> str:
    if isinstance(axis, Transfer):
        return f"from {_side(axis.source)} to {_side(axis.sink)}"
    return f"at {_side(axis)}"


def _side(side: Side) -> str:
    if not isinstance(side, Axis):
        return f"{side.division} {side.number} {'generation' if side.kind == 'gen' else 'load'}"
    return buses_in_words(side.buses)
