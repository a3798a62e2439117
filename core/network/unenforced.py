"""The limits that a case has and a verdict does not hold to, and the kinds that are on and limit nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Bools, Floats
from ..wording import either, in_words
from .limits import (
    KINDS,
    RESERVE,
    TOLERANCE,
    Limit,
    Limits,
    LimitTable,
    Reading,
    limit_table,
    reactive_switch,
)
from .monitoring import Monitoring
from .sharing import generator_room

GENERATOR_KINDS = ("q", "slack", "p")
REASONS = {"off": "switched off", "unmonitored": "not monitored", "fixed": "not enforced"}
"""`fixed` is the P range of a generator that neither an axis nor the balance takes further that way."""
KIND_NAMES = {
    "v": "voltage limits",
    "angle": "angle limits",
    "q": "reactive limits",
    "flow": "branch ratings",
    "slack": "slack limits",
    "p": "generator P limits",
}
MOST_NAMED = 3


class Breach(NamedTuple):
    """A limit that is broken, and that the verdict does not hold to."""

    reading: Reading
    reason: str  # a key of `REASONS`

    def __str__(self) -> str:
        return f"{self.reading} ({REASONS[self.reason]})"


@dataclass(frozen=True, eq=False)
class AllLimits:
    """Every limit of a network, whatever is switched on or monitored."""

    table: LimitTable
    unenforced: Bools  # (2, rows): the lower and upper sides that are neither enforced nor named as waived
    limits: Limits  # those that are chosen
    model: str

    def breaches(self, values: Floats) -> tuple[Breach, ...]:
        """The worst first."""
        table = self.table
        past = np.array([table.lower - values, values - table.upper]) > TOLERANCE
        rows = np.flatnonzero((past & self.unenforced).any(axis=0))
        readings = (table.reading(row, values) for row in rows[np.argsort(table.margins(values)[rows])])
        return tuple(Breach(reading, self._reason(reading.limit)) for reading in readings)

    def generators_past(self, values: Floats) -> Bools:
        """The rows of the generators that are past a limit, enforced or not."""
        past = np.zeros(len(self.table), bool)
        for kind in GENERATOR_KINDS:
            past[self.table.rows[kind]] = True
        return past & (self.table.excess(values) > TOLERANCE)

    def _reason(self, limit: Limit) -> str:
        network, switch = self.table.network, limit.kind
        if switch == "q" and limit.element in network.numbers[network.ref]:
            switch = reactive_switch(self.model)
        if switch not in self.limits.kinds:
            return "off"
        return (
            "fixed" if switch == "p" and limit.label not in self.limits.monitoring.ignored else "unmonitored"
        )


_FOUND: WeakKeyDictionary[LimitTable, AllLimits] = WeakKeyDictionary()


def all_limits(enforced: LimitTable) -> AllLimits:
    """Kept for as long as the table lives, since a drag asks on every frame."""
    if (found := _FOUND.get(enforced)) is None:
        table = _every_limit(enforced)
        found = _FOUND[enforced] = AllLimits(table, ~_held(table, enforced), enforced.limits, enforced.model)
    return found


def worst_breaches(states: Iterable[Sequence[Breach]]) -> tuple[Breach, ...]:
    """Of several states: each limit once, where it is broken most."""
    worst: dict[Limit, Breach] = {}
    for each in sorted(chain.from_iterable(states), key=lambda each: each.reading.margin):
        worst.setdefault(each.reading.limit, each)
    return tuple(worst.values())


def absent_kinds(enforced: LimitTable) -> tuple[str, ...]:
    """The kinds that are switched on, and of which the case has no limit at all."""
    table, network = all_limits(enforced).table, enforced.network
    has = {kind: bool(table.elements(kind).size) for kind in KINDS}
    has["q"] |= bool(np.isfinite([enforced.switching.lower, enforced.switching.upper]).any())
    has["p"] |= has["slack"]
    if reactive_switch(enforced.model) == "slack":
        has["slack"] |= bool(np.isin(network.ref, table.elements("q")).any())
    return tuple(kind for kind in KINDS if kind in enforced.limits.kinds and not has[kind])


def unchecked_kinds(enforced: LimitTable) -> tuple[str, ...]:
    """Of the two kinds that planning criteria speak of, those that the case has and that are switched off."""
    table = all_limits(enforced).table
    return tuple(k for k in ("v", "flow") if k not in enforced.limits.kinds and table.elements(k).size)


def kinds_in_words(kinds: tuple[str, ...], joint: str = "and") -> str:
    names = [KIND_NAMES[kind] for kind in kinds]
    return either(names) if joint == "or" else in_words(names, len(names), "")


def absent_in_words(kinds: tuple[str, ...]) -> str:
    """A sentence, or nothing if there are none."""
    if not kinds:
        return ""
    return f"The case has no {kinds_in_words(kinds, 'or')}, so switching them on checks nothing."


def reasons_in_words(breaches: Sequence[Breach]) -> str:
    """Such as `switched off or not monitored`."""
    given = {each.reason for each in breaches}
    return " or ".join(words for reason, words in REASONS.items() if reason in given)


def breaches_in_words(breaches: Sequence[Breach], where: str = "", most: int = MOST_NAMED) -> str:
    """A sentence, or nothing if there are none. A lone one comes with its figures."""
    if not breaches:
        return ""
    names = in_words([each.reading.limit.label for each in breaches], most, "other limit")
    if len(breaches) == 1 and most > 1:
        names += f" ({breaches[0].reading.figures})"
    return f"Broken{where and ' '}{where} but {reasons_in_words(breaches)}: {names}."


def _every_limit(enforced: LimitTable) -> LimitTable:
    network, limits = enforced.network, enforced.limits
    # A band in percent only lies around the base point while it is on.
    percent = limits.band_percent if "v" in limits.kinds else None
    table = limit_table(
        network,
        replace(limits, kinds=frozenset(KINDS), band_percent=percent, monitoring=Monitoring()),
        enforced.base_vm,
        moved=np.setdiff1d(np.flatnonzero(network.generating), network.ref),
        criteria=replace(enforced.criteria, drop=None),
    )
    lower, upper = table.lower.copy(), table.upper.copy()
    saturating = table.rows["q"].start + np.flatnonzero(
        np.isin(table.elements("q"), enforced.switching.buses)
    )
    lower[saturating], upper[saturating] = -np.inf, np.inf  # they hold their limit, and never pass it
    return replace(table, lower=lower, upper=upper, sharing=enforced.sharing).without(())


def _held(table: LimitTable, enforced: LimitTable) -> Bools:
    """(2, rows): the sides of the table that the verdict speaks for."""
    network, held = table.network, np.zeros((2, len(table)), bool)
    bounded = np.isfinite([enforced.lower, enforced.upper])
    for kind in KINDS:
        for same in ("slack", "p") if kind in ("slack", "p") else (kind,):  # both bound a bus's output
            for side in (0, 1):
                elements = enforced.elements(same)[bounded[side, enforced.rows[same]]]
                held[side, table.rows[kind]] |= np.isin(table.elements(kind), elements)
    if (sharing := enforced.sharing) is not None:  # the reserve stands for the ranges of those that share it
        up, down = generator_room(network)
        for side, shares in enumerate(((down > 0) & (sharing.down > 0), (up > 0) & (sharing.up > 0))):
            islands = enforced.elements(RESERVE)[bounded[side, enforced.rows[RESERVE]]]
            covered = shares & np.isin(network.islands, islands)
            for kind in ("slack", "p"):
                held[side, table.rows[kind]] |= covered[table.elements(kind)]
    for limit in (Limit.named(waiver.limit) for waiver in enforced.waived):
        if (row := table.row_of(limit)) is not None:
            held[int(limit.side == "upper"), row] = True
    return held
