"""What the user can do about outages. Each change is a step that can be undone."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu

from ...core.case.model import Case
from ...core.errors import GridleewayError
from ...core.geometry import View
from ...core.network.contingency import Contingency, elements_of
from ...core.network.outage import buses_of, generator_outages, named, spelled
from ...core.section.axes import Axis
from ..state.controller import Controller
from ..widgets.text import menu_text

QUICK_ABOVE = 100  # buses: in the operator's model a larger grid is screened the quick way at first
LONGEST_IN_MENU = 50


class OutageActions:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._in_service: tuple[str, ...] = ()
        self.generators: tuple[str, ...] = ()
        self._held_view: View | None = None
        self._way_chosen_for: Case | None = None
        controller.grid.changed.connect(self._list_elements)

    @property
    def branches(self) -> tuple[str, ...]:
        """Those that are in service once the actions are taken."""
        closed = {a.element: a.value for a in self._controller.study.request.actions if a.kind == "branch"}
        return tuple(each for each in dict.fromkeys((*self._in_service, *closed)) if closed.get(each, True))

    @property
    def out(self) -> tuple[str, ...]:
        """As the lists spell them, whatever the study file did."""
        request = self._controller.study.request
        with suppress(GridleewayError):  # the picture reports it
            return spelled(request.outage_case, request.outages) if request.outages else ()
        return request.outages

    @property
    def quick(self) -> bool:
        """The way that the outages are screened, or that the first ones would be."""
        study = self._controller.study
        request, first = study.request, not (study.contingencies or study.unticked)
        large = request.model == "operator" and len(request.case.bus) > QUICK_ABOVE
        return study.quick or (first and large and request.case is not self._way_chosen_for)

    def set_quick(self, quick: bool) -> None:
        self._way_chosen_for = self._controller.study.request.case
        self._controller.change("change the way of screening", quick=quick)

    def take_out(self, outage: str, alone: bool = True) -> None:
        outages = (outage,) if alone else (*self.out, outage)
        self._set_out(f"take out {_in_short(outage)}", outages)

    def put_back(self, outage: str) -> None:
        """It may also be one element of a contingency that is out, whose others then stay out."""
        outages: list[str] = []
        for each in self.out:
            elements = elements_of([each])
            if each != outage:
                outages += [other for other in elements if other != outage] if outage in elements else [each]
        self._set_out(f"put back {_in_short(outage)}", tuple(outages))

    def put_all_back(self) -> None:
        self._set_out("put everything back", ())

    def toggle(self, outage: str) -> None:
        (self.put_back if outage in self.out else self.take_out)(outage)

    def add(self, outages: Iterable[str]) -> None:
        study = self._controller.study
        listed = dict.fromkeys((*study.contingencies, *outages))
        unticked = tuple(each for each in study.unticked if each not in listed)
        self._controller.change(
            "screen outages", contingencies=tuple(listed), unticked=unticked, quick=self.quick
        )

    def remove(self, outages: Iterable[str]) -> None:
        """They are remembered as unticked, so that no result hides them."""
        study, gone = self._controller.study, set(outages)
        kept = tuple(each for each in study.contingencies if each not in gone)
        unticked = dict.fromkeys((*study.unticked, *(each for each in study.contingencies if each in gone)))
        self._controller.change("leave outages out", contingencies=kept, unticked=tuple(unticked))

    def clear(self) -> None:
        self._controller.change("screen no outages", contingencies=(), unticked=())

    def combine(self, outages: Iterable[str], name: str) -> None:
        """List one contingency in which all of these are lost together."""
        try:
            together = Contingency(tuple(dict.fromkeys(elements_of(outages))), name)
            if Contingency.parse(str(together)) != together:
                raise GridleewayError(f"'{name}' cannot be told from the elements: choose another name.")
            self.add(spelled(self._controller.study.request.outage_case, [str(together)]))
        except GridleewayError as error:
            self._controller.report(error)

    def skip_empty(self, skip: bool) -> None:
        self._controller.change("change which outages count", skip_empty=skip)

    def fill_menu(self, menu: QMenu, outage: str) -> None:
        out, words = self.out, _in_short(outage)
        name = menu_text(words if "=" in outage else words[:1].upper() + words[1:].replace(" bus ", " Bus "))
        menu.addSeparator()
        if outage in (*out, *elements_of(out)):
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
        moves = any(each.startswith("gen:") and buses_of(each) & on_axes for each in elements_of(outages))
        if (moves or not outages) and view == self._held_view:
            view = None
        self._controller.change(action, request=replace(study.request, outages=outages), view=view)

    def _list_elements(self) -> None:
        overview = self._controller.grid.overview
        self._in_service = overview.network.branch_outages if overview else ()
        self.generators = generator_outages(overview.network) if overview else ()


def _in_short(outage: str) -> str:
    """For a menu."""
    words = Contingency.parse(outage).name or named([outage])
    return words[:LONGEST_IN_MENU] + "…" * (len(words) > LONGEST_IN_MENU)
