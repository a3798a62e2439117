"""Everything the user has chosen. The window shows one study, and each change makes a new one."""

from dataclasses import dataclass

from ..arrays import Point
from ..geometry import View
from ..section.request import Request

LAYERS = (
    "feasible",
    "restriction",
    "atlas",
    "base",
    "v",  # curves, by the kind of their limit
    "angle",
    "q",
    "flow",
    "slack",
    "p",
    "solvability",
    "faint",  # curves that do not bound the feasible set
    "labels",
    "heat",
)


@dataclass(frozen=True)
class Pin:
    name: str
    point: Point


@dataclass(frozen=True)
class Study:
    request: Request
    view: View | None = None  # None lets the plot frame the feasible set
    marker: Point | None = None
    pins: tuple[Pin, ...] = ()
    hidden: frozenset[str] = frozenset({"heat"})  # of `LAYERS`
    per_unit: bool = False  # how the axes are shown; every stored coordinate stays in MW or MVAr
    ghost: Request | None = None  # an earlier restriction, kept to compare
    contingencies: tuple[str, ...] = ()  # outages, each taken singly, that the secure region survives
    skip_empty: bool = False  # leave those that have no region out of the secure region
