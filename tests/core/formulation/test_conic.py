"""The iteration and the cvxpy model describe the same set."""

import numpy as np
import pytest
import shapely

from gridleeway.core import cross_section
from gridleeway.core.formulation.conic import ConicModel
from gridleeway.core.formulation.hinges import HingeTangents
from gridleeway.core.formulation.tangents import Tangents
from gridleeway.core.progress import silent
from gridleeway.core.restriction.centre import best_restriction
from gridleeway.core.restriction.guide import Guide
from support.grids import ALL_LIMITS, band_section, builtin_section, random_case
from support.operator_grids import EVERY_LIMIT, saturating_case

SECTIONS = {
    "non-convex": band_section,
    "reactive": lambda **options: builtin_section("ieee14", (9, 14), **options),
    "fold": lambda **options: builtin_section("ieee14", (9, 14), limits="v,angle", **options),
    "tangents": lambda **options: builtin_section("ieee14_opf", (9, 14), limits="v,q", **options),
    "solvability": lambda **options: builtin_section("wscc9", (5, 7), limits="none", **options),
    "uncertain": lambda **options: cross_section(random_case(1), limits=ALL_LIMITS, uncertainty=2, **options),
}


@pytest.mark.parametrize("name", SECTIONS)
@pytest.mark.parametrize("method", ["paper", "tight"])
def test_they_agree_within_half_a_percent_along_rays(name, method):
    assert_agree(SECTIONS[name](method=method))


@pytest.mark.parametrize(
    ("seed", "oddity", "options"),
    [
        (0, "saturated", {"balance": "slack"}),
        (1, "pinned", {"uncertainty": 1}),
        (2, "two_islands", {}),
        (3, "unlimited", {"limits": EVERY_LIMIT}),
        (4, "plain", {"model": "paper", "method": "paper", "balance": "reserve", "limits": "v,p"}),
    ],
)
def test_they_agree_with_switching_and_a_shared_balance(seed, oddity, options):
    assert_agree(cross_section(saturating_case(seed, oddity), **{"model": "operator"} | options))


def test_they_agree_with_the_tangents_of_hinges():
    section = cross_section(saturating_case(2, "saturated"), model="operator", limits="v,q", uncertainty=1)
    system = assert_agree(section).system
    reliefs = [relief for each in system.conditions if isinstance(each, Tangents) for relief in each.reliefs]
    assert any(relief.helping.any() for relief in reliefs if isinstance(relief, HingeTangents))


def assert_agree(section):
    method = section.request.method
    restriction = best_restriction(section.plane, method, Guide.near(section.feasible, section.base), silent)
    model = ConicModel(restriction, section.request.uncertainty)
    shape = section.restriction.shape
    centre = shape.centroid.coords[0]
    edge = shapely.line_interpolate_point(shape.exterior, (np.arange(8) + 0.5) / 8, normalized=True)
    for ray in shapely.get_coordinates(edge) - centre:
        assert 1 - 1e-4 <= model.reach(centre, ray) <= 1.005
    return restriction
