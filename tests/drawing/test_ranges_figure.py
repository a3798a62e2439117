from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from gridleeway.core.network.limits import Limit
from gridleeway.core.ranges.choice import RangeChoice, RangedBus
from gridleeway.core.ranges.model import Binding, BusRange, Ranges
from gridleeway.drawing.figure.caption import ranges_caption
from gridleeway.drawing.figure.options import PRESETS
from gridleeway.drawing.figure.ranges import ranges_figure
from gridleeway.drawing.figure.style import figure_style
from support import pictures


def made_up(count, room=20.0):
    section, random = pictures.with_relaxed_limits(), np.random.default_rng(count)
    values = zip(
        range(1001, 1001 + count), *(random.random((3, count)) * [[-100], [room], [room]]), strict=True
    )
    ranges = tuple(BusRange(bus, now, now - down, now + up) for bus, now, down, up in values)
    choice = RangeChoice(tuple(RangedBus(each.bus) for each in ranges))
    binding = (Binding(Limit("v", 9, "lower"), None),)
    return Ranges(section.request, section.base_point, section.space, choice, ranges, binding)


@pytest.mark.parametrize(
    ("count", "room", "relative"), [(3, 20, False), (30, 20, False), (8, 0.1, True), (300, 20, True)]
)
def test_each_bus_has_its_bar_and_no_name_or_value_is_hidden(count, room, relative):
    ranges, options = made_up(count, room), PRESETS["column"]
    with figure_style(options):
        figure = ranges_figure(ranges, options)
        figure.draw_without_rendering()
        (axes,) = figure.axes
        lying = axes.get_ylabel().startswith("Bus")
        ends = [bar.get_bbox().intervalx if lying else bar.get_bbox().intervaly for bar in axes.patches]
        names = [name.get_window_extent() for name in (axes.yaxis if lying else axes.xaxis).get_ticklabels()]
        values = [text.get_window_extent() for text in axes.texts]
    wanted = [np.subtract((each.low, each.high), each.present * relative) for each in ranges.ranges]
    assert np.allclose(ends, wanted)
    assert not any(first.overlaps(second) for first, second in pairwise(names))
    assert len(values) == 2 * count * lying and all(
        axes.bbox.containsx(x) for box in values for x in box.intervalx
    )
    assert "more load" in axes.get_xlabel() + axes.get_ylabel()
    heading = " ".join(figure.get_suptitle().split())
    assert "Vmin bus 9" in heading and "relaxed" in heading


def test_the_caption_names_what_is_relaxed_and_claims_no_proof_without_ranges():
    ranges = made_up(3)
    assert str(ranges.relaxed[0]) in ranges_caption(ranges) and "proved feasible" in ranges_caption(ranges)
    assert "proved" not in ranges_caption(replace(ranges, ranges=()))
