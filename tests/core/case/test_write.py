"""Saving as `.m` and as JSON, both of which must give back all that a case holds."""

import json
import re
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from matpowercaseframes import CaseFrames

from gridleeway.core.case.as_json import case_from_json, case_to_json
from gridleeway.core.case.read import read_case
from gridleeway.core.case.write import case_text, write_case
from gridleeway.core.errors import GridleewayError
from support.case_files import TABLES, case_dict

pytestmark = pytest.mark.filterwarnings("ignore:::matpowercaseframes")

SEEDED = settings(
    derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
TRAPS = [
    "'",
    '"',
    "%",
    "%{",
    "{",
    "};",
    "];",
    "...",
    "\n",
    "\r",
    "\0",
    "\u2028",
    "\udc80",
    "é",
    " ",
    "mpc.baseMVA = 1;",
]
TEXTS = st.lists(st.sampled_from(TRAPS), max_size=4).map("".join)


@pytest.fixture
def case():
    fields = case_dict(
        name="ring",
        gencost=[[2, 0, 0, 2, 1 / 3, 0]] * 2,
        bus_name=["North", "B 2", "C", "D"],
        dcline=[[4, 30, 1, -inf, inf, nan, -0.0]],
        genfuel=["coal", "Inf"],
        gen_data=np.array([["x", inf], ["y", 2.5]], dtype=object),
        reserves={"req": 25, "zones": np.zeros((0, 2))},
        source="survey",
    )
    return replace(read_case(fields), header="%%%\n  By A. Author\n\nCC BY 4.0")


def through_json(case):
    return case_from_json(json.loads(json.dumps(case_to_json(case), allow_nan=False)))


def test_everything_survives_and_saving_again_changes_nothing(tmp_path, case):
    write_case(case, path := tmp_path / "ring.m")
    assert len(case.extras) == 6
    assert read_case(path) == case == through_json(case)
    assert case_text(read_case(path)) == path.read_text()
    assert replace(case, extras=case.extras[1:]) != case


def test_matpowercaseframes_reads_it(tmp_path, case):
    write_case(case, path := tmp_path / "ring.m")
    frames = CaseFrames(str(path))
    assert {name: getattr(frames, name).to_numpy().tolist() for name in TABLES} == TABLES
    assert (frames.name, frames.version, frames.baseMVA) == ("ring", "2", 100)
    assert tuple(frames.bus_name) == case.bus_names
    assert frames.gencost.to_numpy().tolist() == case.gencost.tolist()


@SEEDED
@given(st.lists(st.floats(), min_size=1, max_size=8))
def test_numbers_read_back_bit_for_bit(tmp_path, case, numbers):
    case = replace(case, gencost=np.array([numbers]))
    write_case(case, path := tmp_path / "ring.m")
    assert read_case(path) == case == through_json(case)


@SEEDED
@given(TEXTS, TEXTS)
def test_text_cannot_break_out(tmp_path, case, header, name):
    case = replace(case, header=header, bus_names=(f"<{name}>", "b", "c", "d"), extras=(("source", name),))
    write_case(case, path := tmp_path / "ring.m")
    assert replace(read_case(path), header=header, notes=case.notes) == case == through_json(case)
    frames = CaseFrames(str(path))
    assert (frames.baseMVA, len(frames.bus_name)) == (100, 4)


@pytest.mark.parametrize("stem", ["9 bus-v1.2", "end", "Süd", "_x", "x" * 80])
def test_function_name_is_valid(tmp_path, case, stem):
    write_case(case, path := tmp_path / f"{stem}.m")
    assert re.match(r"function mpc = (?!end\n)[A-Za-z][A-Za-z0-9_]{0,62}\n", path.read_text())


@pytest.mark.parametrize("name", ["ring.mat", "missing/ring.m"])
def test_unusable_targets(tmp_path, case, name):
    with pytest.raises(GridleewayError, match="Cannot write"):
        write_case(case, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["x = 1; quit; y", "bus", "gen.more"])
def test_a_field_name_cannot_be_code_or_replace_a_table(case, name):
    for use in (case_text, through_json):
        with pytest.raises(GridleewayError, match="cannot be the name"):
            use(replace(case, extras=((name, "text"),)))


@pytest.mark.parametrize(
    "junk",
    [None, True, "x", 10**400, [[1], [1, 2]], [["1"]], [{"name": "a"}], {"a": 1}],
    ids=lambda junk: str(junk)[:12],
)
def test_damaged_json_is_refused(case, junk):
    whole = case_to_json(case)
    harmless = {"gencost"} if junk is None else {"name", "header"} if junk == "x" else set()
    for data in (junk, *(whole | {key: junk} for key in whole.keys() - harmless)):
        with pytest.raises(GridleewayError, match="embedded case"):
            case_from_json(data)
