"""What can be read at a point: verdict, margins, P–V curve, a new base point, suggestions."""

import numpy as np
import pytest

from gridleeway.core import GridleewayError, cross_section, load_case, probe
from gridleeway.core.network.limits import Limit
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.margins import HEADINGS, bearable_error, margins
from gridleeway.core.section.readouts import margin_map, pv_curve
from gridleeway.core.section.rebase import rebased
from gridleeway.core.section.suggest import default_axes, suggest_axes
from support import oracle
from support.grids import ALL_LIMITS, band_section, builtin_section, two_bus_case


@pytest.mark.parametrize(
    ("point", "verdict"),
    [
        ((-90, -100), "certified"),
        ((35, -82), "feasible"),
        ((0, -150), "violated"),
        ((-900, -900), "unsolved"),
    ],
)
def test_the_four_verdicts(point, verdict):
    found = probe(band_section(), point)
    assert found.verdict == verdict
    assert (found.proved_voltages is not None) == (verdict == "certified")
    assert bool(found.violations) == (verdict == "violated")


def test_a_point_must_be_finite():
    with pytest.raises(GridleewayError, match="finite"):
        probe(band_section(), (np.nan, 0))


def test_the_state_and_its_violations_are_pypowers():
    section = builtin_section("ieee14", ("pf:3", 14), limits=ALL_LIMITS)
    state = probe(section, np.add(section.base, (-90, -40))).state
    solved = oracle.solve(section.base_point.case, section.request.axes, (-90, -40))
    assert state.vm == pytest.approx(solved["bus"][:, 7], abs=1e-8)
    assert state.reactive_outputs[0] == pytest.approx(solved["gen"][:, 2], abs=1e-5)
    flows = np.hypot(solved["branch"][:, [13, 15]], solved["branch"][:, [14, 16]]).max(axis=1)
    assert state.branch_loadings == pytest.approx(flows / solved["branch"][:, 5], abs=1e-7)

    scale = {"v": 1, "angle": 180 / np.pi, "q": 100, "flow": 100, "slack": 100}
    worst = {}
    for reading in state.violations:
        kind = reading.limit.kind
        worst[kind] = max(worst.get(kind, 0), abs(reading.value - reading.bound) / scale[kind])
    expected = {kind: excess for kind, excess in oracle.excesses(solved, scale).items() if excess > 0}
    assert len(expected) >= 3
    assert worst == pytest.approx(expected, abs=1e-7)


def test_margins_end_where_pypower_meets_the_named_limit():
    section, point = band_section(), (-80, -110)
    found = margins(section, point)
    assert [margin.direction for margin in found] == [*HEADINGS, "worst"]
    lengths = [np.hypot(*HEADINGS[margin.direction]) * margin.feasible for margin in found[:-1]]
    assert found[-1].feasible <= min(lengths)
    for margin in found:
        way = np.subtract(margin.edge, point)
        far = np.abs(way).max() if margin.direction in HEADINGS else np.hypot(*way)
        assert 0 < margin.certified <= margin.feasible == pytest.approx(far, abs=0.2)
        assert (
            oracle.worst_excess(section, point + 0.99 * way)
            < 0
            < oracle.worst_excess(section, point + 1.01 * way)
        )
        assert probe(section, point + 1.01 * way).violations[0].limit == margin.limit
        assert margin.limit in [reading.limit for reading in probe(section, point + 0.995 * way).binding]


def test_from_outside_only_the_way_back_has_a_margin():
    *along_axes, worst = margins(band_section(), (0, -150))
    assert all(margin.feasible is None and margin.certified is None for margin in along_axes)
    assert worst.certified <= worst.feasible < 0
    assert bearable_error(band_section(), (0, -150)) is None


def test_the_pv_curve_of_a_lossless_line():
    section = cross_section(two_bus_case(load=(40.0, 0.0)), (2, "q:2"), limits="v")
    curve = pv_curve(section, (-100, 0))
    p = (40 + curve.distance) / 100
    assert curve.vm[:, 0] ** 2 == pytest.approx(0.5 + np.sqrt(0.25 - (0.25 * p) ** 2), abs=1e-5)
    assert curve.nose == pytest.approx((-200, 0), abs=0.02)
    assert curve.first_limit == (
        pytest.approx(400 * 0.9 * np.sqrt(1 - 0.81) - 40, abs=0.1),
        Limit("v", 2, "lower"),
    )
    assert curve.marker == 60


def test_the_margin_map_is_positive_on_the_feasible_set():
    section = band_section()
    heat = margin_map(section.true_set)
    assert (heat.margin > 0).mean() == pytest.approx(
        section.feasible.area / section.view.extent.prod(), rel=0.03
    )
    column, row = ((np.array([-70, -120]) - section.view.low) / section.view.extent * 200).astype(int)
    assert heat.margin[row, column] == pytest.approx(
        probe(section, (-70, -120)).state.readings(1)[0].margin, abs=0.02
    )


def test_a_new_base_point_keeps_the_true_set_and_moves_the_region():
    section = band_section(method="paper")
    moved = Engine().section(rebased(section, (20, -80)))
    assert moved.base == pytest.approx((20, -80))
    assert (moved.feasible ^ section.feasible).area < 0.005 * section.feasible.area
    assert moved.restriction.contains(moved.base) and not section.restriction.contains(moved.base)
    with pytest.raises(GridleewayError, match="no solution"):
        rebased(section, (-900, -900))


def test_a_new_base_point_moves_a_generator_as_far_as_its_range_goes():
    section = builtin_section("ieee14_opf", (2, 3), limits="v,angle")
    case = rebased(section, (50, -94.2)).case
    assert case.gen[1, 1] == 59
    assert case.gen[1, 1] - case.bus[1, 2] == pytest.approx(50)


def test_suggested_axes_can_all_be_drawn():
    case = load_case("ieee14")
    assert default_axes(case) == suggest_axes(builtin_section("ieee14").plane.flow)[0].axes
    for suggestion in suggest_axes(builtin_section("ieee14").plane.flow):
        assert cross_section(case, [str(axis) for axis in suggestion.axes]).restriction.area > 0
    assert [str(axis) for axis in default_axes(two_bus_case())] == ["2", "q:2"]
