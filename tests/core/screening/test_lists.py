from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError
from gridleeway.core.case import columns as col
from gridleeway.core.network.contingency import Contingency, label_of
from gridleeway.core.network.outage import spelled, with_outages
from gridleeway.core.screening.lists.read import read_contingencies
from support.outages import two_units
from support.raw_files import RING, read_raw

OPEN = "OPEN LINE FROM BUS 4 TO BUS 5"


@pytest.fixture(scope="module")
def case():
    """Nine buses. Bus 2 has two units, 4-5 has a second circuit in row 10, and row 11 is out of service."""
    case = two_units()
    bus, branch = case.bus.copy(), case.branch[[*range(9), 1, 2]]
    branch[9, :2], branch[10, col.BR_STATUS], bus[[2, 5], col.BUS_AREA] = (5, 4), 0, 2
    return replace(case, bus=bus, branch=branch)


@pytest.fixture
def read(tmp_path, case):
    def read(text, suffix=".con", case=case, encoding="utf-8"):
        (path := tmp_path / f"list{suffix}").write_bytes(text.encode(encoding))
        found = read_contingencies(path, case)
        assert spelled(case, found.contingencies) == found.contingencies
        return found

    return read


def block(*statements, name="A"):
    return "\n".join([f"CONTINGENCY {name}", *statements, "END", ""])


def table(*rows):
    return "\n".join(["function chgtab = list", "define_constants;", "chgtab = [", *rows, "];"])


def off(label, row, kind="BRCH"):
    return f"{label} 0 CT_T{kind} {row} {'BR' if kind == 'BRCH' else kind}_STATUS CT_REP 0;"


@pytest.mark.parametrize(
    ("statement", "elements"),
    [
        (OPEN, "4-5"),
        ("trip\tbranch from bus   5 to bus 4 ckt '2 ' / the new one", "5-4:2"),
        ('DISCONNECT LINE FROM BUS 6 TO 3 CIRCUIT "01"/* step-up */', "3-6"),
        ("REMOVE MACHINE 2 FROM BUS 2", "gen:2:2"),
        ("Remove Unit '1' From Bus 3", "gen:3"),
        ("DISCONNECT BUS 5", "4-5,5-6,5-4:2"),
        ("DISCONNECT BUS 2", "8-2,gen:2:1,gen:2:2"),
    ],
)
def test_each_statement(read, statement, elements):
    assert read(block(statement)).contingencies == (f"A={elements}",)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_it_is_written(read, encoding):
    text = "/PSS(R)E 35\nCOM it's a comment\nBUSNUMBERS\n\n" + block(
        OPEN, "com", "REMOVE UNIT 1 FROM BUS 3", name="'Süd / O'Hare' 0.1 4 / why"
    )
    found = read((text + "END\n").replace("\n", "\r\n"), ".CON", encoding=encoding)
    assert found.contingencies == ("Süd / O'Hare=4-5,gen:3",)
    assert "go by their order: line 6 of list.CON." in found.notes[-1]


def test_an_imported_case_goes_by_its_identifiers(read, tmp_path):
    ring = read_raw(tmp_path, **RING)
    lines = (
        "OPEN LINE FROM BUS 2 TO BUS 1 CKT b",
        "OPEN BRANCH FROM BUS 5 TO BUS 2 TO BUS 3",
        "REMOVE MACHINE G1 FROM BUS 1",
    )
    assert read(block(*lines), case=ring) == (("A=1-2#B,2-3-5,gen:1",), ())
    found = read(block("OPEN THREEWINDING AT BUS 3 TO BUS 2 TO BUS 5 CKT 1"), case=ring)
    assert found.contingencies == ("A=2-3-5",) and "lost whole" in found.notes[0]
    with pytest.raises(GridleewayError, match=r"line 2.*identifier '2'.*'A' and 'B'"):
        read(block("OPEN LINE FROM BUS 1 TO BUS 2 CKT 2"), case=ring)
    windings = 1 + np.flatnonzero(ring.branch[:, :2].max(axis=1) > 5)
    assert read(table(*(off(1, row) for row in windings)), ".m", ring).contingencies == ("2-3-5",)
    with pytest.raises(GridleewayError, match=r"line 4.*one winding of 2-3-5"):
        read(table(off(1, windings[0])), ".m", ring)


@pytest.mark.parametrize(
    ("statement", "expected"),
    [("BRANCH IN AREA 2", ("3-6",)), ("TIE FROM AREA 2", ("5-6", "6-7")), ("UNIT IN AREA 2", ("gen:3",))],
)
def test_automatic_specifications(read, statement, expected):
    assert read(f"SINGLE {statement}\nEND").contingencies == expected


def test_names_stay_apart_and_come_back_from_their_text(read):
    names = ["X", "X", "'X (2)'", "'4-5#1'", "'a=1-2,b'", "L" * 90 + "1", "L" * 90 + "2", "'\a<b>'"]
    lines = [
        f"OPEN LINE FROM BUS {f} TO BUS {t}"
        for f, t in ((1, 4), (4, 5), (5, 6), (3, 6), (6, 7), (7, 8), (8, 2), (8, 9))
    ]
    found = read("".join(block(line, name=name) for line, name in zip(lines, names, strict=True)))
    labels = list(map(label_of, found.contingencies))
    assert labels[:5] == ["X", "X (2)", "X (2) (2)", "4-5 1", "a=1-2,b"] and len(set(labels)) == len(names)
    assert all(len(Contingency.parse(text).elements) == 1 for text in found.contingencies)


