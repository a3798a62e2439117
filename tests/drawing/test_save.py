import io
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.image import imread

from gridleeway.core.errors import GridleewayError
from gridleeway.core.geometry import View
from gridleeway.core.screening.model import Intact, Outcome
from gridleeway.core.screening.secure import secure_region
from gridleeway.core.section.route import Route
from gridleeway.core.study.model import LAYERS, Pin, Study
from gridleeway.drawing.figure.options import PRESETS, FigureOptions
from gridleeway.drawing.figure.save import figure_of, render, save_figure
from gridleeway.drawing.figure.style import figure_style
from gridleeway.drawing.items import Area, Spot, Style
from gridleeway.drawing.palette import LIGHT
from gridleeway.drawing.picture import NOTHING_SECURE, Picture
from support import pictures

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a missing glyph, or a collapsed layout

SMALL = replace(PRESETS["column"], dpi=80)


def picture_of(section, ghost=None, **choices):
    return Picture(section, Study(section.request, **choices), ghost=ghost)


def crowded():
    pins = tuple(
        Pin(name, (-100 + 9 * at, -90)) for at, name in enumerate((*pictures.AWKWARD_NAMES, "long " * 99))
    )
    section = pictures.with_everything()
    return picture_of(section, pictures.nine_bus().restriction, pins=pins, marker=(-60, -120))


def words_in(picture, options=PRESETS["double"]):
    svg = ElementTree.fromstring(render(picture, replace(options, editable_text=True), "svg"))
    return [text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(
    ("options", "pixels"), [(PRESETS["slide"], (1920, 1080)), (FigureOptions(4.1, 3.3, 90), (369, 297))]
)
def test_a_png_has_the_chosen_size_and_a_white_ground(tmp_path, options, pixels):
    # The outer style keeps out any preview that another test left drawing.
    with (
        figure_style(options),
        matplotlib.rc_context({"savefig.facecolor": "black", "savefig.bbox": "tight"}),
    ):
        save_figure(picture_of(pictures.nine_bus()), tmp_path / "figure.PNG", options)
        assert matplotlib.rcParams["savefig.bbox"] == "tight"
    image = imread(tmp_path / "figure.PNG")
    assert image.shape[1::-1] == pixels
    assert (image[[0, -1]] == 1).all() and (image[:, [0, -1]] == 1).all()


def test_vector_formats_hold_no_pixels_and_need_no_installed_font():
    picture = picture_of(pictures.nine_bus(), hidden=frozenset())  # with the heat map
    svg, pdf = render(picture, SMALL, "svg"), render(picture, SMALL, "pdf")
    tags = {element.tag.split("}")[1] for element in ElementTree.fromstring(svg).iter()}
    assert "path" in tags and not tags & {"image", "text"}
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf
    assert b"/MediaBox [ 0 0 252 244.8 ]" in pdf


@pytest.mark.parametrize("per_unit", [False, True])
def test_regions_are_painted_where_they_lie(per_unit):
    section, options = pictures.with_hole(), FigureOptions(dpi=100)
    picture = picture_of(section, hidden=frozenset(LAYERS) - {"feasible", "restriction"}, per_unit=per_unit)
    image = imread(io.BytesIO(render(picture, options, "png")))
    with figure_style(options):
        figure = figure_of(picture, options)
    to_page = figure.axes[0].transData + figure.transFigure.inverted()
    hole = next(shapely.Polygon(ring) for part in section.feasible.geoms for ring in part.interiors)
    for shape, colour in (
        (section.restriction.shape, LIGHT.restriction),
        (section.feasible - section.restriction.shape, LIGHT.feasible),
        (hole, LIGHT.background),
    ):
        middle = shapely.get_coordinates(shapely.maximum_inscribed_circle(shape))[0]
        x, y = to_page.transform(middle / (100 if per_unit else 1))
        assert to_hex(image[int((1 - y) * image.shape[0]), int(x * image.shape[1])]) == colour
    assert figure.axes[0].get_xlabel().endswith("(p.u.)" if per_unit else "(MW)")


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    "make",
    [
        crowded,
        lambda: picture_of(pictures.with_hole(), hidden=frozenset()),
        lambda: picture_of(pictures.with_names("Подстанция " * 30)),
        lambda: picture_of(pictures.with_nothing_feasible(), hidden=frozenset()),
        lambda: picture_of(pictures.nine_bus(), view=View(-90.003, -100.002, -89.999, -99.999)),
    ],
    ids=["crowded", "heat", "long names", "empty", "zoomed"],
)
def test_no_text_is_clipped_or_overlaps_another(make, preset):
    options = replace(PRESETS[preset], caption=True)
    with figure_style(options):
        figure = figure_of(make(), options)
        figure.draw_without_rendering()
        texts = [*figure.texts, *figure.legends]
        for axes in figure.axes:
            texts += axes.texts
            for axis in (axes.xaxis, axes.yaxis):
                low, high = axis.get_view_interval()
                ticks = [
                    tick
                    for tick in axis.get_major_ticks(len(axis.get_ticklocs()))
                    if low <= tick.get_loc() <= high
                ]
                texts += [axis.label, *(label for tick in ticks for label in (tick.label1, tick.label2))]
        boxes = [
            (text, shapely.box(*text.get_window_extent().extents)) for text in texts if text.get_visible()
        ]
    boxes = [(text, box) for text, box in boxes if box.area > 1]
    assert len(boxes) >= 8
    for text, box in boxes:
        assert shapely.box(*figure.bbox.extents).contains(box), text
    for (one, box), (other, other_box) in combinations(boxes, 2):
        assert not box.intersects(other_box), (one, other)


