from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.network.actions import Action
from gridleeway.core.network.limits import Limit
from gridleeway.core.progress import Cancelled
from gridleeway.core.section.planes import plane_of
from gridleeway.core.section.relief import Relief
from gridleeway.core.section.remedies import what_would_help
from gridleeway.core.section.request import parse_request
from gridleeway.core.section.result import Section
from support.edited import oracle_after
from support.grids import two_bus_case

HEADING = np.array([-0.6, -0.8])


def untraced(case, axes, **options):
    """It needs no picture."""
    request = parse_request(case, axes, **options)
    base_point = find_base_point(case, request.limits, request.base, model=request.model)
    return Section(request, base_point, plane_of(base_point, request), None)


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({}, "Qmax bus 2"),
        ({"model": "operator", "actions": "shunt:9=0"}, "Vmin bus 14"),
        ({"limits": "none", "outages": "2-4"}, "Solvability boundary"),
    ],
)
def test_pypower_confirms_each_gain(options, limit):
    section = untraced(load_case("ieee14"), "9,14", **options)
    found = what_would_help(section, tuple(section.base + 50 * HEADING))
    assert found.limit.label == limit and len(found.found) >= 4
    gains = [each.gain for each in found.found]
    assert gains == sorted(gains, reverse=True) and gains[-1] > 0
    assert len({each.action.target for each in found.found}) == len(gains)
    reaches = [(each.actions, found.reach + each.gain) for each in found.found[:3]]
    for actions, reach in [(section.request.actions, found.reach), *reaches]:
        oracle = oracle_after(section.base_point.case, replace(section.request, actions=actions))
        feasible = [oracle.feasible(oracle.solve(share * reach * HEADING)) for share in (0, 0.999, 1.002)]
        assert feasible == [True, True, False]
    if "actions" in options:  # taking an action back is an action too
        assert any(each.actions == () and "Switch in a 19" in each.order for each in found.found)


def test_the_gain_at_a_nose_is_the_textbooks():
    """With no reactive load the nose is at V²/2x, and the band ends the set-point at 1.1 p.u."""
    section = untraced(two_bus_case(load=(40, 0)), "2,q:2", limits="none")
    found = what_would_help(section, (-100, 0))
    assert [str(each.action) for each in found.found] == ["vg:1=1.1"]
    assert (found.reach, found.found[0].gain) == pytest.approx((160, 42), abs=0.02)


def test_an_infeasible_base_point_gets_actions_that_clear_it_and_break_nothing_else():
    section = untraced(load_case("ieee14"), "9,14", limits="v", band="0.97,1.06", outages="9-14")
    found = what_would_help(section, section.base)
    assert found.base_is_broken and found.summary == "The base point itself breaks Vmin bus 14."
    best = found.found[0]
    assert best.action.target == "vg:6" and best.effect(found.unit) == "clears it"
    assert plane_of(section.base_point, replace(section.request, actions=best.actions)).broken == ()


@pytest.mark.parametrize(
    "label", ["Vmin bus 14", "Qmax bus 2", "Rating 4-5", "Angle max 2-4", "Slack Pmax bus 1"]
)
def test_the_slopes_agree_with_differences(label):
    case = load_case("ieee14")
    branch = case.branch.copy()
    branch[:, 11:13] = -60, 60
    section = untraced(replace(case, branch=branch), "9,14", limits="v,q,flow,angle,slack", base="given")
    limit, plane = Limit.named(label), section.plane
    relief = Relief(plane, limit, plane.flow.vm, plane.flow.va, HEADING)

    def room(*actions):
        after = plane_of(section.base_point, replace(section.request, actions=actions))
        value = after.values(after.base, after.flow.vm, after.flow.va)[after.table.row_of(limit)]
        return -value if limit.side == "upper" else value

    for text, step in (("vg:6=1", 1e-4), ("vg:2=1", 1e-4), ("shunt:9=0", 1e-2), ("tap:4-9=1", 1e-4)):
        present = replace(action := Action.parse(text), value=action.present(plane.network))
        above, below = (room(replace(present, value=present.value + way * step)) for way in (1, -1))
        assert relief.slope(present) == pytest.approx((above - below) / (2 * step), rel=5e-3, abs=1e-5)


def test_it_needs_a_direction_and_can_be_cancelled():
    def cancel(stage, share):
        if share > 0:
            raise Cancelled

    section = untraced(load_case("wscc9"), "5,7")
    with pytest.raises(GridleewayError, match="Move the marker"):
        what_would_help(section, section.base)
    with pytest.raises(Cancelled):
        what_would_help(section, (-200, -200), cancel)