def test_nothing_is_skipped_silently(read):
    out = "OPEN LINE FROM BUS 5 TO BUS 6 CKT 2"
    found = read(block(out, OPEN) + block(OPEN) + block(out, name="B") + block(name="C"))
    assert found.contingencies == ("A=4-5",)
    assert found.notes[1:] == (
        "Skipped as already out of service: lines 2 and 9 of list.con.",
        "Skipped as a repeat of an earlier contingency: line 5 of list.con.",
        "Skipped as taking nothing out: line 11 of list.con.",
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (block(OPEN, "SET BUS 5 LOAD TO 0 MW"), "line 3, 'SET BUS 5 LOAD TO 0 MW': only the loss"),
        (block(f"{OPEN} CKT 1 2"), "line 2.*only the loss"),
        (block("OPEN LINE FROM BUS 'NORTH 230' TO BUS 'SOUTH 230'"), "bus numbers"),
        (block(f"{OPEN} CKT 3"), "line 2.*identifier '3'.*counts 2"),
        (block("OPEN LINE FROM BUS 1 TO BUS 9"), "line 2.*no branch between buses 1 and 9"),
        (block("DISCONNECT BUS 77"), "no bus 77"),
        (block("REMOVE UNIT 1 FROM BUS 5"), "no generator at bus 5"),
        (f"CONTINGENCY A\n{OPEN}\n" + block(OPEN), "line 1.*no END"),
        (f"CONTINGENCY A\n{OPEN}", "line 1.*no END"),
        (block(OPEN) + "END\n" + block(OPEN), "line 5.*follows the END"),
        (OPEN, "line 1.*only a CONTINGENCY"),
        ("SINGLE BRANCH IN SUBSYSTEM 'ALL'", "line 1.*another file"),
        ("SINGLE BRANCH IN ZONE 9", "is in ZONE 9"),
        ("COM nothing\nEND", "takes out nothing"),
    ],
)
def test_what_is_not_understood_is_refused_by_its_line(read, text, words):
    with pytest.raises(GridleewayError, match=f"^list.con.*{words}"):
        read(text)


def test_a_change_table_groups_its_rows_by_label(read):
    rows = (
        off(7, 2),
        off(1, 4, "GEN"),
        off(7, 10),
        off(2, 11),
        "3 0.1 1 3 2 1 4",
        "4 0 CT_TGEN 3 GEN_STATUS CT_REL 0",
    )
    assert read(table(*rows), ".m") == (
        ("Contingency 7=4-5,5-4:2", "gen:2:2", "Contingency 3=3-6,gen:3", "gen:3"),
        ("Skipped as already out of service: line 7 of list.m.",),
    )


def test_a_change_table_takes_out_exactly_its_rows(read, case):
    rng = np.random.default_rng(0)
    for _ in range(10):
        branches, units = rng.choice(10, 3), rng.choice(4, 2)
        rows = *(off(1, row + 1) for row in branches), *(off(1, row + 1, "GEN") for row in units)
        after = with_outages(case, read(table(*rows), ".m").contingencies)
        assert set(np.flatnonzero(after.branch[:, col.BR_STATUS] == 0)) == {*branches, 10}
        assert set(np.flatnonzero(after.gen[:, col.GEN_STATUS] == 0)) == set(units)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(off(1, 1), "2 0 CT_TBRCH 1 RATE_A CT_REP 0;"), "line 5, '2 0 CT_TBRCH 1 RATE_A.*only outages"),
        (table("1 0 CT_TBRCH 11 BR_STATUS CT_REP 1"), "line 4.*only outages"),
        (table("1 0 CT_TLOAD 5 CT_LOAD_ALL_PQ CT_REL 0"), "line 4.*only outages"),
        (table(off(1, 12)), "line 4.*no row 12"),
        (table(off(1, 0)), "line 4.*no row 0"),
        (table(off(1, 1.5)), "line 4.*no row 1.5"),
        (table(off("NaN", 1)), "line 4.*label"),
        (table(off(1, 1), off(2, 1, "LINE")), "line 5.*CT_TLINE"),
        (table(off(1, 1), off(2, 2), "3 0 3"), "line 6.*3 columns"),
        (table(off(1, 1)) + "\nchgtab = [chgtab; 2 0 3 99 11 1 0; chgtab] + 0;", "row 2: .*no row 99"),
        ("function mpc = list\nmpc.baseMVA = 100;", "not a change table"),
    ],
)
def test_a_change_that_is_no_outage_is_refused_by_its_line(read, text, words):
    with pytest.raises(GridleewayError, match=f"^list.m.*{words}"):
        read(text, ".m")


def test_a_table_for_another_case_is_noted_and_another_suffix_refused(read):
    text = table(off(1, 1)).replace("define", "% This table is for use with case_ACTIVSg200.\ndefine")
    assert "is for case_ACTIVSg200" in read(text, ".m").notes[0]
    with pytest.raises(GridleewayError, match=r"\.con file or"):
        read(block(OPEN), ".txt")
