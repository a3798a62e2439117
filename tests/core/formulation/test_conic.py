"""The iteration and the cvxpy model describe the same set."""

import numpy as np
import pytest
import shapely

from gridleeway.core import cross_section, load_case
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
@pytest.mark.slow
def test_they_agree_within_half_a_percent_along_rays(name, method):
    section = SECTIONS[name](method=method)
    outline = section.restriction.shape.exterior
    rays = 4 if method == "paper" else 8  # its model is several times slower to solve
    edge = shapely.line_interpolate_point(outline, (np.arange(rays) + 0.5) / rays, normalized=True)
    assert_agree(section, shapely.get_coordinates(edge))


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
    section = cross_section(saturating_case(seed, oddity), **{"model": "operator"} | options)
    assert_agree(section, some_vertices(section), within=0.01)


@pytest.mark.slow
def test_they_agree_with_the_tangents_of_hinges():
    options = {"model": "operator", "limits": "v,q", "uncertainty": 1}
    seeds = np.roll(range(30), -19).tolist()  # few have such tangents, so begin at one that is known to
    sections = (cross_section(saturating_case(seed, "saturated"), **options) for seed in seeds)
    section = next(filter(has_hinge_tangents, sections))
    assert_agree(section, some_vertices(section), within=0.01)


def restriction_of(section):
    guide = Guide.near(section.feasible, section.base)
    return best_restriction(section.plane, section.request.method, guide, silent)


def has_hinge_tangents(section):
    tangents = [each for each in restriction_of(section).system.conditions if isinstance(each, Tangents)]
    reliefs = [relief for each in tangents for relief in each.reliefs]
    return any(relief.helping.any() for relief in reliefs if isinstance(relief, HingeTangents))


def some_vertices(section):
    """Hinges give the set corners, which the polygon's edges may cut. Its vertices lie on the boundary."""
    vertices = section.restriction.vertices
    return vertices[np.linspace(0, len(vertices), 8, endpoint=False).astype(int)]


def assert_agree(section, edge, within=0.005):
    model = ConicModel(restriction_of(section), section.request.uncertainty)
    centre = section.restriction.shape.centroid.coords[0]
    for ray in edge - centre:
        assert 1 - 1e-4 <= model.reach(centre, ray) <= 1 + within


def test_they_agree_with_a_largest_voltage_drop():
    options = {"model": "operator", "limits": "v", "outages": ["5-6"]}
    free = cross_section(load_case("wscc9"), (5, 7), **options)
    section = cross_section(load_case("wscc9"), (5, 7), criteria={"drop": 0.05}, **options)
    assert 0 < section.restriction.area < 0.9 * free.restriction.area
    assert_agree(section, some_vertices(section), within=0.01)
