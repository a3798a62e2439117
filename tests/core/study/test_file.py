import json
import os
from dataclasses import MISSING, fields, replace
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest

from gridleeway.core import load_case
from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.case import columns as col
from gridleeway.core.case.sparse import Sparse
from gridleeway.core.errors import GridleewayError
from gridleeway.core.geometry import View
from gridleeway.core.network.actions import Action
from gridleeway.core.network.criteria import NORMAL, Criteria
from gridleeway.core.network.limits import Limits
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.progress import silent
from gridleeway.core.ranges.choice import RangeChoice, RangedBus
from gridleeway.core.section.axes import Axis
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import Request, parse_request
from gridleeway.core.section.transfers import AreaSide, Transfer
from gridleeway.core.study.file import VERSION, load_study, save_study
from gridleeway.core.study.model import Pin, Study
from support.pictures import AWKWARD_NAMES

SAMPLE = Path(__file__).parents[2] / "fixtures" / "version1.gridleeway"
SAMPLE_2 = SAMPLE.with_stem("version2")
SAMPLE_3 = SAMPLE.with_stem("version3")
SAMPLE_4 = SAMPLE.with_stem("version4")
SAMPLE_5 = SAMPLE.with_stem("version5")


@pytest.fixture
def study():
    return load_study(SAMPLE)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "étude.gridleeway"


def base_point_of(request):
    return find_base_point(request.case, request.limits, request.base, silent)


def labelled(study):
    return replace(study.with_label_at("Vmin bus 3", (12.5, -40)), hidden_labels=frozenset(AWKWARD_NAMES))


def test_the_first_format_still_opens(study):
    case, axes = study.request.case, (Axis((2,)), Axis((3,), "pf"))
    limits = Limits(frozenset({"v", "q", "flow"}), band=(0.95, 1.05))
    assert study == Study(
        Request(case, axes, limits, "paper", "widen", 2.5, ("1-2",), atlas=True, compare=True),
        View(-100, -200, 150, 50),
        (10, -80.5),
        (Pin("Evening peak", (30, -120)),),
        frozenset({"faint", "heat"}),
        per_unit=True,
        ghost=Request(case, axes, Limits(band_percent=5)),
        contingencies=("2-3", "gen:2"),
        skip_empty=True,
    )
    assert case.bus_names == ("Nord", "Süd", "=1+1")
    assert case.bus[:, col.PD].tolist() == [0, 20, 90]
    assert case.gen[0, col.QMAX] == np.inf


def test_every_field_is_saved(study, path):
    """A field added to the model fails here until the file keeps it."""
    studies = study, *map(load_study, (SAMPLE_2, SAMPLE_3, SAMPLE_4, SAMPLE_5))  # none has every option
    studies += (labelled(study),)
    for held in (studies, [each.request for each in studies]):
        for field in fields(held[0]):
            default = field.default if field.default_factory is MISSING else field.default_factory()
            assert any(getattr(each, field.name) != default for each in held), field.name
    for each in studies:
        save_study(each, path)
        assert load_study(path) == each


def test_the_second_format_still_opens(study):
    opened, case = load_study(SAMPLE_2), study.request.case
    axes = Transfer(Axis((2,)), AreaSide("load", "area", 1)), Transfer(Axis((1,)), Axis((3,), "pf"))
    limits = Limits(frozenset({"v", "angle", "q", "flow", "p"}))
    case = replace(case, extras=(("A", Sparse.from_entries((1, 8), [1], [4], [-2.5])),))
    assert opened.request == Request(case, axes, limits, base="keep", model="operator", balance="reserve")
    assert opened.ghost == Request(case, (Axis((3,)), Axis((3,), "q")), balance="1:60+2:40")
    assert (study.request.model, study.request.balance) == ("paper", "slack")


