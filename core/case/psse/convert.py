"""From PSS/E's records to the fields of a case, with a sentence on whatever cannot be kept as it is."""

from collections import Counter

import numpy as np

from ...progress import Progress
from .. import columns as col
from ..contents import STAGE, Contents, Origin
from ..imported import Imported, imported_fields
from .draft import Draft, add_load, add_shunt, is_energised, some_buses, stored_vm
from .lines import PARSING_SHARE
from .links import add_links
from .machines import add_generators
from .records import Record, Records
from .state import place_star_points, stored_surplus
from .switches import DEFAULT_THRESHOLD, join_buses
from .transformers import add_transformers

_IDENTIFIED_BY = {
    "load": "loadid",
    "fixshunt": "shntid",
    "generator": "machid",
    "acline": "ckt",
    "transformer": "ckt",
}


def contents_of(records: Records, notes: tuple[str, ...], progress: Progress) -> Contents:
    draft = Draft(records)
    with np.errstate(all="ignore"):  # absurd values are refused by the checks that every case passes
        for add in (_add_loads, _add_shunts, add_generators, _add_lines, add_transformers):
            progress(STAGE, PARSING_SHARE)
            add(draft)
        unknown = add_links(draft)
        _settle_load_bus_generators(draft, unknown)
        joined = join_buses(draft)
        balanced = sorted({joined.get(int(number), int(number)) for number in unknown})
        surplus = stored_surplus(draft)
        for number in balanced:
            add_load(draft.by_number[number], surplus[number])
        place_star_points(draft)
        _remark_on_the_file(draft)
        found = Imported(
            format=f"PSS/E {records.form} {records.version}",
            solved=draft.solved,
            frozen=draft.frozen,
            circuits=draft.circuits,
            units=[record.identifier("machid") for record in records["generator"]],
            end_shunts=draft.shunt_table(),
            stars=draft.stars,
            joined=joined,
            balanced=balanced,
            emergency_band=np.array(draft.emergency_band),
            areas={record.whole("iarea"): record.texts.get("arname", "") for record in records["area"]},
            zones={record.whole("izone"): record.texts.get("zoname", "") for record in records["zone"]},
        )
        fields = imported_fields(draft.table("bus"), draft.table("gen"), draft.table("branch"), found)
    fields |= {"baseMVA": draft.base_mva, "bus_name": draft.bus_names}
    origin = Origin(
        records.source, {name: (f"{records.source}, line", draft.lines[name]) for name in col.NAMES}
    )
    titles = filter(None, (records.heading.texts.get(title) for title in ("title1", "title2")))
    return Contents(origin, fields, "\n".join(titles), notes)


def _add_loads(draft: Draft) -> None:
    by_current = netted = 0
    for record in draft.records["load"]:
        bus = draft.bus_of(record)
        if not record.in_service:
            continue
        current = record.pair("ip", "iq")
        generation = record.pair("dgenp", "dgenq") * record.code("dgenm", (0, 1), 0)
        add_load(bus, record.pair("pl", "ql") + current * stored_vm(bus) - generation)
        add_shunt(bus, record.pair("yp", "yq"))  # YQ is a susceptance: negative for an inductive load
        by_current += bool(current) and is_energised(bus)
        netted += bool(generation) and is_energised(bus)
    draft.freeze(by_current, "constant-current load", "fixed at the power drawn at the stored voltage")
    draft.freeze(netted, "distributed generator", "taken off the load")


def _add_shunts(draft: Draft) -> None:
    for record in draft.records["fixshunt"]:
        add_shunt(draft.bus_of(record), record.pair("gl", "bl") * record.in_service)
    automatic = 0
    for record in draft.records["swshunt"]:
        bus = draft.bus_of(record)
        add_shunt(bus, 1j * record.number("binit", 0) * record.in_service)
        automatic += record.code("modsw", range(7), 1) > 0 and record.in_service and is_energised(bus)
    draft.freeze(automatic, "switched shunt", "held at the stored susceptance")


def _add_lines(draft: Draft) -> None:
    def ends(record: Record) -> list[list[float]]:
        return [draft.bus_of(record, end) for end in ("ibus", "jbus")]

    for record in draft.records["acline"]:
        impedance = complex(record.number("rpu", 0), record.number("xpu"))
        shunts = record.pair("gi", "bi"), record.pair("gj", "bj")
        branch = draft.add_branch(record, ends(record), impedance, "rate", record.in_service, shunts)
        branch[col.BR_B] = record.number("bpu", 0)
    for record in draft.records["sysswd"]:
        closed = record.code("stat", (0, 1, 2), 1) > 0  # 2 is stuck closed
        draft.add_branch(record, ends(record), 1j * record.number("xpu", DEFAULT_THRESHOLD), "rate", closed)


def _settle_load_bus_generators(draft: Draft, unknown: set[float]) -> None:
    """PSS/E ignores a generator at a bus of type 1, and other programs run it. A solved file shows which."""
    output: dict[int, complex] = {}
    for gen in draft.gen:
        number = int(gen[col.GEN_BUS])
        if gen[col.GEN_STATUS] and draft.by_number[number][col.BUS_TYPE] == col.PQ:
            output[number] = output.get(number, 0) + complex(gen[col.PG], gen[col.QG])
    surplus = stored_surplus(draft) if output and draft.solved else {}
    ignored = {
        number
        for number, power in output.items()
        if not surplus or number in unknown or abs(surplus[number] - power) < abs(surplus[number])
    }
    for gen in draft.gen:
        gen[col.GEN_STATUS] *= gen[col.GEN_BUS] not in ignored
    if ignored:
        draft.frozen.append(f"Generators at {some_buses(ignored)} are off, as in PSS/E at a bus of type 1.")
    for pinned in draft.pinned:
        draft.by_number[int(pinned)][col.BUS_TYPE] = col.PQ


def _remark_on_the_file(draft: Draft) -> None:
    records = draft.records
    by_current = {
        False: records.heading.number("nxfrat", 0) > 0,
        True: records.heading.number("xfrrat", 0) > 0,
    }
    rated = (b for b in draft.branch if b[col.BR_STATUS] and b[col.RATE_A] > 0)
    count = sum(by_current[bool(branch[col.TAP])] for branch in rated)
    draft.freeze(count, "current rating", "checked as MVA, which allows too much at a low voltage")
    draft.freeze(len(records["msline"]), "multi-section line", "each section is an outage of its own")
    seen = Counter(
        (
            table,
            record.identifier(name),
            *sorted(abs(record.number(end, 0)) for end in ("ibus", "jbus", "kbus")),
        )
        for table, name in _IDENTIFIED_BY.items()
        for record in records[table]
    )
    draft.freeze(seen.total() - len(seen), "repeated identifier", "all are kept, where PSS/E keeps the last")
    if records.heading.code("ic", (0, 1), 0):
        draft.frozen.append(
            "The file is marked as changes to another case (IC = 1), but was read as a whole."
        )
