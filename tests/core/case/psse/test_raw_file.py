"""The syntax of RAW and RAWX, and each version's columns."""

import json
import random
import re

import pytest

from gridleeway.core import GridleewayError
from gridleeway.core.basepoint.selfcheck import self_check
from gridleeway.core.case import columns as col
from gridleeway.core.case import imported
from gridleeway.core.case.psse import records
from gridleeway.core.network.model import build_network
from support.raw_files import PLAIN, RING, raw_text, read_raw

NINE = "0,0,0,0,0,0,0,0,0"  # the ratings that version 34 added


def sections_of(version):
    """One grid, in the version's own columns."""
    old, new = version < 31, version >= 34
    buses = [("1,'A',230,3", "0,0"), ("2,'B',115,1", "1,2"), ("3,'C',115,1", "0,0")]
    sections = {
        "bus": "\n".join(
            f"{start},{shunt},7,8,1.01,-2,9" if old else f"{start},7,8,9,1.01,-2" for start, shunt in buses
        ),
        "generator": f"1,'1',40,5,30,-20,1.02,0,{'0,' * (version == 35)}120,0,1,0,0,1,1,100,90,10",
        "branch": "\n".join(
            f"2,{end},0.01,0.1,0.05,{new * (repr('LINE') + ',')}70,80,90,{new * (NINE + ',')}0,0,0,0,{status}"
            for end, status in (("-3,'1'", 1), ("3,'2'", 0))
        ),
        "transformer": "1,2,0,'T',1,1,1,0,0,2,'',1\n0,0.1,100\n"
        f"1.05,0,3,50,55,60,{new * (NINE + ',')}0,0,{'0,' * (version == 35)}1.1,0.9,1.1,0.9,33,4\n1,0",
        "impcor": "4,0.9,2,0\n1.1,2,0,0,0,0".replace("0\n", "0,") if new else "4,0.9,2,1.1,2",
        "swshunt": {
            29: "3,1,1.1,0.9,0,'',12,2,10",
            30: "3,1,1.1,0.9,0,100,'',12,2,10",
            31: "3,1,1.1,0.9,0,100,'',12,2,10",
            35: "3,'1',1,0,1,1.1,0.9,0,0,100,'',12,1,2,10",
        }.get(version, "3,1,0,1,1.1,0.9,0,100,'',12,2,10"),
    }
    return sections if old else sections | {"shunt": "2,'1',1,1,2"}


def rawx(**tables):
    network = {
        "caseid": {"fields": ["ic", "sbase", "rev"], "data": [0, 100, 35]},
        "general": {"fields": ["thrshz", "pqbrak"], "data": [0.0001, 0.7]},
        "bus": {
            "fields": ["name", "ibus", "baskv", "ide", "area", "zone", "vm", "va", "nvhi"],
            "data": [
                [name, number, kv, kind, 7, 8, 1.01, -2, None]
                for name, number, kv, kind in (("A", 1, 230, 3), ("B", 2, 115, 1), ("C", 3, 115, 1))
            ],
        },
        "load": {"fields": ["ibus", "pl", "ql"], "data": [[3, 40, 10]]},
        "fixshunt": {"fields": ["ibus", "gl", "bl"], "data": [[2, 1, 2]]},
        "generator": {
            "fields": ["ibus", "pg", "qg", "qt", "qb", "vs", "mbase", "pt", "pb"],
            "data": [[1, 40, 5, 30, -20, 1.02, 120, 90, 10]],
        },
        "acline": {
            "fields": ["ibus", "jbus", "ckt", "rpu", "xpu", "bpu", "rate1", "rate2", "rate3", "stat"],
            "data": [[2, 3, name, 0.01, 0.1, 0.05, 70, 80, 90, on] for name, on in (("1", 1), ("2", 0))],
        },
        "transformer": {
            "fields": [
                "ibus",
                "jbus",
                "ckt",
                "x1_2",
                "windv1",
                "ang1",
                "tab1",
                *(f"wdg1rate{n}" for n in "123"),
            ],
            "data": [[1, 2, "T", 0.1, 1.05, 3, 4, 50, 55, 60]],
        },
        "impcor": {"fields": ["itable", "tap", "refact", "imfact"], "data": [[4, 0.9, 2, 0], [4, 1.1, 2, 0]]},
        "swshunt": {"fields": ["ibus", "binit"], "data": [[3, 12]]},
    } | tables
    rows = (
        f'"{name}": {json.dumps(table)}'.replace("[[", "[\n[").replace("], [", "],\n[")
        for name, table in network.items()
    )
    return '{"network": {\n' + ",\n".join(rows) + '},\n"harmonics": {"load": {"data": [[1]]}}}'


