"""What the user can do about ranges. Each change is a step that can be undone."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from ...core.errors import GridleewayError
from ...core.geometry import View
from ...core.ranges.choice import RangeChoice, RangedBus, load_buses, parse_buses
from ...core.section.axes import Axis
from ..state.controller import Controller

AROUND = 0.5  # of the rectangle: what the view shows on each side


class RangeChoosing:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller

    @property
    def choice(self) -> RangeChoice:
        return self._controller.study.ranges

    @property
    def numbers(self) -> list[int]:
        return [each.bus for each in self.choice.buses]

    @property
    def axis_buses(self) -> list[RangedBus]:
        """Of those axes that can have a range."""
        axes = (axis for axis in self._controller.study.request.axes if isinstance(axis, Axis))
        return [RangedBus(a.buses[0], a.kind) for a in axes if len(a.buses) == 1 and a.kind != "q"]

    @property
    def rectangle(self) -> View | None:
        """In the picture, if it is drawn and has an area."""
        ranges, section = self._controller.ranges.current, self._controller.picture.current
        box = ranges.rectangle_in(section) if ranges and section else None
        return box if box and box.extent.all() else None

    def fit_view(self) -> None:
        if box := self.rectangle:
            self._controller.change("fit the view", view=box.padded(AROUND))

    def add_typed(self, text: str) -> None:
        """Such as `5,7,9`, `5 7 9`, `pf:5` or `loads`."""
        if (network := self._controller.network) is None:
            return
        try:
            buses = parse_buses([word for word in re.split(r"[\s,;]+", text) if word], network)
            loads = set(load_buses(network))  # these need no check, and may be thousands
            for each in (each for each in buses if each.kind != "p" or each.bus not in loads):
                each.axis.move(network)  # refuses a bus that is not there, or has no power factor
        except GridleewayError as error:
            self._controller.report(error)
        else:
            self.add(buses)

    def add(self, buses: Iterable[RangedBus]) -> None:
        """One that is listed already keeps its place, its weight and its cap."""
        listed = {each.bus: each for each in self.choice.buses}
        for each in buses:
            listed[each.bus] = replace(listed.get(each.bus, each), kind=each.kind)
        self.change("choose buses for ranges", buses=tuple(listed.values()))

    def remove(self, buses: Collection[int]) -> None:
        self.change("remove ranges", buses=tuple(each for each in self.choice.buses if each.bus not in buses))

    def clear(self) -> None:
        self.remove(self.numbers)

    def edit(self, buses: Collection[int], action: str, **fields: Any) -> None:
        edited = (replace(each, **fields) if each.bus in buses else each for each in self.choice.buses)
        self.change(action, gesture=True, buses=tuple(edited))

    def change(self, action: str, gesture: bool = False, **fields: Any) -> None:
        self._controller.noticed.emit("error", None)
        self._controller.change(action, gesture=gesture, ranges=replace(self.choice, **fields))
