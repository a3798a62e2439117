"""Stages, caching, cancelling, and the messages for requests that cannot be met."""

from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError, cross_section, load_case
from gridleeway.core.progress import Cancelled
from gridleeway.core.section import engine
from gridleeway.core.section.axes import Axis
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import Request
from support.grids import builtin_section, two_bus_case


@pytest.fixture
def request_():
    return Request(load_case("ieee14"), (Axis((9,)), Axis((14,))))


class Stages(list):
    def __call__(self, stage, share):
        assert 0 <= share <= 1
        self.append(stage)


def test_a_coarse_picture_comes_first_and_the_region_only_grows(request_):
    sections = list(Engine().sections(replace(request_, compare=True, atlas=True)))
    assert [section.final for section in sections] == [False] * (len(sections) - 1) + [True]
    first, last = sections[0], sections[-1]
    assert first.restriction is None
    assert first.feasible.area == pytest.approx(last.feasible.area, rel=0.05)
    areas = [section.restriction.area for section in sections if section.restriction]
    assert np.all(np.diff(areas) >= -1e-9) and areas[0] < areas[-1]
    assert (last.restriction.method, last.other.method) == ("tight", "paper")
    assert last.other.area < last.restriction.area < last.atlas.area


def test_going_back_computes_nothing_and_a_new_uncertainty_only_the_outline(request_):
    cached = Engine()
    first = cached.section(request_)
    cached.section(replace(request_, uncertainty=1), stages := Stages())
    assert set(stages) == {"Proving the region"}
    assert list(cached.sections(request_, stages := Stages())) == [first]
    assert not stages


def test_a_small_cache_forgets_and_still_gives_the_same_picture(request_):
    small = Engine(cache_bytes=1000)
    first, again = small.section(request_), small.section(request_)
    assert first is not again
    assert np.array_equal(first.restriction.vertices, again.restriction.vertices)


def test_work_cancelled_at_any_stage_leaves_nothing_half_done(request_):
    whole = Engine().section(request_, stages := Stages())
    for calls in np.linspace(0, len(stages) - 1, 6).astype(int):
        interrupted, left = Engine(), iter(range(calls))

        def cancelling(stage, share, left=left):
            if next(left, None) is None:
                raise Cancelled

        with pytest.raises(Cancelled):
            interrupted.section(request_, cancelling)
        assert np.array_equal(interrupted.section(request_).restriction.vertices, whole.restriction.vertices)


def test_without_the_memory_for_a_proof_it_says_so_at_once_and_draws_the_true_set(request_, monkeypatch):
    monkeypatch.setattr(engine, "_available", lambda: 1000)
    first, *_, last = Engine().sections(request_)
    assert "only the true set" in first.notes[0]
    assert last.notes == first.notes
    assert last.restriction is None and last.feasible.area > 0


@pytest.mark.parametrize(
    ("axes", "words"),
    [
        ((1, 9), "Bus 1 is the slack bus"),
        ((9, 9), "Bus 9 is on both axes"),
        (("9+10", "pf:10"), "Bus 10 is on both axes"),
        ((9, 99), "There is no bus 99"),
        (("q:2", 9), "Bus 2 holds its voltage"),
        (("pf:7", 9), "Bus 7 has no active load"),
        (("9+9", 4), "each bus only once"),
        (("9:2+10", 4), "share for every bus"),
        (("9:0+10:1", 4), "positive share"),
        (("nine", 4), "'nine' is not an axis"),
        ((4, 5, 9), "exactly two axes"),
    ],
)
def test_bad_axes_are_named(axes, words):
    with pytest.raises(GridleewayError, match=words):
        cross_section(load_case("ieee14"), axes)


@pytest.mark.parametrize("text", ["7", "q:7", "pf:7", "4+5+9", "4:70+5:30", "pf:4:0.00001+5:2.5"])
def test_an_axis_reads_back_from_its_text(text):
    assert str(Axis.parse(text)) == text


@pytest.mark.parametrize("start", [{}, {"vm": np.sqrt(0.5), "va": -45.0}])
def test_a_base_point_on_the_nose_is_named_singular(start):
    with pytest.raises(GridleewayError, match="Jacobian is singular"):
        cross_section(two_bus_case(load=(200.0, 0.0), **start), (2, "q:2"), limits="none")


def test_a_set_of_no_area_is_explained():
    case = builtin_section("ieee14").base_point.case
    gen = case.gen.copy()
    gen[1, 3] = gen[1, 4] = gen[1, 2]
    section = cross_section(replace(case, gen=gen), (9, 14), base="given")
    assert "no area" in section.notes[0] and "Qmax bus 2" in section.notes[0]


def test_an_empty_set_is_explained():
    section = cross_section(load_case("ieee14"), (9, 14), band="1.2,1.3", base="given")
    assert section.feasible.is_empty and section.restriction is None
    assert "base point is infeasible" in section.notes[0] and "no area" in section.notes[1]


def test_an_axis_generator_shows_its_own_range():
    section = builtin_section("ieee14_opf", (2, 9), limits="v,angle")
    ranges = {curve.limit.label: curve.points[:, 0] for curve in section.curves if curve.limit.kind == "p"}
    assert ranges == {"Pmin bus 2": pytest.approx([-21.7] * 2), "Pmax bus 2": pytest.approx([59 - 21.7] * 2)}
