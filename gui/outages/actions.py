"""What the user can do about outages. Each change is a step that can be undone."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu

from ...core.errors import GridleewayError
from ...core.geometry import View
from ...core.network.outage import buses_of, generator_outages, named, spelled
from ...core.section.axes import Axis
from ..state.controller import Controller
from ..widgets.text import menu_text


class OutageActions:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self.branches: tuple[str, ...] = ()
        self.generators: tuple[str, ...] = ()
        self._held_view: View | None = None
        controller.grid.changed.connect(self._list_elements)

    @property
    def out(self) -> tuple[str, ...]:
        """As the lists spell them, whatever the study file did."""
        request = self._controller.study.request
        with suppress(GridleewayError):  # the picture reports it
            return spelled(request.case, request.outages) if request.outages else ()
        return request.outages

    def take_out(self, outage: str, alone: bool = True) -> None:
        outages = (outage,) if alone else (*self.out, outage)
        self._set_out(f"take out {named([outage])}", outages)

    def put_back(self, outage: str) -> None:
        outages = tuple(each for each in self.out if each != outage)
        self._set_out(f"put back {named([outage])}", outages)

    def put_all_back(self) -> None:
        self._set_out("put everything back", ())

    def toggle(self, outage: str) -> None:
        (self.put_back if outage in self.out else self.take_out)(outage)

    def add(self, outages: Iterable[str]) -> None:
        listed = dict.fromkeys((*self._controller.study.contingencies, *outages))
        self._controller.change("screen outages", contingencies=tuple(listed))

    def remove(self, outages: Iterable[str]) -> None:
        gone = set(outages)
        kept = tuple(each for each in self._controller.study.contingencies if each not in gone)
        self._controller.change("leave outages out", contingencies=kept)

    def clear(self) -> None:
        self.remove(self._controller.study.contingencies)

    def skip_empty(self, skip: bool) -> None:
        self._controller.change("change which outages count", skip_empty=skip)

    def fill_menu(self, menu: QMenu, outage: str) -> None:
        out, name = (
            self.out,
            menu_text(named([outage])[:1].upper() + named([outage])[1:].replace(" bus ", " Bus ")),
        )
        menu.addSeparator()
        if outage in out:
            menu.addAction(f"Put Back {name}", partial(self.put_back, outage))
        else:
            menu.addAction(
                f"Take Out {name}{' as Well' if out else ''}", partial(self.take_out, outage, False)
            )
        if set(out) - {outage}:
            menu.addAction(f"Take Out Only {name}", partial(self.take_out, outage))
        if outage in self._controller.study.contingencies:
            menu.addAction(f"Stop Screening {name}", partial(self.remove, [outage]))
        else:
            menu.addAction(f"Screen {name}", partial(self.add, [outage]))

    def _set_out(self, action: str, outages: tuple[str, ...]) -> None:
        """The view holds still while something is out: framing what is left would hide what was lost.
        But a generator on an axis takes the base point with it, and the view must follow."""
        study, section = self._controller.study, self._controller.picture.current
        view = study.view
        if view is None and section and not study.request.outages:
            view = self._held_view = section.view
        on_axes = {bus for axis in study.request.axes if isinstance(axis, Axis) for bus in axis.buses}
        moves = any(outage.startswith("gen:") and buses_of(outage) & on_axes for outage in outages)
        if (moves or not outages) and view == self._held_view:
            view = None
        self._controller.change(action, request=replace(study.request, outages=outages), view=view)

    def _list_elements(self) -> None:
        overview = self._controller.grid.overview
        self.branches = overview.network.branch_outages if overview else ()
        self.generators = generator_outages(overview.network) if overview else ()
