"""What the Outages panel lists. There may be thousands, so an entry's words are made only when it is seen."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...core.network.contingency import label_of
from ...core.network.criteria import Criteria, Waiver
from ...core.network.outage import named
from ...core.screening.model import Intact, Outcome
from ...core.wording import in_words, power_decimals, power_text
from ..widgets.text import number

OUTAGE = "Outage", "Tick it to screen it. Double-click to take it out and see its own picture."
LISTS = {"ranking": "Ranking", "cut_off": "Cut off", "waived": "Pre-existing"}
COLUMNS = {
    "ranking": (
        OUTAGE,
        ("Lost", "The share of the intact true area that does not survive it."),
        ("Limit", "The limit that cuts most off. If nothing is left, the one the base point breaks most."),
    ),
    "cut_off": (OUTAGE, ("MW", "The load and generation that it cuts off."), ("Buses", "Those cut off.")),
    "waived": (OUTAGE, ("Value", "At the base point, after it."), ("Limit", "The one that is not enforced.")),
}
GROUPS = {
    "ok": "By area lost",
    "untraced": "Clear of the secure region",
    "empty": "No region: no feasible point",
    "split": "No region: the grid splits",
    "failed": "No region: failed",
}
BASES = {"certified": "The base point is proved to survive it.", "feasible": "The base point survives it."}
UNTRACED = "It does not touch the secure region, so its own area was not traced."
MOST_NAMED = 3


class Entry(NamedTuple):
    outage: str = ""  # none for the heading of a group
    outcome: Outcome | None = None
    waiver: Waiver | None = None
    heading: str = ""

    @property
    def limit(self) -> str:
        return self.waiver.limit if self.waiver else self.outcome.limit if self.outcome else ""


class OutageRows(NamedTuple):
    """The entries, and all that is needed to word them."""

    kind: str = "ranking"  # of `LISTS`
    entries: Sequence[Entry] = ()
    intact: Intact | None = None
    listed: frozenset[str] = frozenset()
    out: frozenset[str] = frozenset()
    skip_empty: bool = False

    def left_out(self, entry: Entry) -> bool:
        outcome = entry.outcome
        skipped = self.skip_empty and outcome is not None and outcome.status != "ok"
        return skipped or (outcome is not None and entry.outage not in self.listed)

    def text(self, entry: Entry, column: int) -> str:
        if column == 0:
            return entry.heading or label_of(entry.outage)
        return self._figures(entry)[column - 1]

    def details(self, entry: Entry) -> str:
        outcome, words = entry.outcome, named([entry.outage])
        title = f"{words}." if "=" in entry.outage else f"{words[:1].upper()}{words[1:]}."
        if outcome is None:
            waiting = entry.outage in self.listed
            return f"{title} {'It is waiting to be screened.' if waiting else 'Tick it to screen it.'}"
        if entry.waiver:
            return f"{title} {entry.waiver}. Its sensitivity to the axes is {entry.waiver.sensitivity:.2g}%."
        if outcome.status == "split":  # its note names it
            return outcome.note
        cut_off = outcome.cut_off.sentence if outcome.cut_off else ""
        waived = [waiver.limit for waiver in outcome.waived]
        sentences = [
            title,
            cut_off if cut_off not in outcome.note else "",
            waived and f"Waived: {in_words(waived, MOST_NAMED, 'other')}.",
            BASES.get(outcome.base or "") if outcome.traced else UNTRACED,
            outcome.note,
        ]
        return " ".join(sentence for sentence in sentences if isinstance(sentence, str) and sentence)

    def _figures(self, entry: Entry) -> tuple[str, str]:
        outcome, waiver = entry.outcome, entry.waiver
        if outcome is None:
            return "…" * (entry.outage in self.listed), ""
        if waiver:
            return number(
                waiver.value, 3 if waiver.unit == "p.u." else power_decimals(waiver.value, 1)
            ), waiver.limit
        if (cut_off := outcome.cut_off) and self.kind == "cut_off":
            buses = ", ".join(map(str, cut_off.buses))
            return power_text(_lost_mw(outcome)), f"On an axis: {buses}" if cut_off.on_axes else buses
        share = outcome.share_lost(self.intact) if self.intact else None
        lost = "" if share is None else f"{min(share, 0.999):.1%}" if outcome.status == "ok" else "all"
        return lost, outcome.limit or (f"Cuts off {power_text(_lost_mw(outcome), 0)} MW" if cut_off else "")


def entries_of(
    kind: str, ranking: Sequence[Outcome], every: Iterable[str], wanted: str, criteria: Criteria
) -> list[Entry]:
    """`every` outage that may be listed, as far as it matches the `wanted` words."""
    words = _words(wanted)
    found = dict.fromkeys(outage for outage in every if not words or _matches(outage, words))
    outcomes = [outcome for outcome in ranking if outcome.outage in found]
    if kind == "waived":
        return _waived(outcomes, criteria)
    if kind == "cut_off":
        cutting = sorted((each for each in outcomes if each.cut_off), key=_lost_mw, reverse=True)
        return [
            Entry(heading=f"They cut off buses ({len(cutting):,})"),
            *(Entry(o.outage, o) for o in cutting),
        ]
    groups: dict[str, list[Entry]] = {title: [] for title in GROUPS.values()}
    for outcome in outcomes:
        groups[GROUPS[outcome.status if outcome.traced else "untraced"]].append(
            Entry(outcome.outage, outcome)
        )
        del found[outcome.outage]
    groups["Not screened"] = [Entry(outage) for outage in found]
    return list(_under_headings(groups))


def _waived(outcomes: Sequence[Outcome], criteria: Criteria) -> list[Entry]:
    slight: list[Entry] = []
    incurable: list[Entry] = []
    for outcome in outcomes:
        for waiver in outcome.waived:
            (incurable if criteria.is_incurable(waiver) else slight).append(
                Entry(outcome.outage, outcome, waiver)
            )
    groups = {"No point cures them all": incurable, "The axes hardly move them": slight}
    return list(_under_headings(groups)) or [Entry(heading="Nothing is waived")]


def _under_headings(groups: dict[str, list[Entry]]) -> Iterator[Entry]:
    for title, entries in groups.items():
        if entries:
            yield Entry(heading=f"{title} ({len(entries):,})")
            yield from entries


def _lost_mw(outcome: Outcome) -> float:
    return abs(outcome.cut_off.load) + abs(outcome.cut_off.generation) if outcome.cut_off else 0.0


@lru_cache(2**15)
def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", text.lower()))


def _matches(outage: str, words: Sequence[str]) -> bool:
    """Each word must be one of its buses or of its name, in any order. The last may be unfinished."""
    parts, (*whole, last) = _words(outage), words
    return all(word in parts for word in whole) and any(
        part.startswith(last) for part in parts if part not in whole
    )
