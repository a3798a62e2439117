import csv
import json
from collections import defaultdict

import numpy as np
import pytest
import shapely

from gridleeway.core import cross_section, load_case
from gridleeway.core.case.assemble import assemble
from gridleeway.core.case.contents import Contents, Origin
from gridleeway.core.case.imported import Imported, imported_fields
from gridleeway.core.errors import GridleewayError
from gridleeway.core.export.data import save_data, save_inequalities, section_json
from support import pictures

SETTING = {
    "version",
    "absent_limits",
    "base_unenforced",
    "case",
    "axes",
    "units",
    "limits",
    "band",
    "uncertainty",
    "outages",
    "base",
    "base_origin",
    "model",
    "balance",
    "frozen",
    "monitoring",
    "criteria",
    "pre_existing",
    "cut_off",
    "provisos",
    "balance_summary",
    "actions",
    "relaxed",
}


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_the_json_has_its_documented_keys(tmp_path):
    section = pictures.with_everything()
    save_data(section, tmp_path / "data.JSON")
    data = json.loads((tmp_path / "data.JSON").read_bytes())
    assert data == section_json(section)
    assert set(data) == SETTING | {"view", "notes", "restriction", "other", "feasible", "atlas", "curves"}
    assert (
        set(data["restriction"]) == set(data["other"]) == {"method", "polygon", "area", "coverage", "A", "b"}
    )
    assert set(data["atlas"]) == {"polygons", "area", "coverage"}
    assert set(data["curves"][0]) == {"kind", "element", "side", "bounding", "saturation", "points"}
    assert (data["axes"], data["units"], data["limits"]) == (["5", "7"], ["MW", "MW"], ["v", "angle"])
    assert (data["restriction"]["method"], data["other"]["method"]) == ("tight", "paper")
    assert data["base"] == pytest.approx([-90, -100])
    assert data["restriction"]["area"] == shapely.Polygon(data["restriction"]["polygon"]).area
    assert data["atlas"]["coverage"] == pytest.approx(data["atlas"]["area"] / data["feasible"]["area"])


def test_polygons_read_as_geojson_with_their_holes():
    data = section_json(pictures.with_hole())
    shape = shapely.geometry.shape({"type": "MultiPolygon", "coordinates": data["feasible"]["polygons"]})
    assert shape.equals(pictures.with_hole().feasible)
    assert any(part.interiors for part in shape.geoms)
    assert data["atlas"] is None and data["other"] is None


def test_an_empty_section_keeps_the_same_shape_and_says_why():
    data = json.loads(json.dumps(section_json(pictures.with_nothing_feasible()), allow_nan=False))
    assert data["feasible"] == {"polygons": [], "area": 0}
    assert data["atlas"] == {"polygons": [], "area": 0, "coverage": None}
    assert (data["restriction"]["polygon"], data["restriction"]["area"]) == ([], 0)
    assert data["restriction"]["A"] is None
    assert data["notes"]


def test_the_csv_holds_every_point_exactly(tmp_path):
    section = pictures.with_hole()
    save_data(section, tmp_path / "data.csv")
    header, *rows = read_csv(tmp_path / "data.csv")
    assert header == ["layer", "name", "part", "ring", "x", "y"]
    lines = defaultdict(list)
    for layer, name, part, ring, x, y in rows:
        lines[layer, name, int(part), int(ring)].append([float(x), float(y)])
    data = section_json(section)
    assert lines["base", "Base point", 0, 0] == [data["base"]]
    assert lines["restriction", "paper", 0, 0][:-1] == data["restriction"]["polygon"]
    for part, polygon in enumerate(data["feasible"]["polygons"]):
        assert [lines["feasible", "Feasible set", part, ring] for ring in range(len(polygon))] == polygon
    for part, curve in enumerate(section.curves):
        assert lines["curve", curve.limit.label, part, 0] == curve.points.tolist()


def test_no_cell_is_a_formula_or_a_date_to_a_spreadsheet(tmp_path):
    save_data(pictures.with_names("=1+1"), tmp_path / "data.csv")
    assert all(cell[0].isalpha() for row in read_csv(tmp_path / "data.csv") for cell in row[:2])


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_the_inequalities_are_the_certified_region(tmp_path, suffix):
    section, path = pictures.nine_bus(), tmp_path / f"limits{suffix}"
    save_inequalities(section, path)
    if suffix == ".csv":
        assert read_csv(path)[0] == ["a_x", "a_y", "b"]
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        a, b = table[:, :2], table[:, 2]
    else:
        data = json.loads(path.read_bytes())
        assert set(data) == SETTING | {"method", "A", "b"}
        a, b = np.array(data["A"]), np.array(data["b"])
    assert b.tolist() == section.restriction.inequalities()[1].tolist()
    points = np.random.default_rng(0).uniform(section.view.low, section.view.high, (5000, 2))
    inside = shapely.contains_xy(section.restriction.shape, *points.T)
    assert inside.any() and ((points @ a.T <= b).all(axis=1) == inside).all()


def test_no_region_is_refused_rather_than_written_as_no_constraints(tmp_path):
    with pytest.raises(GridleewayError, match="no certified region"):
        save_inequalities(pictures.with_nothing_feasible(), tmp_path / "limits.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("save", [save_data, save_inequalities])
def test_an_unknown_suffix_is_refused(tmp_path, save):
    with pytest.raises(GridleewayError, match=r"\.csv or \.json"):
        save(pictures.nine_bus(), tmp_path / "data.xlsx")


def test_what_an_import_froze_goes_with_the_region():
    case = load_case("wscc9")
    found = Imported("PSS/E RAW 33", solved=False, frozen=["1 DC link is a fixed injection."])
    fields = imported_fields(case.bus, case.gen, case.branch, found) | {"baseMVA": case.base_mva}
    section = cross_section(assemble("frozen", Contents(Origin("frozen"), fields)), (5, 7))
    assert section_json(section)["frozen"] == found.frozen
