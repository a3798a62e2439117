"""A study keeps the original case, and the record of what was done to its base point."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gridleeway.core.basepoint import find
from gridleeway.core.case import columns as col
from gridleeway.core.errors import GridleewayError
from gridleeway.core.network.limits import Limits
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.rebase import rebased
from gridleeway.core.study.file import load_study, save_study
from gridleeway.core.study.model import Pin, Study
from gridleeway.drawing.figure.caption import caption_of
from gridleeway.drawing.picture import Picture
from gridleeway.main import main
from support import oracle

SAMPLE = Path(__file__).parents[2] / "fixtures" / "version5.gridleeway"


@pytest.fixture
def study():
    return load_study(SAMPLE)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.gridleeway"


def caption(request):
    return caption_of(Picture(Engine().section(request), Study(request)))


def edited(path, **fields):
    data = json.loads(SAMPLE.read_bytes())
    data["request"] |= fields
    path.write_text(json.dumps(data))
    return path


def test_the_fifth_format_says_what_was_moved_without_a_search(study, monkeypatch, capsys):
    monkeypatch.delattr(find, "redispatch")
    assert (study.moved_labels, study.hidden_labels) == ((Pin("Vmax bus 3", (12.5, -40)),), {"Qmax bus 2"})
    assert (study.request.case.name, study.request.case.gen[1, col.VG]) == ("triangle", 1.15)
    for request in (study.request, study.ghost):
        base_point = Engine().base_point(request)
        assert base_point.summary.startswith("The file's own dispatch breaks Qmax bus 2 and Vmax bus 2, so")
        assert "Vg bus 2 from 1.15 to 1.09 p.u." in map(str, base_point.changes)
    assert base_point.flow.vm == pytest.approx(oracle.solve(base_point.case, (), ())["bus"][:, col.VM])
    assert "), redispatched." in (words := caption(study.request)) and "as given" not in words
    for command, key in (("base", "origin"), ("slice", "base_origin")):
        assert main([command, str(SAMPLE), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)[key] == "redispatched"
    assert main(["info", str(SAMPLE)]) == 0
    assert "The study's base point is a redispatch" in capsys.readouterr().out


def test_it_is_saved_again_whole_even_before_its_base_point_is_known(study, path):
    save_study(study, path)
    assert load_study(path) == study


def test_other_limits_start_from_the_original_again(study, path):
    request = replace(study.request, limits=Limits(frozenset({"angle"})))
    base_point = Engine().base_point(request)
    assert (base_point.origin, base_point.flow.vm[1]) == ("given", 1.15)
    save_study(replace(study, request=request), path)
    opened = load_study(path)
    assert opened.request.past.redispatch is None and opened.ghost == study.ghost


def test_an_edited_dispatch_that_breaks_a_limit_is_searched_for_again(path):
    kept = json.loads(SAMPLE.read_bytes())["request"]["redispatch"]
    kept["gen"][1][2] = 1.14
    base_point = Engine().base_point(load_study(edited(path, redispatch=kept)).request)
    assert base_point.flow.vm[1] == pytest.approx(1.09, abs=1e-3)


@pytest.mark.parametrize(
    "fields",
    [
        {"redispatch": {"gen": [[1, 2, 1]], "bus": [[1, 0]] * 3}},
        {"redispatch": {"gen": [["NaN", 0, 1]] * 2, "bus": [[1, 0]] * 3}},
        {"redispatch": []},
        {"moved": 1},
        {"widened": [{"quantity": "Size", "element": "bus 2", "before": 1, "after": 2, "unit": ""}]},
    ],
)
def test_a_damaged_record_is_refused(path, fields):
    with pytest.raises(GridleewayError, match="is damaged"):
        load_study(edited(path, **fields))


def test_an_older_study_that_holds_only_the_redispatch_never_passes_it_off_as_given(study):
    case = replace(Engine().base_point(study.request).case, name="triangle (redispatched)")
    request = replace(study.request, case=case)
    assert Engine().base_point(request).summary == "The saved redispatch meets every limit that is on."
    assert "as given" not in caption(request)


def test_a_moved_base_point_and_its_widened_limits_are_kept(study, path, capsys):
    section = Engine().section(replace(study.request, base="widen"))
    moved = rebased(section, np.add(section.base, (5, 0)))
    save_study(Study(moved), path)
    assert load_study(path).request == moved
    assert "moved from the file's own." in (words := caption(moved)) and "Vmax bus 2 from 1.1 to" in words
    for command in ("info", "base", "slice"):
        assert main([command, str(path)]) == 0
        assert "Vmax bus 2" in capsys.readouterr().out
