"""Cross-sections that the tests of figures and exports share. Each is computed once in a process."""

import math
from dataclasses import replace
from functools import cache

import shapely

from gridleeway.core.case.builtin import load_case
from gridleeway.core.geometry import areas_of
from gridleeway.core.network.criteria import Criteria
from gridleeway.core.network.limits import Limits
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.examples import EXAMPLES
from gridleeway.core.section.request import parse_request

AWKWARD_NAMES = ("<b>x</b>", "=1+1", r"$\frac{x$", "Подстанция -- Юг", "a\x00b\ud800")


@cache
def example(number):
    return Engine().section(EXAMPLES[number].request())


def nine_bus():
    """Not convex."""
    return example(0)


@cache
def with_hole():
    """Dozens of curves, and a hole cut in the feasible set where the restriction leaves most room."""
    section = example(2)
    centre, rim = shapely.maximum_inscribed_circle(section.feasible - section.restriction.shape).coords
    hole = shapely.Point(centre).buffer(0.5 * math.dist(centre, rim))
    return replace(section, true_set=replace(section.true_set, feasible=areas_of(section.feasible - hole)))


@cache
def with_everything():
    request = EXAMPLES[0].request()
    return Engine().section(replace(request, method="tight", compare=True, atlas=True, uncertainty=0.5))


@cache
def with_nothing_feasible():
    request = EXAMPLES[0].request()
    return Engine().section(replace(request, limits=Limits(band=(1.4, 1.5)), base="given", atlas=True))


@cache
def with_names(name):
    """The case and all its buses have this name."""
    request = EXAMPLES[0].request()
    case = replace(request.case, name=name, bus_names=(name,) * len(request.case.bus))
    return Engine().section(replace(request, case=case))


@cache
def with_switching():
    """The operator's model with no limit but the reactive ones, so that the set ends in collapse."""
    return Engine().section(parse_request(load_case("ieee14"), "9,3", model="operator", limits="q"))


@cache
def with_relaxed_limits():
    return Engine().section(parse_request(load_case("wscc9"), "2,7", model="operator", band="1.0,1.03"))


@cache
def with_a_bus_cut_off():
    """Bus 3 goes with its generator, and the voltage drop is limited."""
    criteria = Criteria(drop=0.03, islands="drop")
    return Engine().section(parse_request(load_case("wscc9"), "5,7", outages=["G3=3-6"], criteria=criteria))
