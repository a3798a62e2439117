"""The list that a reader fills, and the notes on all that did not go into it as the file has it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...case.contents import quoted, refusal
from ...case.model import Case
from ...errors import GridleewayError
from ...network.contingency import LONGEST_NAME, Contingency
from ...wording import in_words, lower_first
from .elements import CaseElement, Elements

STAGE = "Reading the contingencies"
ALREADY_OUT = "Skipped as already out of service"
WHOLE_TRANSFORMER = "A three-winding transformer is lost whole, and not just one winding"
MOST_NAMED = 4  # lines in a note
LONGEST_QUOTE = 100  # characters of a line
_ROOM_TO_COUNT = 10  # characters after a name, to tell it from others like it


class ContingencyList(NamedTuple):
    contingencies: tuple[str, ...]  # as `spelled` gives them
    notes: tuple[str, ...]  # sentences on what was skipped or assumed


class Listing:
    def __init__(self, case: Case, source: str, text: str, notes: Iterable[str]) -> None:
        self.elements, self.source, self.notes = Elements(case), source, list(notes)
        self.unit = "line"  # or `row`, of a table that has no line for each
        self._lines = text.split("\n")
        self._remarks: defaultdict[str, dict[int, None]] = defaultdict(dict)  # the lines of each
        self._contingencies: list[str] = []
        self._named: defaultdict[str, set[frozenset[str]]] = defaultdict(set)
        self._names: set[str] = set()

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Errors from within are blamed on this line."""
        try:
            yield
        except GridleewayError as error:
            where, cause = f"{self.source}, {self.unit} {line}", str(error).removesuffix(".")
            if self.unit == "line" and line <= len(self._lines):
                where += f", {quoted(' '.join(self._lines[line - 1].split()), LONGEST_QUOTE)}"
            raise refusal(where, lower_first(cause)) from None

    def remark(self, line: int, what: str) -> None:
        self._remarks[what][line] = None

    def with_bus(self, line: int, bus: int) -> list[CaseElement]:
        """What is lost when a bus is disconnected."""
        lost = self.elements.at(bus)
        if not lost:
            self.remark(line, ALREADY_OUT)
        if any(len(element.buses) == 3 for element in lost):
            self.remark(line, WHOLE_TRANSFORMER)
        return lost

    def add(self, line: int, name: str, lost: list[tuple[int, CaseElement]]) -> None:
        """One contingency. Each of its elements comes with the line that names it."""
        for own_line, element in lost:
            if not element.is_live:
                self.remark(own_line, ALREADY_OUT)
        texts = tuple(dict.fromkeys(element.text for _, element in lost if element.is_live))
        if not lost:
            self.remark(line, "Skipped as taking nothing out")
        elif frozenset(texts) in self._named[name]:
            self.remark(line, "Skipped as a repeat of an earlier contingency")
        elif texts:
            self._named[name].add(frozenset(texts))
            self._contingencies.append(str(Contingency(texts, name and self._own_name(line, name))))

    def finished(self) -> ContingencyList:
        if not self._contingencies:
            raise refusal(
                self.source, f"it takes out nothing that is in service in {self.elements.case.name}"
            )
        remarks = (
            f"{what}: {self.unit}{'s' * (len(lines) > 1)} "
            f"{in_words(list(map(str, lines)), MOST_NAMED, 'other')} of {self.source}."
            for what, lines in self._remarks.items()
        )
        return ContingencyList(tuple(self._contingencies), (*self.notes, *remarks))

    def _own_name(self, line: int, name: str) -> str:
        count, name = len(self._named[name]), " ".join("".join(map(_printable, name)).split())
        if Contingency.parse(f"{name[:LONGEST_NAME]}=1-2").elements != ("1-2",):  # `4-5#1=…` is an element
            name = name.replace("#", " ").strip()
        if len(name) > LONGEST_NAME:
            self.remark(line, "A long name is cut short")
        own = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        while own in self._names:
            self.remark(line, "A name that was used before has a number added")
            own, count = f"{name[: LONGEST_NAME - _ROOM_TO_COUNT]} ({max(count, 2)})", max(count, 2) + 1
        self._names.add(own)
        return own


def _printable(letter: str) -> str:
    return letter if letter.isprintable() else " "