def test_the_third_format_still_opens_and_the_older_ones_imply_its_defaults(study):
    opened = load_study(SAMPLE_3)
    assert opened.request.limits.monitoring == Monitoring((100, np.inf), (1,), (1,), ("Rating 1-4",))
    assert opened.request.criteria == Criteria("C", (0.97, 1.1), 0.08, 20, "drop")
    assert opened.ghost.limits.monitoring == Monitoring((100, 345))
    assert opened.ghost.criteria == Criteria("B", "emergency", None, 3, "drop", "waive")
    assert (opened.contingencies[0], opened.unticked, opened.quick) == ("Ties=4-5,gen:3", ("7-8",), True)
    for older in (study, load_study(SAMPLE_2)):
        assert (older.unticked, older.quick, older.screening) == ((), False, ())
        for request in (older.request, older.ghost):
            assert request.criteria == NORMAL and not request.limits.monitoring


def test_the_fourth_format_still_opens_and_the_older_ones_have_no_actions_or_ranges(study):
    opened = load_study(SAMPLE_4)
    assert list(map(str, opened.request.actions)) == ["vg:2=1.03", "shunt:3=12.5", "branch:1-2=closed"]
    assert opened.shown_ghost == replace(opened.request, actions=opened.request.actions[:1])
    assert opened.ranges == RangeChoice((RangedBus(2, cap=40), RangedBus(3, "pf", 2.5)), "down", equal=True)
    for older in (study, load_study(SAMPLE_2), load_study(SAMPLE_3)):
        assert (older.request.actions, older.ghost.actions, older.ranges) == ((), (), RangeChoice())


@pytest.mark.parametrize(
    ("keys", "value", "words"),
    [
        (["request", "actions"], MISSING, "'actions' is missing"),
        (["request", "actions"], "vg:2=1", "'actions'"),
        (["request", "actions"], ["vg:3=1"], "no generator holds the voltage at bus 3"),
        (["ghost", "actions"], ["branch:1-7=open"], "no branch between buses 1 and 7"),
        (["ranges", "buses", 0, "bus"], 7, "bus 7"),
        (["ranges", "buses", 0, "weight"], None, "'weight'"),
        (["ranges", "buses", 0], [], "'buses'"),
        (["ranges", "direction"], "left", "not a direction"),
    ],
)
def test_damaged_actions_or_ranges_are_refused(path, keys, value, words):
    write_changed(path, keys, value, SAMPLE_4)
    with pytest.raises(GridleewayError, match=words):
        load_study(path)


def test_formats_before_the_fifth_have_every_label_in_its_own_place():
    for older in map(load_study, (SAMPLE, SAMPLE_2, SAMPLE_3, SAMPLE_4)):
        assert not older.moved_labels and not older.hidden_labels


def test_a_label_has_one_place_follows_swapped_axes_and_is_dropped_on_others(study):
    (x, y), moved = study.request.axes, labelled(study).with_label_at("Vmin bus 3", (1, 2))
    swapped, other = moved.on_axes((y, x)), moved.on_axes((x, Axis((3,))))
    assert (swapped.moved_labels, swapped.hidden_labels) == ((Pin("Vmin bus 3", (2, 1)),), set(AWKWARD_NAMES))
    assert not other.moved_labels and not other.hidden_labels
    assert not moved.with_label_at("Vmin bus 3", None).moved_labels


@pytest.mark.parametrize(
    ("keys", "value", "words"),
    [
        (["moved_labels"], MISSING, "'moved_labels' is missing"),
        (["moved_labels"], [{"name": "a", "point": [0, 0]}] * 2, "two places"),
        (["moved_labels", 0], "Vmin bus 3", "'moved_labels'"),
        (["moved_labels", 0, "name"], 3, "'moved_labels'"),
        (["moved_labels", 0, "point"], [float("inf"), 0], "'moved_labels'"),
        (["hidden_labels"], "Vmin bus 3", "'hidden_labels'"),
        (["hidden_labels", 0], None, "'hidden_labels'"),
    ],
)
def test_damaged_labels_are_refused(study, path, keys, value, words):
    save_study(labelled(study), path)
    write_changed(path, keys, value, path)
    with pytest.raises(GridleewayError, match=words):
        load_study(path)


