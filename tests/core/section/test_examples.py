import pytest

from gridleeway.core.section.examples import EXAMPLES
from support import pictures


def test_there_are_nine_different_pictures():
    assert len({example.title for example in EXAMPLES}) == len({e.request() for e in EXAMPLES}) == 9


@pytest.mark.parametrize("number", range(len(EXAMPLES)))
def test_each_is_what_its_title_says(number):
    section, title = pictures.example(number), EXAMPLES[number].title
    assert title.startswith(f"{section.plane.network.size} buses")
    assert ("q" in section.request.limits.kinds) == ("with reactive" in title)
    assert section.base_point.origin == "given" and not section.notes
    assert section.restriction.method == "paper" and section.restriction.area > 0


def test_the_nine_bus_set_is_not_convex():
    feasible = pictures.nine_bus().feasible
    assert feasible.area < 0.9 * feasible.convex_hull.area


def test_the_fourteen_bus_restriction_spans_the_published_figure():
    (number,) = (at for at, example in enumerate(EXAMPLES) if example.case == "ieee14_opf")
    assert pictures.example(number).restriction.shape.bounds == pytest.approx((-61, -106, 29, -17), abs=2)
