"""Taking branches and generators out of service."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ..arrays import Bools, Ints
from ..case import columns as col
from ..case import imported
from ..case.contents import listed, quoted
from ..case.model import Case
from ..case.topology import IslandError, in_service
from ..errors import GridleewayError
from ..wording import in_words, lower_first
from .contingency import ELEMENT, Contingency, elements_of
from .islanding import is_split, without_cut_off_parts
from .labels import branch_labels, elements_by_buses, outage_of
from .model import Network, build_network


class SplitError(GridleewayError):
    """An outage cuts some buses off from every slack bus."""


def network_without(
    intact: Network,
    outages: Sequence[str],
    on_axes: Collection[int] = (),
    moved: Collection[int] = (),
    *,
    islands: str = "refuse",
    model: str = "paper",
) -> Network:
    """The network after the outages. It has the same buses, unless `islands` drops those that are cut off.

    If a slack bus loses its generators, a PV bus takes over. The buses numbered in `on_axes` are passed
    over, since an axis needs a power that can be set. Those in `moved` take part in a transfer, so they must
    stay fed even with no load of their own.
    """
    case = with_outages(intact.case, outages, [*on_axes, *moved])
    if islands == "drop" and is_split(intact, case):
        case = without_cut_off_parts(intact, case)
        if not in_service(case)[0].any():
            raise SplitError(f"Losing {named(outages)} leaves no two buses that a generator feeds.")
    generating = np.isin(intact.numbers, case.gen[in_service(case)[1], col.GEN_BUS])
    if not generating[intact.ref].all():
        case = _with_heirs(intact, case, generating, on_axes, model)
    try:
        return build_network(case)
    except IslandError as error:
        raise SplitError(f"Losing {named(outages)} splits the grid: {lower_first(error)}") from None


def _with_heirs(intact: Network, case: Case, generating: Bools, on_axes: Collection[int], model: str) -> Case:
    """The first PV bus, as in MATPOWER. In the operator's model it is the one with most reactive room."""
    island, energised = intact.islands, in_service(case)[0][intact.bus_rows]
    bus, slacks = case.bus.copy(), intact.ref[generating[intact.ref]].tolist()
    able = intact.pv[generating[intact.pv] & ~np.isin(intact.numbers[intact.pv], list(on_axes))]
    if model == "operator":
        (lower, upper), output = intact.reactive_range, intact.gen_total(col.QG)
        able = able[np.argsort(-np.minimum(upper - output, output - lower)[able], kind="stable")]
    for lost in intact.ref[~generating[intact.ref]]:
        if energised[lost]:
            bus[intact.bus_rows[lost], col.BUS_TYPE] = col.PQ
        if island[lost] in island[slacks] or island[lost] not in island[energised]:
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


def generator_labels(case: Case) -> list[str]:
    """The outage of each row: `gen:BUS` for a bus's only generator in service, or else `gen:BUS:2`."""
    buses, live = case.gen[:, col.GEN_BUS].astype(np.int64).tolist(), in_service(case)[1].tolist()
    running, seen, labels = Counter(compress(buses, live)), Counter[int](), []
    for bus, is_live in zip(buses, live, strict=True):
        seen[bus] += 1
        labels.append(f"gen:{bus}" if is_live and running[bus] == 1 else f"gen:{bus}:{seen[bus]}")
    return labels


def generator_outages(network: Network) -> tuple[str, ...]:
    """One for each generator in service. Those of the branches are `Network.branch_outages`."""
    labels = generator_labels(network.case)
    return tuple(labels[row] for row in network.gen_rows)


def spelled(case: Case, outages: Iterable[str]) -> tuple[str, ...]:
    """Each contingency once, with its elements as the lists write them: `5-4:1` may become `4-5`."""
    labels, texts = branch_labels(case), []
    for contingency in map(Contingency.parse, outages):
        elements = dict.fromkeys(_spelled(case, labels, element) for element in contingency.elements)
        texts.append(str(replace(contingency, elements=tuple(elements))))
    return tuple(dict.fromkeys(texts))


def _spelled(case: Case, labels: Sequence[str], element: str) -> str:
    is_gen, rows = outage_rows(case, element)
    if not is_gen:
        return outage_of(labels[rows[0]])
    bus = int(case.gen[rows[0], col.GEN_BUS])
    units = np.flatnonzero(case.gen[:, col.GEN_BUS] == bus)
    whole = np.isin(units[case.gen[units, col.GEN_STATUS] > 0], rows).all()
    return f"gen:{bus}" if whole else f"gen:{bus}:{np.searchsorted(units, rows[0]) + 1}"


def named(outages: Iterable[str]) -> str:
    """In words, for use in a sentence."""
    names = []
    for contingency in map(Contingency.parse, outages):
        words = " and ".join(map(_element_named, contingency.elements))
        names.append(f"{contingency.name} ({words})" if contingency.name else words)
    return ", ".join(names)


def _element_named(element: str) -> str:
    parts = re.split("[:#]", element)
    if parts[0].lower() != "gen" or len(parts) < 2:
        return f"{'transformer' if parts[0].count('-') == 2 else 'branch'} {element}"
    return f"{f'generator {parts[2]}' if parts[2:] else 'generation'} at bus {parts[1]}"


def element_at(buses: Sequence[int | str]) -> str:
    """What one, two or three buses stand for, in words."""
    if len(buses) == 1:
        return f"generator at bus {buses[0]}"
    kind = "branch" if len(buses) == 2 else "three-winding transformer"
    return f"{kind} between buses {in_words(list(map(str, buses)), 3, 'bus')}"


