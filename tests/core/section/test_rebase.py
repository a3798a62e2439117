"""Moving the base point with a shared balance, transfers and relaxed limits."""

from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import cross_section, load_case, probe
from gridleeway.core.case import columns as col
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.rebase import rebased
from support.grids import builtin_section


@pytest.mark.parametrize(
    ("axes", "options", "accuracy"),
    [
        ("5,7", {}, 1e-7),
        ("2,pf:9", {"balance": "1:1+3:2"}, 1e-7),
        ("2/5,1/7", {}, 1e-7),
        ("5,7", {"outages": ("gen:3",), "balance": "1:1+2:2"}, 5e-3),  # the slack takes the change of losses
    ],
)
def test_the_new_base_point_has_the_state_of_the_point(axes, options, accuracy):
    section = builtin_section("wscc9", axes, model="operator", **options)
    point = tuple(np.add(section.base, (-25, -15)))
    moved = Engine().section(rebased(section, point))
    assert moved.base == pytest.approx((0, 0) if "/" in axes else point)
    before, after = probe(section, point).state, probe(moved, moved.base).state
    assert np.r_[after.vm, after.va] == pytest.approx(np.r_[before.vm, before.va], abs=accuracy)


def test_a_broken_p_range_stays_broken():
    section = builtin_section("wscc9", "2,5", model="operator")
    point = (5.0, section.base[1])
    moved = Engine().section(rebased(section, point))
    for each in (section, moved):
        assert [reading.limit.label for reading in probe(each, point).violations] == ["Pmin bus 2"]


def test_relaxed_limits_are_named_for_as_long_as_the_dispatch_breaks_them():
    case = load_case("wscc9")
    bus = case.bus.copy()
    bus[8, col.VMIN] = 1.0
    section = cross_section(replace(case, bus=bus), "q:9,5", model="operator")
    near, far = (Engine().section(rebased(section, np.add(section.base, (step, 0)))) for step in (1, 70))
    assert [(change.label, change.before) for change in near.relaxed] == [("Vmin bus 9", 1.0)]
    assert far.relaxed == () and far.base_point.case.bus[8, col.VMIN] == 1.0


def test_in_the_papers_model_widened_limits_stay_and_are_still_named():
    case = load_case("wscc9")
    bus = case.bus.copy()
    bus[8, col.VMIN] = 1.0
    first = section = cross_section(replace(case, bus=bus), "q:9,5", base="widen")
    for _ in range(2):
        section = Engine().section(rebased(section, np.add(section.base, (20, 0))))
        assert section.relaxed == first.relaxed and section.relaxed[0].before == 1.0
    assert section.feasible.area == pytest.approx(first.feasible.area, rel=1e-2)
    assert "Relaxed to fit the file's dispatch: Vmin bus 9" in probe(section, section.base).explanation
    assert section.base_point.summary.startswith("The moved base point meets")