def test_the_ghost_is_the_region_before_the_last_change_of_actions(study):
    one, two = (Action.parse("vg:2=1.02"),), (Action.parse("vg:2=1.03"),)
    plain = replace(study.request, atlas=False, compare=False)
    assert study.with_actions(one).with_actions(two).shown_ghost == replace(plain, actions=one)
    acted = replace(study, request=replace(plain, outages=())).with_actions(one)
    assert acted.with_actions(one) == acted
    # It follows other changes, and gives way to the intact grid when an outage is the last of them.
    later = replace(acted.request, uncertainty=1)
    assert replace(acted, request=later).shown_ghost == replace(later, actions=())
    assert replace(acted, request=replace(later, outages=("2-3",))).shown_ghost == later


@pytest.mark.parametrize(
    ("keys", "value", "words"),
    [
        (["unticked"], MISSING, "'unticked' is missing"),
        (["request", "criteria"], MISSING, "'criteria' is missing"),
        (["request", "criteria", "rating"], "D", "not a rating"),
        (["request", "criteria", "band"], [1.1], "'band'"),
        (["ghost", "monitoring", "areas"], [1.5], "'areas'"),
        (["request", "monitoring", "kv"], [345, 100], "lower value first"),
        (["request", "monitoring", "ignored"], ["everything"], "not a limit"),
    ],
)
def test_damaged_criteria_or_monitoring_are_refused(path, keys, value, words):
    write_changed(path, keys, value, SAMPLE_3)
    with pytest.raises(GridleewayError, match=words):
        load_study(path)


@pytest.mark.parametrize("model", ["paper", "operator"])
@pytest.mark.parametrize(("base", "origin"), [("auto", "redispatched"), ("keep", "widened")])
def test_a_study_reopens_to_the_same_picture_and_relaxed_limits(path, model, base, origin):
    case = load_case("ieee14")
    gen = case.gen.copy()
    gen[0, col.VG], gen[1, col.PMAX] = 1.08, gen[1, col.PG] - 5
    request = parse_request(
        replace(case, gen=gen), "2/9,pf:14", model=model, base=base, limits="v,q,p", balance="reserve"
    )
    before = Engine().section(request)
    assert before.base_point.origin == origin
    save_study(Study(request), path, before.base_point)
    after = Engine().section(load_study(path).request)
    assert after.feasible.symmetric_difference(before.feasible).area < 1e-3 * before.feasible.area
    assert after.restriction.area == pytest.approx(before.restriction.area, rel=1e-3)
    assert after.relaxed == before.relaxed
    assert ({"Vmax bus 1", "Pmax bus 2"} <= {change.label for change in after.relaxed}) == (base == "keep")


def test_a_ghost_in_another_model_does_not_take_the_studys_dispatch(study, path):
    gen = study.request.case.gen.copy()
    gen[1, col.VG] = 1.15
    request = Request(replace(study.request.case, gen=gen), study.request.axes)
    ghost = replace(request, model="operator")
    save_study(Study(request, ghost=ghost), path, base_point_of(request))
    assert load_study(path).ghost == ghost


def test_points_follow_swapped_axes_and_are_dropped_on_others(study):
    x, y = study.request.axes
    swapped, other = study.on_axes((y, x)), study.on_axes((x, Axis((3,))))
    assert (swapped.marker, swapped.pins[0].point, swapped.ghost.axes) == ((-80.5, 10), (-120, 30), (y, x))
    assert swapped.on_axes((x, y)) == replace(study, view=None)
    assert (other.view, other.marker, other.pins, other.ghost) == (None, None, (), None)
    assert study.on_axes((x, y)) == study


def test_the_ghost_of_an_outage_is_the_intact_grid(study):
    assert study.shown_ghost == replace(study.request, outages=(), atlas=False, compare=False)
    assert replace(study, request=replace(study.request, outages=())).shown_ghost == study.ghost
    assert load_study(SAMPLE_2).shown_ghost is None  # it lies on other axes


def test_defaults_odd_numbers_and_odd_names_come_back_exactly(study, path):
    case = study.request.case
    axes = Axis((2, 3), shares=(1 / 3, 2e-9)), Axis((3,), "q")
    plain = Study(Request(case, axes, Limits(frozenset())))
    odd = replace(
        plain,
        marker=(np.float64(0.1) + 0.2, 0.0),
        pins=tuple(Pin(name, (1e-300, -1 / 3)) for name in AWKWARD_NAMES),
        ghost=replace(plain.request, case=replace(case, name="another")),
    )
    for each in (plain, odd):
        save_study(each, path)
        assert load_study(path) == each
        assert path.read_bytes().isascii()


