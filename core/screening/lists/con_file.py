"""A PSS/E contingency description file. docs/file-formats.md lists the statements that are understood."""

import re
from collections.abc import Iterator

from ...case import columns as col
from ...errors import GridleewayError
from ...progress import Progress
from .elements import CaseElement
from .listing import STAGE, WHOLE_TRANSFORMER, Listing

LINES_IN_A_STEP = 500  # between reports of progress
USUAL_CIRCUIT = "1"

_COMMENT = re.compile(r"COM\b|[/!#]|@!", re.IGNORECASE)
# A quote inside a word, as in 'O'HARE', does not close it. A slash that starts a word starts a comment.
_WORD = re.compile(r"""'.*?'(?=[\s/]|$)|".*?"(?=[\s/]|$)|/.*|\S+""")
_BUS, _ID, _NUMBER = (
    r"(\d{1,15})",
    r"""('[^']*'|"[^"]*"|[^\s'"/]+)""",
    r"[-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?",
)
_OPEN, _TO, _CIRCUIT = "(?:OPEN|TRIP|DISCONNECT)", f" TO (?:BUS )?{_BUS}", f"(?: (?:CKT|CIRCUIT) {_ID})?"


def _statement(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE | re.ASCII)


_START = _statement(rf"""CONTINGENCY(?: (?:'(.*)'|"(.*)")(?: {_NUMBER}){{0,2}}| ([^'"].*))?""")
_BRANCH = _statement(f"{_OPEN} (?:LINE|BRANCH) FROM (?:BUS )?{_BUS}{_TO}(?:{_TO})?{_CIRCUIT}")
_WINDING = _statement(f"{_OPEN} THREEWINDING AT (?:BUS )?{_BUS}{_TO}{_TO}{_CIRCUIT}")
_MACHINE = _statement(f"(?:REMOVE|{_OPEN}) (?:MACHINE|UNIT) {_ID} (?:FROM|AT) BUS {_BUS}")
_WHOLE_BUS = _statement(f"{_OPEN} BUS {_BUS}")
_SINGLES = _statement(f"SINGLE (BRANCH IN|LINE IN|MACHINE IN|UNIT IN|TIE FROM) (AREA|ZONE|KV) ({_NUMBER})")
_COLUMNS = {"AREA": col.BUS_AREA, "ZONE": col.ZONE, "KV": col.BASE_KV}


def read_con(text: str, listing: Listing, progress: Progress) -> None:
    statements, is_ended = _statements(text, progress), False
    for line, statement in statements:
        if statement.upper() == "END":
            is_ended = True
        elif is_ended:
            with listing.at(line):
                raise GridleewayError(
                    "This follows the END that closes the file, so remove one or the other."
                )
        elif start := _START.fullmatch(statement):
            listing.add(line, "".join(start.groups("")).strip(), _block(line, statements, listing))
        elif statement.upper() != "BUSNUMBERS":
            with listing.at(line):
                singles = _singles(statement, listing)
            for lost in [[(line, element)] for element in singles] or [[]]:
                listing.add(line, "", lost)


def _statements(text: str, progress: Progress) -> Iterator[tuple[int, str]]:
    """Each with its line's number, without comments, and with one space between its words."""
    lines = text.split("\n")
    for number, line in enumerate(lines, start=1):
        if number % LINES_IN_A_STEP == 0:
            progress(STAGE, number / len(lines))
        if line.strip() and not _COMMENT.match(line.strip()):
            yield number, " ".join(word for word in _WORD.findall(line) if not word.startswith("/"))


def _block(
    start: int, statements: Iterator[tuple[int, str]], listing: Listing
) -> list[tuple[int, CaseElement]]:
    lost: list[tuple[int, CaseElement]] = []
    for line, statement in statements:
        if statement.upper() == "END":
            return lost
        if _START.fullmatch(statement):
            break
        with listing.at(line):
            lost += [(line, element) for element in _lost(line, statement, listing)]
    with listing.at(start):
        raise GridleewayError("This contingency has no END.")


def _lost(line: int, statement: str, listing: Listing) -> list[CaseElement]:
    if match := _WHOLE_BUS.fullmatch(statement):
        return listing.with_bus(line, int(match[1]))
    if match := _MACHINE.fullmatch(statement):
        identifier, *buses = match.groups()
    elif match := _BRANCH.fullmatch(statement) or _WINDING.fullmatch(statement):
        *buses, identifier = match.groups()
    else:
        raise GridleewayError(
            "Only the loss of a branch, a machine or a bus, given by bus numbers, is understood."
        )
    identifier = (identifier or "").strip("'\"").strip() or USUAL_CIRCUIT
    element, is_by_place = listing.elements.identified([int(bus) for bus in buses if bus], identifier)
    if is_by_place:
        listing.remark(line, "The case has no identifiers, so parallel circuits and units go by their order")
    if match.re is _WINDING:
        listing.remark(line, WHOLE_TRANSFORMER)
    return [element]


def _singles(statement: str, listing: Listing) -> list[CaseElement]:
    """Those in service that an automatic specification takes out one by one."""
    if (match := _SINGLES.fullmatch(statement)) is None:
        if "SUBSYSTEM" in statement.upper().split():
            raise GridleewayError(
                "A subsystem is defined in another file, so give an AREA, a ZONE or a KV instead."
            )
        raise GridleewayError(
            "Only a CONTINGENCY, or SINGLE BRANCH, TIE or MACHINE for an AREA, ZONE or KV, is understood."
        )
    kind, place, elements = match[1].upper().split()[0], match[2].upper(), listing.elements
    bus = elements.case.bus
    inside = set(bus[bus[:, _COLUMNS[place]] == float(match[3]), col.BUS_I].tolist())
    if not inside:
        raise GridleewayError(f"No bus of {elements.case.name} is in {place} {match[3]}.")
    return [
        element
        for element in elements.all
        if element.is_live
        and (len(element.buses) == 1) == (kind in ("MACHINE", "UNIT"))
        and not inside.isdisjoint(element.buses)
        and inside.issuperset(element.buses) != (kind == "TIE")
    ]
