"""What a case has to lose, indexed once, since a list asks for thousands of elements."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...case import columns as col
from ...case import imported
from ...case.contents import listed, quoted
from ...case.model import Case
from ...case.topology import in_service
from ...errors import GridleewayError
from ...network.labels import branch_elements, branch_labels, outage_of
from ...network.outage import element_at, generator_labels


class CaseElement(NamedTuple):
    text: str  # as in a contingency
    buses: tuple[int, ...]  # one for a generator, and three for a three-winding transformer
    identifier: str  # the circuit's or the unit's, if the case was imported
    is_live: bool


class Elements:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.bus_rows = {int(number): row for row, number in enumerate(case.bus[:, col.BUS_I])}
        _, gen_live, self.branch_live = in_service(case)
        self.of_gen_row = _generators(case, gen_live.tolist())
        self.of_branch_row: dict[int, CaseElement] = {}
        self.branch_rows: dict[CaseElement, list[int]] = {}
        labels = branch_labels(case)
        for buses, circuit, rows in branch_elements(case):
            element = CaseElement(
                outage_of(labels[rows[0]]), buses, circuit, bool(self.branch_live[rows].any())
            )
            self.branch_rows[element] = rows
            self.of_branch_row |= dict.fromkeys(rows, element)
        self.all = (*self.branch_rows, *self.of_gen_row)
        self._between: defaultdict[tuple[int, ...], list[CaseElement]] = defaultdict(list)
        self._at: defaultdict[int, list[CaseElement]] = defaultdict(list)
        for element in self.all:
            self._between[tuple(sorted(element.buses))].append(element)
            for bus in element.buses:
                self._at[bus].append(element)

    def at(self, bus: int) -> list[CaseElement]:
        """The branches and generators in service there."""
        self._require([bus])
        return [element for element in self._at[bus] if element.is_live]

    def identified(self, buses: Sequence[int], identifier: str) -> tuple[CaseElement, bool]:
        """Also whether it had to be picked from several by its place, for want of identifiers."""
        self._require(buses)
        found, what, name = self._between[tuple(sorted(buses))], element_at(buses), self.case.name
        if not found:
            raise GridleewayError(f"There is no {what} in {name}.")
        is_by_place = not any(element.identifier for element in found)
        known = [str(nth) if is_by_place else each.identifier for nth, each in enumerate(found, start=1)]
        wanted = identifier.lstrip("0") if is_by_place else identifier.lower()
        matching = [element for element, own in zip(found, known, strict=True) if own.lower() == wanted]
        if len(matching) != 1:
            held = f"no identifiers, and counts {len(found)}" if is_by_place else listed(known)
            raise GridleewayError(
                f"There is {'more than one' if matching else 'no'} {what} with the identifier "
                f"{quoted(identifier)}: {name} has {held} there."
            )
        return matching[0], is_by_place and len(found) > 1

    def _require(self, buses: Sequence[int]) -> None:
        for bus in buses:
            if bus not in self.bus_rows:
                raise GridleewayError(f"There is no bus {bus} in {self.case.name}.")
        imported.refuse_joined(self.case, buses)


def _generators(case: Case, live: list[bool]) -> list[CaseElement]:
    units = dict(enumerate(imported.texts(case, "unit")))
    return [
        CaseElement(label, (int(case.gen[row, col.GEN_BUS]),), units.get(row, ""), live[row])
        for row, label in enumerate(generator_labels(case))
    ]