def test_a_base_point_that_needed_no_search_leaves_the_case_alone(study, path):
    save_study(study, path, base_point_of(study.request), base_point_of(study.ghost))
    assert load_study(path) == study


def test_a_failed_write_leaves_the_old_file_whole(study, path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    save_study(study, path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(GridleewayError, match="No space left"):
        save_study(replace(study, marker=None), path)
    assert load_study(path) == study
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_again_by_an_editor_opens(study, path, encoding):
    text = json.dumps(json.loads(SAMPLE.read_bytes()), ensure_ascii=False, indent="\t", sort_keys=True)
    path.write_text(text, encoding, newline="\r\n")
    assert load_study(path) == study


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"function mpc = case9", "not a Gridleeway study"),
        (b"[1, 2]", "not a Gridleeway study"),
        (b'{"version": 1}', "not a Gridleeway study"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b'{"a": ' * 100_000, "damaged"),
        (SAMPLE.read_bytes()[:900], r"damaged: it is cut short or garbled at line \d+"),
    ],
    ids=range(7),
)
def test_other_files_are_refused_in_a_sentence(path, content, words):
    path.write_bytes(content)
    with pytest.raises(GridleewayError, match=f"^{path.name}.*{words}"):
        load_study(path)


def test_a_missing_file_and_a_folder_are_refused(path):
    with pytest.raises(GridleewayError, match="There is no file"):
        load_study(path)
    with pytest.raises(GridleewayError, match="not an ordinary file"):
        load_study(path.parent)


def write_changed(path, keys, value, sample=SAMPLE_2):
    data = json.loads(sample.read_bytes())
    parent = reduce(getitem, keys[:-1], data)
    if value is MISSING:
        del parent[keys[-1]]
    else:
        parent[keys[-1]] = value
    path.write_text(json.dumps(data), "utf-8")


@pytest.mark.parametrize(
    ("keys", "value", "words"),
    [
        (["version"], VERSION + 1, "newer Gridleeway"),
        (["version"], "1", "'version'"),
        (["view"], [0, 0, 0, 1], "'view'"),
        (["marker"], [float("nan"), 1], "'marker'"),
        (["per_unit"], "false", "'per_unit'"),
        (["request", "limits"], MISSING, "'limits' is missing"),
        (["request", "limits"], "vq", "'limits'"),
        (["request", "model"], MISSING, "'model' is missing"),
        (["request", "model"], "dc", "not a model"),
        (["request", "balance"], "all", "not a balance"),
        (["request", "axes"], ["2", "3/77"], "bus 77"),
        (["request", "method"], "loose", "not a method"),
        (["request", "axes"], ["2", "77"], "bus 77"),
        (["request", "case"], None, "embedded case"),
        (["request", "case", "bus", 0], [1, 3], "'bus'"),
    ],
)
def test_the_message_names_the_fault(path, keys, value, words):
    write_changed(path, keys, value)
    with pytest.raises(GridleewayError, match=words):
        load_study(path)


@pytest.mark.parametrize("sample", [SAMPLE, SAMPLE_2], ids=["1", "2"])
def test_no_wrong_value_anywhere_gives_a_traceback(path, sample):
    def places(value, keys):
        parts = (
            value.items()
            if isinstance(value, dict)
            else enumerate(value[:1])
            if isinstance(value, list)
            else ()
        )
        for key, part in parts:
            yield [*keys, key]
            yield from places(part, [*keys, key])

    refused = 0
    for keys in places(json.loads(sample.read_bytes()), []):
        for value in (MISSING, None, True, -1, 10**400, "x", [], [[]], {}):
            write_changed(path, keys, value, sample)
            try:
                load_study(path)
            except GridleewayError as error:
                refused += 1
                assert str(error).startswith(path.name) and "\n" not in str(error)
    assert refused > 300


def test_a_tool_that_writes_every_number_with_a_point_does_no_harm(study, tmp_path):
    (path := tmp_path / "a.gridleeway").write_text(
        json.dumps(json.loads(SAMPLE.read_bytes(), parse_int=float))
    )
    assert load_study(path) == study