@pytest.mark.parametrize("version", [*range(29, 36), "rawx"])
def test_every_version_gives_the_same_case(tmp_path, version):
    if version == "rawx":
        case = read_raw(tmp_path, rawx(), "small.rawx")
    else:
        case = read_raw(tmp_path, version=version, **sections_of(version))
    assert case.bus.tolist() == [
        [1, 3, 0, 0, 0, 0, 7, 1.01, -2, 230, 8, 1.1, 0.9],
        [2, 1, 0, 0, 1, 2, 7, 1.01, -2, 115, 8, 1.1, 0.9],
        [3, 1, 40, 10, 0, 12, 7, 1.01, -2, 115, 8, 1.1, 0.9],
    ]
    assert case.gen[:, :10].tolist() == [[1, 40, 5, 30, -20, 1.02, 120, 1, 90, 10]]
    assert case.branch.tolist() == [
        [2, 3, 0.01, 0.1, 0.05, 70, 80, 90, 0, 0, 1, -360, 360],
        [2, 3, 0.01, 0.1, 0.05, 70, 80, 90, 0, 0, 0, -360, 360],
        [1, 2, 0, 0.2, 0, 50, 55, 60, 1.05, 3, 1, -360, 360],
    ]
    assert case.bus_names == ("A", "B", "C") and case.notes == ()
    assert build_network(case).branch_labels == ("2-3#1", "1-2#T")


def test_free_format(tmp_path):
    case = read_raw(
        tmp_path,
        heading="@!IC, SBASE, REV\n1  50.0\t33 / a comment, with 'quotes",
        bus="""@! I, NAME\n1 'A, B / C' 230 3\n\n  2 ,"O'NEIL" , 1.15D2,,,,,,,1.05,.95,1.2,.8 / 9,9\n"""
        """3,'O'HARE'""",
    )
    assert case.base_mva == 50 and case.header == "A small grid"
    assert case.bus_names == ("A, B / C", "O'NEIL", "O'HARE")
    assert case.bus[1, [col.BASE_KV, col.BUS_TYPE, col.VM, col.VMAX, col.VMIN]].tolist() == [
        115,
        1,
        1,
        1.05,
        0.95,
    ]
    assert imported.table(case, "bus")[1, [imported.EMERGENCY_VMAX, imported.EMERGENCY_VMIN]].tolist() == [
        1.2,
        0.8,
    ]
    assert "(IC = 1)" in self_check(case).frozen[0]


def test_an_old_file_names_its_version_in_a_comment(tmp_path):
    case = read_raw(tmp_path, version=29, heading="0, 100 / PSS/E-29.0", **sections_of(29))
    assert imported.source_format(case) == "PSS/E RAW 29" and case.bus[2, col.BS] == 12


def test_q_ends_the_file_anywhere(tmp_path):
    text = raw_text().partition("0.02,0.2\n")
    assert len(read_raw(tmp_path, f"{text[0]}{text[1]}Q\nnot read").branch) == 2


