"""What branches are called: in limits, in lists and in outages."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..case import columns as col
from ..case import imported
from ..case.model import Case

IDENTIFIER = r"[^\s,:#]{1,16}"
"""A circuit or unit identifier that can be typed in a list of outages."""
WINDING = " winding "
_USUAL = ("", "1")  # the circuit identifier of nearly every lone branch, which would only be clutter


def branch_elements(case: Case) -> list[tuple[tuple[int, ...], str, list[int]]]:
    """The buses, circuit identifier and branch rows of each line or transformer, in the file's order."""
    stars = {star: tuple(buses) for star, *buses in imported.table(case, "star").astype(np.int64).tolist()}
    circuits, elements = imported.texts(case, "circuit"), []
    windings: dict[int, list[int]] = {}
    for row, (f, t) in enumerate(case.branch[:, [col.F_BUS, col.T_BUS]].astype(np.int64).tolist()):
        star, rows = t if t in stars else f, [row]
        if star in windings:
            windings[star].append(row)
            continue
        if star in stars:
            windings[star] = rows
        elements.append((stars.get(star, (f, t)), circuits[row] if row < len(circuits) else "", rows))
    return elements


def elements_by_buses(case: Case) -> Mapping[tuple[int, ...], list[tuple[str, list[int]]]]:
    """The circuit identifiers and rows of the lines or transformers between each sorted set of buses."""
    return _elements_by_buses(_Wiring(case))


def branch_labels(case: Case) -> tuple[str, ...]:
    """`F-T` for each row of the branch table, and `F-T:2` for the second between the same buses.

    Where the file has circuit identifiers it is `F-T#B`, and a three-winding transformer's rows are
    `I-J-K winding 2`. Branches out of service are counted, so that a label survives an outage.
    """
    return _branch_labels(_Wiring(case))


class _Wiring:
    """Equal for cases whose branches have the same names, as a case has before and after any outage."""

    def __init__(self, case: Case) -> None:
        self.case, ends = case, case.branch[:, [col.F_BUS, col.T_BUS]]
        self._key = ends.tobytes(), imported.table(case, "star").tobytes(), imported.texts(case, "circuit")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Wiring) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


@lru_cache(maxsize=2)
def _elements_by_buses(wiring: _Wiring) -> dict[tuple[int, ...], list[tuple[str, list[int]]]]:
    found: dict[tuple[int, ...], list[tuple[str, list[int]]]] = {}
    for buses, circuit, rows in branch_elements(wiring.case):
        found.setdefault(tuple(sorted(buses)), []).append((circuit, rows))
    return found


@lru_cache(maxsize=2)
def _branch_labels(wiring: _Wiring) -> tuple[str, ...]:
    case = wiring.case
    elements, labels = branch_elements(case), [""] * len(case.branch)
    parallel: defaultdict[frozenset[int], Counter[str]] = defaultdict(Counter)
    for buses, circuit, _ in elements:
        parallel[frozenset(buses)][circuit.lower()] += 1
    seen: Counter[frozenset[int]] = Counter()
    for buses, circuit, rows in elements:
        between, label = frozenset(buses), "-".join(map(str, buses))
        seen[between] += 1
        circuits = parallel[between]
        needless = circuit in _USUAL and circuits.total() == 1
        if not needless and circuits[circuit.lower()] == 1 and re.fullmatch(IDENTIFIER, circuit):
            label += f"#{circuit}"
        elif seen[between] > 1:
            label += f":{seen[between]}"
        for row in rows:
            labels[row] = label if len(buses) == 2 else f"{label}{WINDING}{_winding(case, row, buses, rows)}"
    return tuple(labels)


def _winding(case: Case, row: int, buses: tuple[int, ...], rows: list[int]) -> int:
    if len(rows) == len(buses) > len(set(buses)):  # two windings at one bus go by their order
        return rows.index(row) + 1
    return 1 + next(at for at, bus in enumerate(buses) if bus in case.branch[row, [col.F_BUS, col.T_BUS]])


def outage_of(label: str) -> str:
    """The outage that takes a branch out: for a winding, that of its whole transformer."""
    return label.partition(WINDING)[0]
