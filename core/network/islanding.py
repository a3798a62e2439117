"""The part of a grid that an outage cuts off."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Ints
from ..case import columns as col
from ..case.model import Case
from ..case.topology import in_service, parts_of
from ..wording import LEAST_POWER, buses_in_words, power_text
from .model import Network


@dataclass(frozen=True)
class CutOff:
    buses: tuple[int, ...]
    load: float  # MW, at the base point
    generation: float
    on_axes: tuple[int, ...] = ()  # those of the buses that an axis moves

    @classmethod
    def between(cls, intact: Network, network: Network, moved: Collection[int] = ()) -> "CutOff | None":
        """`moved` are the numbers of the buses on the axes."""
        lost = ~np.isin(intact.numbers, network.numbers)
        buses = intact.numbers[lost & ~intact.is_star]
        load, generation = (
            float(power[lost].sum() * intact.base_mva)
            for power in (intact.load.real, intact.gen_total(col.PG))
        )
        on_axes = buses[np.isin(buses, list(moved))]
        return cls(tuple(buses.tolist()), load, generation, tuple(on_axes.tolist())) if buses.size else None

    @property
    def sentence(self) -> str:
        powers = [f"{power_text(mw)} MW of {what}" for mw, what in self._powers if abs(mw) >= LEAST_POWER]
        lost = " and ".join(powers) or "no load or generation"
        text = f"It cuts off {buses_in_words(self.buses)}, with {lost}."
        if self.on_axes:
            text += f" An axis moves {buses_in_words(self.on_axes)}, so that part of the move is lost too."
        return text

    @property
    def remark(self) -> str:
        """The sentence, where it does not follow the outage's name."""
        return self.sentence.replace("It cuts", "The outage cuts", 1)

    @property
    def _powers(self) -> tuple[tuple[float, str], ...]:
        return (self.load, "load"), (self.generation, "generation")


def is_split(intact: Network, case: Case) -> bool:
    """Whether the case after an outage has a part without any slack bus of the intact grid."""
    part = _parts_after(intact, case)
    return not np.isin(part, part[intact.ref]).all()


def without_cut_off_parts(intact: Network, case: Case) -> Case:
    """The case after an outage, with each of the intact islands reduced to its main part.

    That is the part with most load, and then most buses, among those in which a generator holds a voltage.
    """
    part, gen_live = _parts_after(intact, case), in_service(case)[1]
    holding = np.intersect1d(intact.regulated, intact.gen_bus[gen_live[intact.gen_rows]])
    load, size = np.bincount(part, np.maximum(intact.load.real, 0)), np.bincount(part)
    main = [
        max(np.unique(part[holding[intact.islands[holding] == island]]), key=lambda at: (load[at], size[at]))
        for island in np.unique(intact.islands[holding])
    ]
    bus = case.bus.copy()
    bus[intact.bus_rows[~np.isin(part, main) | (size[part] == 1)], col.BUS_TYPE] = col.ISOLATED
    return replace(case, bus=bus)


def _parts_after(intact: Network, case: Case) -> Ints:
    kept = in_service(case)[2][intact.branch_rows]
    return parts_of(intact.size, intact.f[kept], intact.t[kept])