def test_a_section_that_other_programs_leave_out_is_passed_by_the_comments(tmp_path):
    whole = raw_text(34, **sections_of(34))
    text = whole.replace("\n0\n0\n1,2,0,'T'", "\n0 / BEGIN TRANSFORMER DATA\n1,2,0,'T'")
    assert text.count("\n") == whole.count("\n") - 1
    assert read_raw(tmp_path, text).branch[2, col.TAP] == 1.05


def test_a_correction_table_over_several_lines_and_devices_whose_lines_begin_with_0(tmp_path):
    sections = sections_of(35) | {
        "impcor": "4,0.8,9,0,0.85,9,0,0.9,9,0,0.95,9,0,0.97,9,0,1.0,1,0\n1.1,3,1,0,0,0\n5,1,1,0,2,1,0",
        "gne": "'G','MODEL',1,3,2,1,0\n0,1,3\n0,0\n0",
        "motor": "3,'1',0",
    }
    case = read_raw(tmp_path, version=35, **sections)
    assert case.branch[2, [col.BR_R, col.BR_X]] == pytest.approx([-0.05, 0.2])  # 0.1j · (2 + 0.5j)


REFUSED = {
    "line 1: this is PSS/E RAW version 36": raw_text(heading="0,100,36"),
    "line 1: this is PSS/E RAW version 26": raw_text(heading="0,100 / PSS/E-26"),
    "line 1: the file does not say its PSS/E version": raw_text(heading="0,100"),
    "line 1: this is not a PSS/E RAW file": "Title: a SPICE plot\n",
    "line 7: the section 'VOLTAGE DROOP CONTROL' is not known": raw_text().replace(
        "13.8\n0", "13.8\n0 / END OF BUS DATA, BEGIN VOLTAGE DROOP CONTROL DATA"
    ),
    "line 9: 'GENERATOR' data stands where version 33 has fixed shunt": raw_text().replace(
        "40,10\n0\n0", "40,10\n0 / END OF LOAD DATA, BEGIN GENERATOR DATA"
    ),
    "line 30: data follows the last section": raw_text().replace("Q", "1,2,3"),
    "line 4: the system-wide record 'WEATHER'": raw_text(35).replace("\n\n0", "\n\nWEATHER, WIND=1\n0"),
    "ends within the branch data": raw_text().partition("2,3,'1'")[0],
    "ends before the transformer data": raw_text().partition("0.2\n")[0] + "0.2\n0\n",
    "line 8: the load record has 'nan' for PL": raw_text(load="3,'1',1,,,nan"),
    "line 8: the load record has STAT = 40": raw_text(load="3,'1',40,10"),
    "line 8: the load record names bus 9": raw_text(load="9,'1',1"),
    "line 8: a quote is not closed": raw_text(load="3,'1,1"),
    "line 8: the line is longer": raw_text(load="3," * 6000),
    "line 7: the bus record lists bus 2 a second": raw_text(bus=PLAIN["bus"] + "\n2"),
    "line 13: the branch record has no XPU": raw_text(branch="1,2,'1',0.01"),
    "line 14: the branch record has a number where version 34": raw_text(
        34, branch="1,2,'1',0,0.1,0,70,80,90"
    ),
    "line 11: the generator at bus 1 has QMIN = 5 above": raw_text(generator="1,'1',0,0,-5,5"),
    "correction table 4, which does not exist": raw_text(**sections_of(33) | {"impcor": ""}),
    "bus 2 has no base voltage": raw_text(bus="1,'',230,3\n2\n3", transformer="1,2,0,'1',2\n0,0.1\n230\n115"),
    "a load loss above its impedance": raw_text(transformer="1,2,0,'1',1,3\n9e7,0.1,100\n1\n1"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(tmp_path, cause):
    with pytest.raises(GridleewayError, match=re.escape(cause)):
        read_raw(tmp_path, REFUSED[cause])


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"caseid": {"fields": ["rev"], "data": [36]}}, "line 2: this is PSS/E RAWX version 36"),
        ({"droop": {"fields": ["a"], "data": [[1]]}}, "line 24: the section 'droop' is not known"),
        (
            {"load": {"fields": ["ibus", "p"], "data": [[3, 40]]}},
            "line 8: the field 'p' of the section 'load'",
        ),
        ({"load": {"fields": ["ibus"], "data": [[3], [4]]}}, "line 10: the load record names bus 4"),
        ({"load": {"fields": ["ibus"], "data": [[3, 4]]}}, "line 9: the row has 2 values for 1 fields"),
        ({"load": {"fields": ["ibus", "pl"], "data": [[3, True]]}}, "has 'True' for PL"),
    ],
)
def test_rawx_refusals(tmp_path, tables, cause):
    with pytest.raises(GridleewayError, match=re.escape(cause)):
        read_raw(tmp_path, rawx(**tables), "small.rawx")


