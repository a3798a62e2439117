"""A formulation takes any number of controls, and a new part needs no change to the others."""

import numpy as np
import pytest

from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.certify.search import certify, reach
from gridleeway.core.continuation.space import InjectionSpace
from gridleeway.core.formulation.assembly import Assembly, Part, Rows
from gridleeway.core.formulation.build import build_restriction, parts_of
from gridleeway.core.formulation.conic import ConicModel
from gridleeway.core.formulation.expansion import Expansion
from gridleeway.core.network.limits import Limits, limit_table
from gridleeway.core.progress import silent
from gridleeway.core.section.axes import Axis
from support import oracle
from support.grids import ALL_LIMITS, random_case


def space_of(case, count):
    flow = find_base_point(case, Limits.parse(ALL_LIMITS)).flow
    network = flow.network
    axes = [Axis((int(number),)) for number in network.numbers[network.non_slack[:count]]]
    directions = np.array([axis.move(network).injection for axis in axes]) / network.base_mva
    origin = (0.0,) * count
    return InjectionSpace(
        flow, limit_table(network, Limits.parse(ALL_LIMITS)), directions, 0 * directions.real, origin, origin
    ), axes


@pytest.mark.parametrize("count", [1, 3, 4])
@pytest.mark.parametrize("method", ["paper", "tight"])
def test_any_number_of_controls_is_solved_and_proved(count, method):
    case, rng = random_case(count), np.random.default_rng(count)
    space, axes = space_of(case, count)
    expansion = Expansion.at(space, rng.uniform(-1, 1, count))
    assert oracle.solve(case, axes, expansion.point)["bus"][:, 7] == pytest.approx(expansion.vm, abs=1e-8)

    targets = rng.normal(0, 30, (6, count))
    restriction = build_restriction(expansion, method, targets, silent)
    origin, _ = certify(restriction.system, restriction.controls(np.array([expansion.point]), 0))
    offsets = reach(restriction.system, origin, restriction.controls(targets, 0), 1e-3)[0].points[:-1].T
    assert np.linalg.norm(offsets, axis=1).min() > 1
    for offset in offsets:
        solved = oracle.solve(case, axes, expansion.point + offset)
        assert max(oracle.excesses(solved, ALL_LIMITS.split(",")).values()) <= 1e-6
    assert 1 - 1e-4 <= ConicModel(restriction).reach(expansion.point, offsets[0]) <= 1.01


def test_a_part_may_stand_anywhere_in_the_list():
    class Losses(Part):
        def rows(self, changes):
            yield Rows("losses", changes.p[self.expansion.network.ref], (-1.0, 2.0))

    space, _ = space_of(random_case(0), 2)
    expansion = Expansion.at(space, space.base)
    parts = parts_of(expansion, "tight", np.eye(2))
    plain, longer = Assembly(expansion, parts), Assembly(expansion, [Losses(expansion), *parts[::-1]])
    assert (longer.rows["losses"], longer.lower[0], longer.upper[0]) == (slice(0, 1), -1, 2)
    for name in ("angle", "voltage", "drop", "reactive output", "active flow"):
        ours, theirs = plain.rows[name], longer.rows[name]
        assert plain.equations.sensitivity[ours] == pytest.approx(longer.equations.sensitivity[theirs])
        assert (plain.upper[ours] == longer.upper[theirs]).all()
