"""A contingency: elements that are lost together, written as `[NAME=]ELEMENT[,ELEMENT…]`.

That text stands for it in lists, studies and results. A lone element with no name is its own text.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import GridleewayError
from .labels import IDENTIFIER

ELEMENT = re.compile(
    r"(?:gen:(?P<bus>\d{1,15})|(?P<f>\d{1,15})-(?P<t>\d{1,15})(?:-(?P<third>\d{1,15}))?)"
    rf"(?::(?P<nth>\d{{1,6}})|#(?P<identifier>{IDENTIFIER}))?"
)
LONGEST_NAME = 80


@dataclass(frozen=True)
class Contingency:
    elements: tuple[str, ...]
    name: str = ""  # from the user: show it as plain text

    def __post_init__(self) -> None:
        if len(self.name) > LONGEST_NAME or not self.name.isprintable():
            raise GridleewayError(f"A contingency's name may have up to {LONGEST_NAME} printable characters.")

    @classmethod
    def parse(cls, text: str) -> "Contingency":
        """The elements are checked only when they are taken out."""
        # A name may hold `=`, and so may a circuit identifier: the list starts as early as it can.
        starts = [0, *(match.end() for match in re.finditer("=", text))]
        start = next((at for at in starts if _is_list(text[at:])), starts[-1])
        return cls(tuple(part.strip() for part in text[start:].split(",")), text[: max(start - 1, 0)].strip())

    def __str__(self) -> str:
        return f"{self.name}=" * bool(self.name) + ",".join(self.elements)

    @property
    def label(self) -> str:
        """Short, for a table or a curve."""
        return self.name or " + ".join(self.elements)


def elements_of(outages: Iterable[str]) -> tuple[str, ...]:
    """All that these contingencies take out."""
    return tuple(element for outage in outages for element in Contingency.parse(outage).elements)


def label_of(outage: str) -> str:
    return Contingency.parse(outage).label


def _is_list(text: str) -> bool:
    return all(ELEMENT.fullmatch(part.strip().lower()) for part in text.split(","))
