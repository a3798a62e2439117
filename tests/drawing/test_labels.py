from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from gridleeway.core.errors import GridleewayError
from gridleeway.core.screening.secure import secure_region
from gridleeway.core.study.file import save_study
from gridleeway.core.study.model import Pin, Study
from gridleeway.drawing.figure.options import PRESETS, FigureOptions
from gridleeway.drawing.figure.page import add_foot, blank_page
from gridleeway.drawing.figure.save import figure_of
from gridleeway.drawing.figure.style import figure_style
from gridleeway.drawing.items import Lines, Style
from gridleeway.drawing.picture import Picture
from gridleeway.drawing.report.pages import PAGE
from gridleeway.drawing.report.save import nomogram_of, report_pages
from gridleeway.main import main
from support import pictures
from support.outages import nine_bus_screening

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def drawn(picture, options):
    with figure_style(options):
        return figure_of(picture, options)


def labels_of(figure):
    """Each with its middle, in the axes' units."""
    axes = figure.axes[0]
    to_data = axes.transAxes + axes.transData.inverted()
    return {text.get_text(): to_data.transform(text.get_position()) for text in axes.texts}


def key_of(figure):
    words = [text.get_text().replace("\n", " ") for text in figure.texts]
    return dict(zip(words[::2], words[1::2], strict=True))


def nomogram(**choices):
    section, intact, outcomes = nine_bus_screening()
    return Picture(
        section, Study(section.request, **choices), secure=secure_region(intact, outcomes.values(), True)
    )


def arranged(section):
    study = Study(section.request, hidden_labels=frozenset({"Vmin bus 7"}))
    return study.with_label_at("Vmin bus 9", (10.0, -150.0))


@pytest.mark.parametrize("preset", PRESETS)
def test_a_figure_of_any_size_has_the_labels_as_the_study_arranges_them(preset):
    section = pictures.nine_bus()
    labels = labels_of(drawn(Picture(section, arranged(section)), PRESETS[preset]))
    assert set(labels) == {"Vmin bus 5", "Vmax bus 5", "Vmin bus 9"}
    assert labels["Vmin bus 9"] == pytest.approx((10, -150))


def test_so_has_a_figure_from_a_study_file_and_its_edges_can_be_numbered(tmp_path):
    save_study(arranged(pictures.nine_bus()), study := tmp_path / "my.gridleeway")
    image = tmp_path / "my.svg"
    assert main(["slice", str(study), "--image", str(image), "--edge-labels", "numbers"]) == 0
    svg = image.read_text("utf-8")
    assert "Vmin bus 9" in svg and "Vmin bus 7" not in svg and svg.count("<!-- 3 -->") == 2


def test_so_has_the_report():
    picture = nomogram()
    moved, hidden, *_ = (edge.label for edge in picture.secure.labelled_edges)
    point = picture.secure.feasible.centroid.coords[0]
    picture = nomogram(moved_labels=(Pin(moved, point),), hidden_labels=frozenset({hidden}))
    with figure_style(PAGE):
        labels = labels_of(report_pages(nomogram_of(picture, picture.secure), picture.secure).figures[0])
    assert hidden not in labels and labels[moved] == pytest.approx(point)


def test_the_key_names_each_number_outside_the_plot_and_a_pin_keeps_its_name():
    picture = nomogram(pins=(Pin("Peak", nine_bus_screening()[0].base + np.array([30, 0])),))
    figure = drawn(picture, replace(PRESETS["column"], edge_labels="numbers"))
    key, edges = key_of(figure), {each.text for each in picture.callouts(picture.view)} - {"Peak"}
    assert set(key.values()) == edges and " out: " in key["1"]
    assert set(labels_of(figure)) == {*key, "Peak"}
    parts = [*figure.texts, *figure.legends, figure.axes[0]]
    with figure_style(PRESETS["column"]):
        boxes = [part.get_tightbbox().padded(-1) for part in parts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_edges_are_numbered_by_themselves_only_where_words_would_crowd():
    small = FigureOptions(3.0, 2.6, font_size=9, legend=False)
    assert key_of(drawn(nomogram(), small))
    assert not key_of(drawn(nomogram(), replace(small, edge_labels="words")))
    assert not key_of(drawn(nomogram(), PRESETS["double"]))


def test_a_key_that_cannot_fit_is_refused_only_if_it_was_asked_for():
    tiny = FigureOptions(1.8, 1.5, font_size=9, legend=False)
    assert not key_of(drawn(nomogram(), tiny))
    with pytest.raises(GridleewayError, match="no room for the key"):
        drawn(nomogram(), replace(tiny, edge_labels="numbers"))
    with pytest.raises(GridleewayError, match="auto, words, numbers"):
        FigureOptions(edge_labels="letters")


def test_long_names_do_not_make_the_legend_of_a_column_one_long_list():
    names = ["Proved with no outage (convex restriction)", "Generator saturates (no violation)"]
    with figure_style(PRESETS["column"]):
        figure = blank_page(PRESETS["column"])
        add_foot(figure, {name: (Lines((), Style("black")),) for name in names}, "")
        figure.draw_without_rendering()
        first, second = figure.legends[0].get_texts()
        assert first.get_window_extent().x1 < second.get_window_extent().x0
    assert [first.get_text(), second.get_text()] == [names[0].replace(" (", "\n("), names[1]]


def test_the_margin_map_is_dotted_just_where_a_limit_is_broken():
    section = pictures.nine_bus()
    axes = drawn(Picture(section, Study(section.request, hidden=frozenset())), PRESETS["column"]).axes[0]
    (bands,) = (each for each in axes.collections if hasattr(each, "hatches"))
    assert [bool(dots) for dots in bands.hatches] == [middle < 0 for middle in bands.layers]
