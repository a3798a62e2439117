from dataclasses import replace

import numpy as np
import pytest
import shapely

from gridleeway.core.case.builtin import load_case
from gridleeway.core.geometry import View
from gridleeway.core.network.limits import Limit
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import parse_request
from gridleeway.core.study.model import Study
from gridleeway.core.trueset.model import Curve
from gridleeway.drawing.curves import (
    DrawnCurve,
    curve_lines,
    edges_to_label,
    saturations_to_label,
    with_later_marked,
)
from gridleeway.drawing.palette import LIGHT
from gridleeway.drawing.picture import Picture, legend_of
from support import pictures

VIEW = View(0, 0, 1, 1)


def picture_of(section, **choices):
    return Picture(section, Study(section.request, **choices))


def labels_of(picture):
    return [callout.text for callout in picture.callouts(picture.view)]


def saturations(count):
    return [
        DrawnCurve.of(Curve(Limit("q", bus, "upper"), np.array([(x, 0), (x, 1.0)]), saturation=True))
        for bus, x in enumerate(np.linspace(0.1, 0.9, count))
    ]


def test_saturations_nose_and_collapse_each_have_their_entry_look_and_label():
    picture = picture_of(pictures.with_switching())
    legend, labels = legend_of([picture]), labels_of(picture)
    assert not any(name.startswith(("Reactive limit", "Solvability")) for name in legend)
    (saturation,), (nose,), (collapse,) = (
        legend[name] for name in ("Generator saturates (no violation)", "Nose", "Limit-induced collapse")
    )
    assert saturation.style.colour == LIGHT.curves["q"] and saturation.style.dashes
    assert collapse.style.dashes and not nose.style.dashes
    assert labels.count("Nose (solvability boundary)") == 1
    assert any(label.startswith("Limit-induced collapse, Qmax bus") for label in labels)
    assert sum("saturates at Q" in label for label in labels) == 2
    assert not any(label.startswith(("Qmax", "Qmin")) for label in labels)


@pytest.mark.parametrize("layer", ["q", "faint"])
def test_saturations_go_with_their_layers(layer):
    picture = picture_of(pictures.with_switching(), hidden=frozenset({layer}))
    assert {curve.kind for curve in picture.curves} == {"nose", "collapse"}


def test_the_saturations_met_first_are_named_inside_the_feasible_set():
    feasible = shapely.box(0, 0.2, 0.75, 0.6)
    named = saturations_to_label(saturations(9), VIEW, feasible, (0.74, 0.4))
    assert [curve.limit.element for curve, _ in named] == [6, 5]  # bus 7's is nearer than 5's, but outside
    assert all(feasible.covers(shapely.LineString(part)) for _, part in named)


def test_of_hundreds_of_saturations_the_first_stand_out_and_none_has_a_label():
    first, rest = curve_lines(with_later_marked(saturations(400), VIEW, (0.0, 0.5)), LIGHT)
    assert [line[0, 0] for line in first.lines] == pytest.approx(np.linspace(0.1, 0.9, 400)[:4])
    assert rest.faint and len(rest.lines) == 396 and rest.style.opacity < first.style.opacity / 3
    assert saturations_to_label(saturations(400), VIEW, shapely.box(*VIEW), (0.5, 0.5)) == []


def test_a_boundary_of_many_short_collapses_is_one_line_with_two_labels():
    xs = np.linspace(0, 1, 41) ** 2
    stretches = [np.array([(xs[at], 0.5), (xs[at + 1], 0.5)]) for at in range(40)]
    curves = [
        DrawnCurve.of(Curve(Limit("solvability", bus, ("upper", "lower")[bus % 2]), line, line))
        for bus, line in enumerate(stretches)
    ]
    (item,) = curve_lines(curves, LIGHT)
    assert len(item.lines) == 1
    assert [curve.limit.element for curve, _ in edges_to_label(curves, VIEW)] == [39, 38]


def test_a_p_range_is_drawn_as_a_limit_only_when_it_is_one():
    request = parse_request(load_case("wscc9"), "2,7", limits="v,p")
    on, off = (
        picture_of(Engine().section(replace(request, limits=replace(request.limits, kinds=kinds))))
        for kinds in ({"v", "p"}, {"v"})
    )
    assert {curve.kind for curve in on.curves if curve.limit.kind == "p"} == {"p"}
    assert {"Reserve or P limit"} == {name for name in legend_of([on]) if " P " in name}
    assert {"Generator P, not enforced (max, min)"} == {name for name in legend_of([off]) if " P" in name}
    assert "Pmin bus 2" in labels_of(on) and "Pmin bus 2" in labels_of(off)


def test_a_voltage_drop_has_its_own_look_and_goes_with_the_voltage_layer():
    picture = picture_of(section := pictures.with_a_bus_cut_off())
    legend = legend_of([picture])
    assert legend["Voltage drop limit"][0].style.dashes
    assert any(label.startswith("Voltage drop bus") for label in labels_of(picture))
    assert not {"v", "drop"} & {curve.kind for curve in picture_of(section, hidden=frozenset("v")).curves}
