"""Everything the user has chosen. The window shows one study, and each change makes a new one."""

from dataclasses import dataclass, field, replace

from ..arrays import Point
from ..geometry import View
from ..network.actions import Action
from ..ranges.choice import RangeChoice
from ..section.request import Request
from ..section.transfers import AnyAxis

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
    unticked: tuple[str, ...] = ()  # outages that were listed and then taken off, which every result counts
    quick: bool = False  # screen the quick way, and not for the full ranking
    ranges: RangeChoice = field(default_factory=RangeChoice)
    # A label is known by what it names, which outlasts the curve that is traced for one view. Where its
    # middle lies is in the axes' units, so that it has the same place in a figure of any size.
    moved_labels: tuple[Pin, ...] = ()
    hidden_labels: frozenset[str] = frozenset()
    # Results and not choices: lines of JSON that only `screening.kept` understands. They may be out of date.
    screening: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def shown_ghost(self) -> Request | None:
        """What is drawn as the ghost: the intact grid during an outage, or else the kept request.

        After a change of actions it is this request with the earlier actions, so that only they differ.
        """
        request, ghost = self.request, self.ghost
        acted = ghost and ghost.case == request.case and ghost.actions != request.actions
        if ghost and acted and request.outages in ((), ghost.outages):
            ghost = replace(request, actions=ghost.actions)
        elif request.outages:
            ghost = replace(request, outages=())
        return replace(ghost, atlas=False, compare=False) if ghost and ghost.axes == request.axes else None

    def with_actions(self, actions: tuple[Action, ...]) -> "Study":
        """The region before this change becomes the ghost."""
        if actions == self.request.actions:
            return self
        return replace(self, request=replace(self.request, actions=actions), ghost=self.request)

    def with_label_at(self, name: str, point: Point | None) -> "Study":
        """None gives the label back to the automatic placement."""
        others = tuple(label for label in self.moved_labels if label.name != name)
        return replace(self, moved_labels=(*others, Pin(name, point)) if point else others)

    def on_axes(self, axes: tuple[AnyAxis, ...]) -> "Study":
        """Points of the old plane mean nothing in the new one, unless it is only mirrored."""
        if axes == self.request.axes:
            return self
        turned = replace(self, request=replace(self.request, axes=axes), view=None)
        if axes != self.request.axes[::-1]:
            return replace(
                turned, marker=None, pins=(), ghost=None, moved_labels=(), hidden_labels=frozenset()
            )
        return replace(
            turned,
            marker=self.marker and self.marker[::-1],
            pins=_mirrored(self.pins),
            moved_labels=_mirrored(self.moved_labels),
            ghost=self.ghost and replace(self.ghost, axes=self.ghost.axes[::-1]),
        )


def _mirrored(pins: tuple[Pin, ...]) -> tuple[Pin, ...]:
    return tuple(Pin(pin.name, pin.point[::-1]) for pin in pins)
