"""pandapower's files are data: they run nothing, open nothing, and give a case or a clear error."""

import copy
import json
import random
import shutil
import sys
from pathlib import Path

import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.case import columns as col
from gridleeway.core.case.converted.pandapower_json import decoded
from gridleeway.core.study.source import is_study
from support.imports import quicken_pandapower, solved_voltages

STUDY = Path(__file__).parents[3] / "fixtures" / "version1.gridleeway"
LINE = {"length_km": 1, "r_ohm_per_km": 0, "x_ohm_per_km": 40, "c_nf_per_km": 0, "g_us_per_km": 0}
ZIP_LOAD = {"const_z_percent": 0, "const_i_percent": 0}
TABLES = {
    "bus": [
        {"name": name, "vn_kv": 20, "type": "b", "zone": None, "in_service": True} for name in ("Süd", "B")
    ],
    "ext_grid": [{"name": None, "bus": 0, "vm_pu": 1, "va_degree": 0, "in_service": True}],
    "load": [{"name": None, "bus": 1, "p_mw": 3, "q_mvar": 0, "scaling": 1, **ZIP_LOAD, "in_service": True}],
    "line": [{"from_bus": 0, "to_bus": 1, **LINE, "max_i_ka": 1, "df": 1, "parallel": 1, "in_service": True}],
    "switch": [{"bus": 0, "element": 0, "et": "l", "closed": True, "z_ohm": 0}],
}
FAR_END = 0.9 - 0.3j  # V = cos δ and sin 2δ = 2·P·X, with P·X = 3 · 40 / 20²


def frame(rows):
    parts = {
        "columns": list(rows[0]),
        "index": list(range(len(rows))),
        "data": [list(r.values()) for r in rows],
    }
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(parts),
        "orient": "split",
    }


def network(tables=TABLES, **more):
    """In the layout of pandapower 2."""
    held = {name: frame(rows) for name, rows in tables.items()} | {
        "version": "2.4.0",
        "sn_mva": 1,
        "f_hz": 50,
    }
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": held | more}


@pytest.fixture
def read(tmp_path, monkeypatch):
    pytest.importorskip("pandapower.auxiliary")  # uninstalling can leave a bare folder
    quicken_pandapower(monkeypatch)

    def read(data, encoding="utf-8"):
        (tmp_path / "grid.json").write_text(json.dumps(data, ensure_ascii=False), encoding)
        return load_case(tmp_path / "grid.json")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_older_file_gives_the_voltage_of_the_formula(read, encoding):
    case = read(network(), encoding)
    assert (case.name, case.bus_names) == ("grid", ("Süd", "B"))
    assert solved_voltages(case)[1] == pytest.approx(FAR_END)


def test_the_network_may_be_text_inside_the_file(read):
    data = network()
    assert read(data | {"_object": json.dumps(data["_object"])}) == read(data)


def test_no_module_that_a_file_names_is_imported(read, tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("class Thing: pass")
    monkeypatch.syspath_prepend(tmp_path)
    thing = {"_module": "planted", "_class": "Thing", "_object": "{}"}
    tables = copy.deepcopy(TABLES)
    tables["bus"][0]["type"], tables["bus"][1]["type"] = thing, json.dumps(thing)
    tables["controller"] = [{"object": thing, "in_service": True}]
    data = network(
        tables, extra=thing, name=json.dumps(thing), std_types=thing, user_pf_options={"init": thing}
    )
    data["_object"]["line"]["_module"] = "planted"
    assert solved_voltages(read(data))[1] == pytest.approx(FAR_END)
    assert "planted" not in sys.modules


def test_a_table_is_never_fetched_from_elsewhere(tmp_path):
    (tmp_path / "load.json").write_text(frame(TABLES["load"])["_object"])
    for place in (str(tmp_path / "load.json"), (tmp_path / "load.json").as_uri()):
        with pytest.raises(GridleewayError, match="'load' is not a table"):
            decoded("grid.json", json.dumps(network(load=frame(TABLES["load"]) | {"_object": place})))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(network())[:-9], "not valid JSON at line 1"),
        (json.dumps([network()]), "does not hold one pandapower network"),
        (json.dumps(network()).replace('"switch"', '"load"'), "'load' is given twice"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["cut", "list", "repeat", "deep"],
)
def test_damage_is_named(text, cause):
    with pytest.raises(GridleewayError, match=cause):
        decoded("grid.json", text)


def test_a_newer_or_much_older_format_is_refused(read):
    with pytest.raises(GridleewayError, match=r"99\.0\.0' is newer"):
        read(network(version="99.0.0", format_version="99.0.0"))
    with pytest.raises(GridleewayError, match=r"2\.0 or later"):
        read(network(version=1.6))


def test_a_json_file_is_a_study_a_network_or_neither(tmp_path):
    study, grid, other = (tmp_path / f"{name}.json" for name in ("study", "grid", "other"))
    shutil.copy(STUDY, study)
    grid.write_text(json.dumps(network(name="gridleeway study")))
    other.write_text('{"bus": []}')
    assert [is_study(str(path)) for path in (study, grid, other)] == [True, False, False]
    with pytest.raises(GridleewayError, match="a study, and not a case"):
        load_case(study)
    with pytest.raises(GridleewayError, match="neither a pandapower network nor a Gridleeway study"):
        load_case(other)


ODD = [None, True, False, 0, -1, 1, 0.5, 1e-300, 1e300, 10**400, float("inf"), "", "1,5", "b", [], {}, [[1]]]


def mutated(rng):
    tables = copy.deepcopy(TABLES)
    name = rng.choice(list(tables))
    row = rng.choice(tables[name])
    way, column = rng.randrange(8), rng.choice(list(row))
    if way < 4:
        row[column] = rng.choice(ODD)
    elif way == 4:
        for each in tables[name]:
            del each[column]
    data = network(tables)
    held = data["_object"]
    if way == 5:
        held[rng.choice([*held, "user_pf_options", "res_bus", "format_version"])] = rng.choice(ODD)
    elif way == 6:
        parts = json.loads(held[name]["_object"])
        parts[rng.choice(list(parts))][0] = rng.choice(ODD)
        held[name]["_object"] = json.dumps(parts)
    elif way == 7:
        text, at = held[name]["_object"], rng.randrange(len(held[name]["_object"]))
        held[name]["_object"] = text[:at] + rng.choice(["", "0", '"', "]", "-"]) + text[at + 1 :]
    return data


@pytest.mark.slow
def test_any_damage_gives_a_case_or_one_sentence(read):
    rng, opened = random.Random(14), 0
    for _ in range(60):
        try:
            case = read(mutated(rng))
        except GridleewayError as error:
            assert str(error).startswith("grid.json") and "\n" not in str(error)
        else:
            opened += 1
            assert len(case.bus) == 2 and col.REF in case.bus[:, col.BUS_TYPE]
    assert 0 < opened < 60
