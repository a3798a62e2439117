"""The tables of an N−1 study, as text in cells. The command line and the PDF report lay them out."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..network.contingency import Contingency, label_of
from ..section.moves import margin_in_words
from ..section.result import Section
from ..wording import counted, power_text, rounded_down
from .model import Outcome
from .secure import Secure, secure_margins
from .verdict import is_fatal

WORST = 15  # contingencies are listed, or more if more set the edge or are fatal to the base point
REASONS = {"empty": "no region", "split": "splits the grid", "failed": "not computed"}

Cells = tuple[str, ...]


class TextTable(NamedTuple):
    title: str
    headings: Cells
    rows: Sequence[Cells]
    numeric: tuple[int, ...] = ()  # the columns that are set flush right
    note: str = ""  # sentences on how to read it


def margins_table(section: Section, secure: Secure) -> TextTable:
    """From the base point."""
    found = [margin for margin in secure_margins(secure, section.base) if margin.feasible is not None]
    largest = max((abs(margin.feasible or 0) for margin in found), default=0) or 1
    decimals = min(6, max(1, 2 - math.floor(math.log10(largest))))
    rows = [
        (
            margin_in_words(section, section.base, margin),
            _distance(margin.certified, decimals),
            _distance(margin.feasible, decimals),
            margin.limit.label if margin.limit else "the edge of the picture",
            label_of(margin.outage) if margin.outage else "none (intact grid)" if margin.limit else "",
        )
        for margin in found
    ]
    unit = " or ".join(dict.fromkeys(axis.unit for axis in section.request.axes))
    notes = ["Where both axes move, each moves that far."] if len(found) > 1 else []
    if any(min(margin.certified or 0, margin.feasible or 0) < 0 for margin in found):
        notes.append("A negative margin is the way back to that region.")
    return TextTable(
        f"Margins from the base point to the secure edge, in {unit}",
        ("Direction", "Proved", "Actual", "Limiting element", "Contingency"),
        rows,
        (1, 2),
        " ".join(notes),
    )


def worst_table(secure: Secure) -> TextTable:
    """Those that set the secure edge come first, the most area lost on top, and then the ranking."""
    limits: dict[str, list[str]] = {}
    for edge in secure.edges:
        limits.setdefault(edge.outage, []).append(edge.limit)
    solved = {each.outage: each for each in secure.included if each.status == "ok"}
    first = [solved[outage] for outage in limits if outage]
    first.sort(key=lambda each: -(each.share_lost(secure.intact) or 0))
    others = [each for each in solved.values() if each.outage not in limits]
    first += [each for each in others if is_fatal(each)]
    ranking = [each for each in others if each.edges and not is_fatal(each)]
    rows = [
        (
            described(each.outage),
            "yes" if each.outage in limits else "no",
            _share(each.share_lost(secure.intact)),
            each.base or "",
            ", ".join(dict.fromkeys(limits.get(each.outage, [each.limit]))),
        )
        for each in first + ranking[: max(0, WORST - len(first))]
    ]
    notes = ["The area lost is a share of the intact true set."]
    if rest := len(solved) - len(rows):
        notes.append(f"Not listed: {counted(rest, 'outage')} that set no edge.")
    if untraced := sum(not each.traced for each in solved.values()):
        notes.append(f"The quick way left the area of {counted(untraced, 'outage')} unmeasured.")
    headings = "Contingency", "Sets the edge", "Area lost", "Base point", "Limit"
    return TextTable("Worst contingencies", headings, rows, (2,), " ".join(notes))


def waived_table(secure: Secure) -> TextTable:
    rows = [
        (
            described(each.outage),
            waiver.limit,
            *(f"{number:.{4 if waiver.unit == 'p.u.' else 2}f}" for number in (waiver.value, waiver.bound)),
            waiver.unit,
            f"{waiver.sensitivity:.2f}%",
            "incurable" if secure.intact.request.criteria.is_incurable(waiver) else "insensitive",
        )
        for each, waiver in secure.waived
    ]
    return TextTable(
        "Pre-existing violations, waived",
        ("Contingency", "Violation", "Value", "Limit", "Unit", "Sensitivity", "Why"),
        rows,
        (2, 3, 5),
        "Each is at the base point, and is not enforced after its outage. "
        f"Insensitive: both axes move it by under {secure.intact.request.criteria.threshold:g}%."
        + " Incurable: they move it more, but no point cures all violations together."
        * bool(secure.incurable),
    )


def islanding_table(secure: Secure) -> TextTable:
    """The most load first, and then the most generation."""
    parts = [(each.outage, each.cut_off) for each in secure.included + secure.left_out if each.cut_off]
    rows = [
        (
            described(outage),
            power_text(part.load),
            power_text(part.generation),
            ", ".join(f"{bus} (on an axis)" if bus in part.on_axes else str(bus) for bus in part.buses),
        )
        for outage, part in sorted(parts, key=lambda pair: (-pair[1].load, -pair[1].generation))
    ]
    headings = "Contingency", "Load", "Generation", "Buses cut off"
    return TextTable("Lost by islanding, in MW at the base point", headings, rows, (1, 2))


def apart_table(secure: Secure) -> TextTable:
    def row(outcome: Outcome) -> Cells:
        return described(outcome.outage), REASONS[outcome.status], outcome.note

    left_out = "They are left out: the secure region does not hold for them."
    note = left_out if secure.left_out else "No point is secure against them."
    rows = list(map(row, secure.apart))
    return TextTable("Outages with no region", ("Contingency", "Status", "Reason"), rows, note=note)


def unticked_table(secure: Secure) -> TextTable:
    rows = [(described(outage),) for outage in secure.unticked]
    note = "They were taken off the list: the secure region does not hold for them."
    return TextTable("Unticked outages", ("Contingency",), rows, note=note)


def outage_tables(secure: Secure) -> list[TextTable]:
    """In the order of reading. Some may have no rows."""
    makers = worst_table, waived_table, islanding_table, apart_table, unticked_table
    return [make(secure) for make in makers]


def described(outage: str) -> str:
    """Its label, and the elements that a name stands for."""
    contingency = Contingency.parse(outage)
    elements = Contingency(contingency.elements).label
    return f"{contingency.name} ({elements})" if contingency.name else elements


def _share(share: float | None) -> str:
    """Never rounded to all or nothing."""
    if share is None:
        return "-"
    return "<0.1%" if 0 < share < 0.001 else ">99.9%" if share > 0.999 else f"{share:.1%}"


def _distance(distance: float | None, decimals: int) -> str:
    return "-" if distance is None else f"{rounded_down(distance, decimals):z,.{decimals}f}"