def test_a_certified_path_is_drawn_in_the_units_of_the_axes():
    section, waypoints = pictures.nine_bus(), ((-90, -100), (-95, -110), (-80, -120))
    picture = replace(picture_of(section, per_unit=True), route=Route(waypoints, (), ""))
    with figure_style(SMALL):
        figure = figure_of(picture, SMALL)
    (line,) = (line for line in figure.axes[0].lines if len(line.get_xydata()) == 3)
    assert line.get_xydata() == pytest.approx(np.divide(waypoints, 100))
    assert "Path, proved safe" in [text.get_text() for text in figure.legends[0].texts]
    assert "Path, proved safe" not in words_in(replace(picture, route=Route((), (), "None was found.")))


def test_an_empty_secure_region_is_said_to_be_so():
    section = pictures.nine_bus()
    secure = secure_region(Intact.of(section), [Outcome("3-6", "split")])
    assert NOTHING_SECURE in words_in(replace(picture_of(section), secure=secure))


def test_every_layer_is_named_and_awkward_names_stay_text():
    words = words_in(crowded())
    bounding = {curve.limit.label for curve in pictures.with_everything().curves if curve.edge is not None}
    layers = {
        "Feasible by power flow (true set)",
        "Also proved safe (atlas)",
        "Proved safe, improved (tight)",
        "Proved safe, as published (Lee et al. 2019)",
    }
    assert {*bounding, *layers, "Proved earlier", "Base point", "Marker"} <= set(words)
    assert {*pictures.AWKWARD_NAMES[:4], "ab"} <= set(words)


@pytest.mark.parametrize("form", ["svg", "pdf"])
def test_any_name_can_be_saved(form):
    name = " ".join(pictures.AWKWARD_NAMES) + " --> 東京 \U0010fffd\uffff"
    content = render(picture_of(pictures.with_names(name)), FigureOptions(caption=True), form)
    assert ElementTree.fromstring(content).tag.endswith("svg") if form == "svg" else b"%%EOF" in content


def test_hidden_layers_and_what_is_out_of_view_leave_no_trace():
    picture = picture_of(
        pictures.with_everything(),
        hidden=frozenset({"heat", "atlas", "v", "base"}),
        marker=(1e4, 0),
        pins=(Pin("far away", (1e4, 0)),),
    )
    words = " ".join(words_in(picture))
    assert "Feasible by power flow (true set)" in words
    assert not any(word in words for word in ("Atlas", "Voltage", "Vmin", "Base point", "Marker", "far away"))


def test_a_wider_view_is_traced_to_its_edges():
    picture = picture_of(pictures.nine_bus(), view=View(-900, -900, 900, 900))
    assert "solvability" not in {curve.limit.kind for curve in pictures.nine_bus().curves}
    assert "Solvability boundary" in words_in(picture)


def test_an_overlay_gets_a_legend_entry_and_a_label():
    area = Area(shapely.box(-100, -120, -60, -80), Style("black"), "Tomorrow")
    spot = Spot((-60, -120), Style(fill="black", symbol="square", size=4), label="Noon")
    picture = replace(picture_of(pictures.nine_bus()), overlays=(area, spot))
    assert {"Tomorrow", "Noon"} <= set(words_in(picture))


def test_an_empty_feasible_set_is_said_in_words():
    assert "No point meets every limit" in words_in(picture_of(pictures.with_nothing_feasible()))


@pytest.mark.slow
def test_threads_with_different_styles_give_the_same_bytes_as_one():
    picture = picture_of(pictures.nine_bus())
    jobs = [(SMALL, "pdf"), (replace(SMALL, serif=False, font_size=6), "svg")]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda job: render(picture, *job), jobs))
    assert together == [render(picture, *job) for job in jobs]


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("figure.jpg", {}, r"\.png, \.svg or \.pdf"),
        ("figure.png", {"width": float("nan")}, "width must lie between"),
        ("figure.png", {"width": 40, "height": 40, "dpi": 2400}, "pixels is too large"),
        ("figure.png", {"font_size": 30}, "too narrow"),
        ("figure.png", {"height": 1.5, "caption": True}, "no room left"),
    ],
)
def test_an_impossible_figure_is_refused_and_the_old_file_kept(tmp_path, name, changes, words):
    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(GridleewayError, match=words):
        save_figure(picture_of(pictures.nine_bus()), tmp_path / name, replace(SMALL, **changes))
    assert (tmp_path / name).read_bytes() == b"old"


@pytest.mark.slow
def test_saving_loads_neither_qt_nor_pyplot(tmp_path):
    script = (
        "import pickle, sys\n"
        "from gridleeway.drawing.figure.save import save_figure\n"
        "save_figure(pickle.load(sys.stdin.buffer), 'figure.pdf')\n"
        "print([name for name in sys.modules if 'PySide' in name or 'pyplot' in name])"
    )
    picture = pickle.dumps(picture_of(pictures.nine_bus()))
    run = subprocess.run([sys.executable, "-c", script], input=picture, cwd=tmp_path, capture_output=True)
    assert run.stdout.strip() == b"[]", run.stderr
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