def buses_of(outage: str) -> set[int]:
    """The numbers of its generators' buses, and of the buses that its lines and transformers join."""
    matches = (ELEMENT.fullmatch(outage_of(element).lower()) for element in elements_of([outage]))
    numbers = (number for match in matches if match for number in match.group("bus", "f", "t", "third"))
    return {int(number) for number in numbers if number}


def with_outages(case: Case, outages: Iterable[str], on_axes: Collection[int] = ()) -> Case:
    """The case with these elements switched off and its dispatch as it was.

    An element is `F-T`, `F-T:2` for the second branch between those buses, `I-J-K` for a three-winding
    transformer, `gen:BUS` for all generators at a bus, or `gen:BUS:2` for the second of them. `#B` in place
    of `:2` goes by the file's own identifier.
    """
    gen, branch, lost = case.gen.copy(), case.branch.copy(), np.zeros(len(case.branch), dtype=bool)
    for element in elements_of(outages):
        is_gen, rows = outage_rows(case, element)
        if is_gen:
            gen[rows, col.GEN_STATUS] = 0
        else:
            branch[rows, col.BR_STATUS], lost[rows] = 0, True
    after = imported.without_end_shunts(replace(case, gen=gen, branch=branch), np.flatnonzero(lost))
    return _with_idle_windings(after, lost & in_service(case)[2], on_axes)


def _with_idle_windings(case: Case, lost: Bools, on_axes: Collection[int]) -> Case:
    """An outage keeps every bus, so a lost transformer's star point stays on one winding, which is idle.

    So does a bus that only the transformer fed and that has no load, generator or axis, as many a tertiary.
    """
    ends, stars = case.branch[:, [col.F_BUS, col.T_BUS]], imported.table(case, "star")[:, imported.STAR]
    if not (orphans := np.intersect1d(stars, ends[lost])).size:
        return case
    _, gen_live, branch_live = in_service(case)
    bus, branch, numbers = case.bus.copy(), case.branch.copy(), case.bus[:, col.BUS_I]
    loaded = numbers[bus[:, [col.PD, col.QD]].any(axis=1)]
    in_use = np.r_[ends[branch_live].ravel(), case.gen[gen_live, col.GEN_BUS], loaded, list(on_axes)]
    for star in orphans:
        rows = np.flatnonzero(lost & (ends == star).any(axis=1))
        terminals = ends[rows].sum(axis=1) - star
        dead = ~np.isin(terminals, in_use)
        in_use = np.r_[in_use, terminals]  # or a bus that two lost transformers share would join them
        idle = np.r_[rows[~dead][:1], rows[dead]]
        branch[idle, col.BR_STATUS], branch[idle, col.BR_B] = 1, 0
        branch[idle, col.RATE_A : col.RATE_C + 1] = 0
        unfed = np.isin(numbers, [star, *terminals[dead]])
        bus[unfed, col.GS], bus[unfed, col.BS] = 0, 0
        bus[unfed, col.VMIN], bus[unfed, col.VMAX] = -np.inf, np.inf
    return replace(case, bus=bus, branch=branch)


def outage_rows(case: Case, outage: str) -> tuple[bool, Ints]:
    """Whether an outage is of generators, and its rows in that table of the case."""
    is_gen, rows, what = _element(case, outage)
    if not (case.gen[rows, col.GEN_STATUS] > 0 if is_gen else case.branch[rows, col.BR_STATUS]).any():
        raise GridleewayError(f"The {what} ({outage}) is already out of service.")
    return is_gen, rows


def element_rows(case: Case, element: str) -> tuple[bool, Ints]:
    """The same for an element that may be out of service."""
    return _element(case, element)[:2]


def _element(case: Case, outage: str) -> tuple[bool, Ints, str]:
    match = ELEMENT.fullmatch(outage.strip().lower())
    if match is None:
        further = ", F-T#CIRCUIT, I-J-K" if imported.source_format(case) else ""
        raise GridleewayError(f"'{outage}' is not an outage: write it as F-T, F-T:2{further} or gen:BUS.")
    is_gen = match["bus"] is not None
    if is_gen:
        imported.refuse_joined(case, [int(match["bus"])])
        units = dict(enumerate(imported.texts(case, "unit")))
        at_bus = np.flatnonzero(case.gen[:, col.GEN_BUS] == int(match["bus"])).tolist()
        found = [(units.get(row, ""), [row]) for row in at_bus]
        what = element_at([match["bus"]])
    else:
        ends = [number for number in match.group("f", "t", "third") if number]
        wanted = sorted(map(int, ends))
        imported.refuse_joined(case, wanted)
        found = list(elements_by_buses(case).get(tuple(wanted), ()))
        what = element_at(ends)
    if not found:
        raise GridleewayError(f"There is no {what} in {case.name}.")
    if match["identifier"]:
        found = [_identified(found, match["identifier"], what, case.name)]
    elif match["nth"] or not is_gen:
        nth = int(match["nth"] or 1)
        if not 1 <= nth <= len(found):
            raise GridleewayError(f"There is no {what} numbered {nth}: {case.name} has {len(found)}.")
        found = found[nth - 1 : nth]
    return is_gen, np.concatenate([rows for _, rows in found]), what


def _identified(
    found: list[tuple[str, list[int]]], identifier: str, what: str, name: str
) -> tuple[str, list[int]]:
    matching = [each for each in found if each[0].lower() == identifier]
    if len(matching) == 1:
        return matching[0]
    known = [own for own, _ in found if own]
    raise GridleewayError(
        f"There is {'more than one' if matching else 'no'} {what} with the identifier "
        f"{quoted(identifier.upper())}: {name} has {listed(known) if known else 'no identifiers'} there."
    )
