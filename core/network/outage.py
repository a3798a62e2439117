"""Taking a branch or a bus's generators out of service."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints
from ..case import columns as col
from ..case.model import Case
from ..case.topology import IslandError
from ..errors import GridleewayError
from .model import Network, branch_labels, build_network

_OUTAGE = re.compile(r"(?:gen:(?P<bus>\d{1,15})|(?P<f>\d{1,15})-(?P<t>\d{1,15}))(?::(?P<nth>\d{1,6}))?")


class SplitError(GridleewayError):
    """An outage cuts some buses off from every slack bus."""


def network_without(intact: Network, outages: Sequence[str], on_axes: Collection[int] = ()) -> Network:
    """The network after the outages, with the same buses.

    If a slack bus loses its generators, the first PV bus takes over, as in MATPOWER. The buses
    numbered in `on_axes` are passed over, since an axis needs a power that can be set.
    """
    case = with_outages(intact.case, outages)
    generating = np.isin(intact.numbers, case.gen[case.gen[:, col.GEN_STATUS] > 0, col.GEN_BUS])
    if not generating[intact.ref].all():
        case = _with_heirs(intact, case, generating, on_axes)
    try:
        return build_network(case)
    except IslandError as error:
        cause = str(error)
        raise SplitError(f"Losing {named(outages)} splits the grid: {cause[0].lower()}{cause[1:]}") from None


def _with_heirs(intact: Network, case: Case, generating: Bools, on_axes: Collection[int]) -> Case:
    island = intact.islands
    bus, slacks = case.bus.copy(), intact.ref[generating[intact.ref]].tolist()
    able = intact.pv[generating[intact.pv] & ~np.isin(intact.numbers[intact.pv], list(on_axes))]
    for lost in intact.ref[~generating[intact.ref]]:
        bus[intact.bus_rows[lost], col.BUS_TYPE] = col.PQ
        if island[lost] in island[slacks]:
            continue
        heirs = able[island[able] == island[lost]]
        if not heirs.size:
            raise GridleewayError(
                f"Slack bus {intact.numbers[lost]} loses its generation, and no PV bus"
                f"{' off the axes' if on_axes else ''} is left to take over."
            )
        bus[intact.bus_rows[heirs[0]], col.BUS_TYPE] = col.REF
        slacks.append(heirs[0])
    return replace(case, bus=bus)


def generator_outages(network: Network) -> tuple[str, ...]:
    """One for each generator in service. A branch's outage is its label."""
    buses = network.case.gen[:, col.GEN_BUS].astype(np.int64).tolist()
    live, seen = set(network.gen_rows.tolist()), Counter[int]()
    count, outages = Counter(buses[row] for row in live), []
    for row, bus in enumerate(buses):
        seen[bus] += 1
        if row in live:
            outages.append(f"gen:{bus}" if count[bus] == 1 else f"gen:{bus}:{seen[bus]}")
    return tuple(outages)


def spelled(case: Case, outages: Iterable[str]) -> tuple[str, ...]:
    """Each outage once, as the lists of branches and generators write it: `5-4:1` may become `4-5`."""
    labels, names = branch_labels(case), []
    for outage in outages:
        is_gen, rows = outage_rows(case, outage)
        if not is_gen:
            names.append(labels[rows[0]])
            continue
        bus = int(case.gen[rows[0], col.GEN_BUS])
        units = np.flatnonzero(case.gen[:, col.GEN_BUS] == bus)
        whole = np.isin(units[case.gen[units, col.GEN_STATUS] > 0], rows).all()
        names.append(f"gen:{bus}" if whole else f"gen:{bus}:{np.searchsorted(units, rows[0]) + 1}")
    return tuple(dict.fromkeys(names))


def named(outages: Iterable[str]) -> str:
    """In words, for use in a sentence."""
    names = []
    for outage in outages:
        parts = outage.strip().lower().split(":")
        if parts[0] != "gen" or len(parts) < 2:
            names.append(f"branch {':'.join(parts)}")
        else:
            names.append(f"{f'generator {parts[2]}' if parts[2:] else 'generation'} at bus {parts[1]}")
    return ", ".join(names)


def buses_of(outage: str) -> set[int]:
    """The numbers of a generator's bus, or of a branch's two ends."""
    match = _OUTAGE.fullmatch(outage.strip().lower())
    return {int(number) for number in match.group("bus", "f", "t") if number} if match else set()


def with_outages(case: Case, outages: Iterable[str]) -> Case:
    """The case with these elements switched off and its dispatch as it was.

    An outage is `F-T`, `F-T:2` for the second branch between those buses, `gen:BUS` for all
    generators at a bus, or `gen:BUS:2` for the second of them.
    """
    gen, branch = case.gen.copy(), case.branch.copy()
    for outage in outages:
        is_gen, rows = outage_rows(case, outage)
        if is_gen:
            gen[rows, col.GEN_STATUS] = 0
        else:
            branch[rows, col.BR_STATUS] = 0
    return replace(case, gen=gen, branch=branch)


def outage_rows(case: Case, outage: str) -> tuple[bool, Ints]:
    """Whether an outage is of generators, and its rows in that table of the case."""
    match = _OUTAGE.fullmatch(outage.strip().lower())
    if match is None:
        raise GridleewayError(f"'{outage}' is not an outage: write it as F-T, F-T:2 or gen:BUS.")
    is_gen = match["bus"] is not None
    if is_gen:
        rows = np.flatnonzero(case.gen[:, col.GEN_BUS] == int(match["bus"]))
        live, what = case.gen[:, col.GEN_STATUS] > 0, f"generator at bus {match['bus']}"
    else:
        ends = np.sort(case.branch[:, [col.F_BUS, col.T_BUS]], axis=1)
        rows = np.flatnonzero((ends == sorted((int(match["f"]), int(match["t"])))).all(axis=1))
        live, what = case.branch[:, col.BR_STATUS] != 0, f"branch between buses {match['f']} and {match['t']}"
    if not rows.size:
        raise GridleewayError(f"There is no {what} in {case.name}.")
    if match["nth"] or not is_gen:
        nth = int(match["nth"] or 1)
        if not 1 <= nth <= len(rows):
            raise GridleewayError(f"There is no {what} numbered {nth}: {case.name} has {len(rows)}.")
        rows = rows[nth - 1 : nth]
    if not live[rows].any():
        raise GridleewayError(f"The {what} ({outage}) is already out of service.")
    return is_gen, rows