@pytest.mark.parametrize("text", ["[" * 10**5, "[]" * (records.MOST_IN_FILE + 1)], ids=["deep", "many"])
def test_rawx_brackets_are_limited(tmp_path, text):
    with pytest.raises(GridleewayError, match=r"too deeply|more than the limit"):
        read_raw(tmp_path, text, "small.rawx")


@pytest.mark.parametrize("limit", ["MOST_RECORDS", "MOST_IN_FILE"])
def test_the_number_of_records_is_limited(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(records, limit, 2)
    with pytest.raises(GridleewayError, match="line 6: the bus record is one more than the limit of 2"):
        read_raw(tmp_path)


DEVICES = {
    "dc": "'L',1,5,20,200\n2,2,30,5,0,3,115,0.8\n4,2,30,15,0,3,115,0.8",
    "vsc": "'V',1,1\n3,1,1,100,1\n4,2,2,10,0.95",
    "mtdc": "'M',2,2,1,1\n2,2\n4,2\n1,2\n2,4\n1,2",
    "facts": "'F',3,0,1",
    "gne": "'G','M',1,3,1,0,0\n1\n0.5",
    "motor": "4,'1',1",
    "bus": RING["bus"] + ",1,1,0.99,-3\n6,'BAY',115",
    "branch": RING["branch"] + "\n4,6,'1',0,0.0001",
}
JUNK = [
    "0",
    "-1",
    "1",
    "2",
    "3",
    "4",
    "5",
    "1e30",
    "-1e30",
    "1e-30",
    "1e999",
    "0.5",
    "",
    "'",
    "/",
    "Q",
    "x",
    "\n",
    "\n0\n",
]
JSON_JUNK = [
    "0",
    "-1",
    "3",
    "1e30",
    "1e999",
    "null",
    "[]",
    "{}",
    '"x"',
    "[[1]]",
    "NaN",
    "true",
    '"data"',
    "9" * 400,
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_any_damage_gives_a_case_or_a_clear_error(tmp_path, seed, rounds=150):
    rng, outcomes = random.Random(seed), set()
    substation = "1,'S'\n1,'N',2,1\n2,'M',3,1\n0\n1,2,'1','',2,0\n0\n2,1,'L','1'\n0"
    samples = [
        ("a.raw", raw_text(**RING | DEVICES), JUNK),
        ("a.raw", raw_text(35, **sections_of(35), substation=substation, switch="2,3,'@1',0.0001"), JUNK),
        ("a.rawx", rawx(), JSON_JUNK),
    ]
    for _ in range(rounds):
        name, text, junk = rng.choice(samples)
        pieces = re.split(r"([,\n\[\]{}:])", text)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces))
            if rng.random() < 0.85:
                pieces[at - at % 2] = rng.choice(junk)
            else:
                del pieces[at : at + rng.randint(1, 20)]
        try:
            case = read_raw(tmp_path, "".join(pieces), name)
            assert self_check(case).sentence and build_network(case).branch_outages is not None
            outcomes.add("case")
        except GridleewayError as error:
            assert str(error).endswith(".") and "\n" not in str(error)
            outcomes.add("refusal")
    assert outcomes == {"case", "refusal"}
