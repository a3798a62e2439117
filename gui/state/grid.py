"""What is known of the study's case whatever the axes: its buses, its diagram and any import's check."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache
from PySide6.QtCore import QObject, Signal

from ...core.arrays import Floats, Ints
from ...core.basepoint.selfcheck import SelfCheck, before_solving, self_check
from ...core.case import columns as col
from ...core.case.model import Case
from ...core.network.labels import branch_labels
from ...core.network.layout import bus_positions
from ...core.network.model import Network, build_network
from ...core.progress import Progress
from ...core.section.result import Section
from ...core.section.suggest import BusInfo, bus_list
from ..process.worker import Worker


class DrawnBranches(NamedTuple):
    rows: Ints  # in the case's table
    f: Ints
    t: Ints
    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CaseOverview:
    network: Network  # intact, at the file's own set-points
    buses: tuple[BusInfo, ...]
    positions: Floats | None = None

    @cached_property
    def branches(self) -> DrawnBranches:
        """With those that are open in the file, which an operator may close."""
        case, numbers = self.network.case, self.network.numbers
        ends, order = case.branch[:, [col.F_BUS, col.T_BUS]], np.argsort(numbers)
        rows, labels = np.flatnonzero(np.isin(ends, numbers).all(axis=1)), branch_labels(case)
        f, t = order[np.searchsorted(numbers, ends[rows].T, sorter=order)]
        return DrawnBranches(rows, f, t, tuple(labels[row] for row in rows))


class GridState(QObject):
    changed = Signal()
    checked = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.overview: CaseOverview | None = None
        self.check: SelfCheck | None = None  # of an imported case
        self.worker, self.checker = Worker(self), Worker(self)
        self._case: Case | None = None
        self._dispatched: Network | None = None
        self._layouts: LRUCache[bytes, Floats] = LRUCache(8)  # touched only on the worker's thread

    def follow(self, case: Case, section: Section | None) -> None:
        """The buses' MW are those of the section's base point, once there is one."""
        other_case = case != self._case
        dispatched = None if other_case else self._dispatched
        if section:
            dispatched = (
                section.base_point.flow.network if section.base_point.origin == "redispatched" else None
            )
        if other_case or dispatched is not self._dispatched:
            self._case, self._dispatched = case, dispatched
            if other_case:
                self._show(None)
                self._check(case)
            # The picture reports a case that has no network, and once is enough.
            self.worker.stream(partial(self._overviews, case, dispatched), self._show, lambda error: None)

    def _check(self, case: Case) -> None:
        self.checker.cancel()
        self._show_check(before_solving(case))
        if self.check:
            self.checker.submit(lambda _: self_check(case), self._show_check, lambda error: None)

    def _show_check(self, check: SelfCheck | None) -> None:
        self.check = check
        self.checked.emit()

    def _overviews(
        self, case: Case, dispatched: Network | None, progress: Progress
    ) -> Iterator[CaseOverview]:
        network = build_network(case)
        overview = CaseOverview(network, bus_list(dispatched or network))
        wiring = np.r_[network.size, network.f, network.t].tobytes()
        if wiring not in self._layouts:
            yield overview
            self._layouts[wiring] = bus_positions(network, progress)
        yield replace(overview, positions=self._layouts[wiring])

    def _show(self, overview: CaseOverview | None) -> None:
        self.overview = overview
        self.changed.emit()
