import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from gridleeway.core import load_case
from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.section.moves import move_in_words
from gridleeway.core.section.nearest import nearest_safe
from gridleeway.core.section.planes import space_of
from gridleeway.core.section.probe import probe
from gridleeway.core.section.request import parse_request
from gridleeway.core.section.result import Terms
from support import oracle
from support.grids import band_section


def test_the_move_as_said_is_certified_and_nearly_the_least():
    section, rng = band_section(atlas=True), np.random.default_rng(0)
    edge = shapely.get_coordinates(section.certified)
    points = (
        edge[rng.integers(len(edge), size=40)] + rng.normal(size=(40, 2)) * np.logspace(-5, 3, 40)[:, None]
    )
    outside = [tuple(point) for point in points if not section.certified.intersects(shapely.Point(point))]
    assert len(outside) > 15
    for point in outside:
        safe = nearest_safe(section, point)
        least = section.certified.distance(shapely.Point(point))
        assert least <= safe.distance <= 1.03 * least + 0.003
        assert probe(section, safe.point).verdict == "certified"
        if "all" not in safe.words:  # which gives a move in two parts
            said = [float(number) for number in re.findall(r"([\d.]+) MW", safe.words)]
            assert said == [abs(part) for part in safe.move if part]
    assert oracle.worst_excess(section, safe.point) <= 1e-6


def test_it_keeps_within_a_given_shape_however_thin_and_is_none_inside():
    section = band_section()
    (x, y), far = section.base, (-400.0, -100.0)
    assert nearest_safe(section, section.base) is None
    assert nearest_safe(section, far, shapely.Polygon()) is None
    sliver = shapely.box(x + 0.123, y - 1, x + 0.124, y + 1)
    safe = nearest_safe(section, far, sliver)
    assert sliver.contains(shapely.Point(safe.point))
    assert safe.sentence == "Shed 310.1231 MW at bus 5."


@pytest.mark.parametrize(
    ("axes", "outages", "move", "words"),
    [
        ("9,2", (), (31, 5), "shed 31 MW at bus 9 and raise generation by 5 MW at bus 2"),
        ("9,2", (), (-0.5, -12.34), "add 0.5 MW of load at bus 9 and lower generation by 12.3 MW at bus 2"),
        ("9,4", (), (130, 1e-3), "shed all 125 MW and export 5 MW at bus 9"),
        ("4,q:4", (), (2, -3), "raise the net export by 2 MW at bus 4 and absorb 3 MVAr more at bus 4"),
        ("pf:5,7+9", (), (0, 200), "shed 200 MW at buses 7 + 9"),
        ("pf:5,7+3", (), (9, 0), "shed 9 MW at bus 5 (constant power factor)"),
        ("pf:5,7+3", (), (0, -9), "lower net generation by 9 MW at buses 7 + 3"),
        ("2/load:area:1,3/2", (), (-7, 0), "lower the transfer from bus 2 to area 1 load by 7 MW"),
        ("3,5", ("gen:3",), (-4, 0), "add 4 MW of load at bus 3"),
        ("3,5", (), (0, 0), ""),
    ],
)
def test_a_move_in_operators_words(axes, outages, move, words):
    request = replace(parse_request(load_case("wscc9"), axes), outages=outages)
    base_point = find_base_point(request.case, request.limits)
    terms = Terms(request, base_point, space_of(base_point, request))
    assert move_in_words(terms, terms.space.base, np.add(terms.space.base, move)) == words
