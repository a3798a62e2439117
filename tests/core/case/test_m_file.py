import codecs

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gridleeway.core.case import columns as col
from gridleeway.core.case.read import read_case
from gridleeway.core.errors import GridleewayError
from support.case_files import BRANCH, BUS, GEN, M_TEXT, TABLES, matrix_text, saved, tables_of

NAMES = ("Mühle", "O'Neil 5% tap", "<b>€</b>", "=1+1")
NAMED = M_TEXT + "mpc.bus_name = {'Mühle  '; 'O''Neil 5% tap'; '<b>€</b>'; '=1+1'};\n"
BODY = M_TEXT.partition("\n")[2]
SPELLINGS = {
    "commas": M_TEXT.replace("\n\t", "\n").replace("\t", ","),
    "no semicolons": M_TEXT.replace(";", ""),
    "one line": M_TEXT.replace(";\n", "; "),
    "other struct": M_TEXT.replace("mpc", "net").replace(
        "function net = ring", "function [net] = Süd-netz 2()"
    ),
    "script": "clear all; clc\n" + BODY,
    "loose script": BODY.replace("mpc.", ""),
    "closed function": M_TEXT + "end % of ring\n",
    "old value in comments": M_TEXT + "% mpc.baseMVA = 10;\n%{\nmpc.bus = [];\n%}\n",
    "later edit": M_TEXT.replace("32.5", "99") + "mpc.bus(mpc.bus(:, 1) == 8, 3) = 65/2;",
    "kilowatts": M_TEXT.replace("\t15\t5", "\t15e3\t5").replace("\t70\t", "\t7d4\t").replace("32.5", "32500")
    + "define_constants\nmpc.bus(:, PD) = mpc.bus(:, PD) / 1e3;",
    "flag off": M_TEXT + "fixed = 0;\nif fixed\n  mpc = fix_units(mpc);\nend\n",
    "after return": M_TEXT + "return;\nmpc.baseMVA = 1;",
    "numeric version": M_TEXT.replace("'2'", "2"),
    "DOS end": M_TEXT + "\x1a",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_of_one_network(tmp_path, spelling):
    case = read_case(saved(tmp_path, SPELLINGS[spelling]))
    assert tables_of(case) == TABLES
    assert case.notes == ()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    case = read_case(saved(tmp_path, NAMED.replace("\n", line_end).encode(encoding), "Ring.M"))
    assert (case.name, case.bus_names, tables_of(case)) == ("Ring", NAMES, TABLES)
    assert ["Windows-1252" in note for note in case.notes] == [True] * (encoding == "cp1252")


def test_only_a_real_line_end_ends_a_comment(tmp_path):
    text = M_TEXT + "".join(f"% old{mark}mpc.baseMVA = 1;\n" for mark in "\x0b\x0c\x85\u2028")
    assert read_case(saved(tmp_path, text)).base_mva == 100


def test_header_is_the_comment_before_the_first_statement(tmp_path):
    text = "%%%%\n% By A. Author\nfunction mpc = ring\n%{\nCC BY\n%}\n%% MATPOWER Case Format : Version 2\n"
    assert read_case(saved(tmp_path, text + BODY + "% later")).header == "%%%\nBy A. Author\nCC BY"


@pytest.mark.parametrize("results", [0, 4, 6])
def test_version_1_results_are_not_taken_for_limits(tmp_path, results):
    branch = [row[:11] + [7] * results for row in BRANCH]
    tables = {"b": BUS, "g": [[*row, 1, 2, 3, 4] for row in GEN], "l": branch, "c": [[2, 0, 0, 1, 5]] * 2}
    text = "function [s, b, g, l, a, c] = old\ns = 100; a = [1 11];\n"
    case = read_case(saved(tmp_path, text + "".join(f"{k} = {matrix_text(v)};\n" for k, v in tables.items())))
    assert case.branch[0, col.BR_STATUS : 13 + results].tolist() == [1, -360, 360] + [7] * results
    assert case.gen[0, 10:].tolist() == [0] * 11 + [1, 2, 3, 4]
    assert case.gencost.tolist() == tables["c"]
    assert case.notes == ()


def test_a_text_repeated_beyond_any_file_size_is_left_out(tmp_path):
    text = M_TEXT + "s = 'x';" + "s = [s s];" * 20 + "mpc.long = repmat({s}, 1000, 1);"
    case = read_case(saved(tmp_path, text))
    assert case.extras == ()
    assert "'long'" in case.notes[0]


def test_angle_limits_survive_a_wrong_version(tmp_path):
    assert tables_of(read_case(saved(tmp_path, M_TEXT.replace("'2'", "'1'")))) == TABLES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (M_TEXT[:-20], "ring.m, line 14: the file ends inside the table"),
        (
            M_TEXT.replace("\t11\t3\t0", "\t11\t3"),
            "ring.m, line 5: this row has 12 columns where the others have 13",
        ),
        (M_TEXT.replace("32.5", "NaN"), "ring.m, line 8: bus 8 has PD = NaN"),
        (M_TEXT.replace("\t30\t8", "\t30\t99"), "ring.m, line 18: branch 30-99 ends at bus 99"),
        (M_TEXT + "mpc.bus = mpc.bus([1 2 2 3 4], :);", "ring.m, row 3 of the bus table"),
        (M_TEXT + "mpc = scale_load(2, mpc);", "ring.m, line 20: 'scale_load'"),
        (M_TEXT + "end\nmpc.baseMVA = 1;", "ring.m, line 21"),
        (M_TEXT.replace("'2'", "'3'"), "format version is '3'"),
        (M_TEXT.replace("mpc.gen", "mpc.gens"), "no gen table"),
        ("function y = f\ny = 1;", "does not return a MATPOWER case"),
        ("% nothing", "no MATPOWER case"),
        ("", "empty"),
        (b"\x7fELF\0\0\0\1", "not a text file"),
        (codecs.BOM_UTF16_LE + b"a\0b", "not valid UTF-16"),
    ],
    ids=lambda value: repr(value[-25:]),
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(GridleewayError, match=message):
        read_case(saved(tmp_path, content))


PIECES = [
    *"[]{}()'\";,:.%=-+*/^~\n\t 019eé\0",
    "...",
    "%{\n",
    "end",
    "if ",
    "for k = 1:2 ",
    "while 0 ",
    "break",
    "mpc.side = f",
    "loadcase(ring)",
    "function ",
    "try ",
    "&&",
    "@",
    "mpc.bus",
    "NaN",
    "1e999",
    "1e-320",
]
EDITS = st.tuples(st.integers(0, len(NAMED)), st.integers(0, 6), st.sampled_from(["", *PIECES]))


@settings(
    derandomize=True, max_examples=400, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
@given(st.lists(EDITS, min_size=1, max_size=3))
def test_a_damaged_file_gives_a_case_or_one_sentence(tmp_path, edits):
    text = NAMED
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    try:
        case = read_case(saved(tmp_path, text))
    except GridleewayError as error:
        assert str(error).endswith(".")
        assert str(error).isprintable()
    else:
        assert np.isfinite(case.bus[:, col.BUS_I]).all()
