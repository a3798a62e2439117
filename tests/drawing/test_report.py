import re
from dataclasses import replace
from itertools import combinations

import pytest

from gridleeway import __version__
from gridleeway.core import GridleewayError
from gridleeway.core.network.actions import Action
from gridleeway.core.progress import Cancelled
from gridleeway.core.screening.secure import secure_region
from gridleeway.core.screening.tables import TextTable
from gridleeway.core.study.model import Study
from gridleeway.drawing.figure.style import figure_style
from gridleeway.drawing.picture import Picture
from gridleeway.drawing.report.pages import FOOT, LEFT, PAGE, RIGHT, TOP, Pages
from gridleeway.drawing.report.save import nomogram_of, report_pages, save_report
from support.outages import crowded_screening, nine_bus_screening


def picture_of(section, secure):
    return Picture(section, Study(section.request), secure=secure)


def texts_of(pages):
    """Of each page. None may leave the margins or cover another."""
    for figure in pages.figures:
        figure.set_dpi(72)
        boxes = [text.get_window_extent().padded(-1) for text in figure.texts]
        assert all(
            box.x0 >= LEFT and box.x1 <= RIGHT and box.y0 > FOOT - 5 and box.y1 <= TOP for box in boxes
        )
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    return [[text.get_text() for text in figure.texts] for figure in pages.figures]


def test_it_holds_every_exception_and_frames_the_secure_region():
    section, secure = crowded_screening(6)
    section = replace(section, request=replace(section.request, actions=(Action.parse("shunt:5=1"),)))
    nomogram = nomogram_of(picture_of(section, secure), secure)
    with figure_style(PAGE):
        pages = texts_of(report_pages(nomogram, secure))
    assert nomogram.view == pytest.approx(secure.view)
    assert "The base point is certified N−1 secure, with exceptions." in pages[0]
    for at, page in enumerate(pages, 1):
        assert page[-1] == f"Page {at} of {len(pages)}" and __version__ in page[-2]
    cells = [text for page in pages for text in page]
    for at in range(6):
        assert {f"Vmin bus {1000 + at}", f"Split {at} (3-6)", f"Unticked {at} (9-4)"} <= set(cells)
    assert [cells.count(cell) for cell in ("0.8812", "1.25%", "incurable", "Checked by")] == [6, 5, 1, 1]
    assert "Actions taken: shunt at bus 5" in " ".join(pages[0]) and "Shunt at bus 5 set to 1 MVAr" in cells
    assert all(f"Vmax bus {bus}" in " ".join(cells) for bus in range(1, 10))


def test_a_cell_longer_than_a_page_is_whole_and_the_headings_repeat():
    numbers = [str(number) for number in range(10_000, 10_800)]
    with figure_style(PAGE):
        pages = Pages(lambda: None)
        pages.table(TextTable("Buses", ("Name", "List"), [("x" * 300, " ".join(numbers)), ("last", "row")]))
        texts = texts_of(pages)
    whole = " ".join(text for page in texts for text in page)
    assert len(texts) > 1 and all("List" in page for page in texts)
    assert re.findall(r"\d+", whole) == numbers and whole.count("x") == 300 and whole.endswith("last row")


def test_it_is_written_whole_or_not_at_all_even_if_nothing_is_secure(tmp_path):
    section, intact, outcomes = nine_bus_screening()
    picture, path = picture_of(section, secure_region(intact, [outcomes["9-4"]])), tmp_path / "a.pdf"
    save_report(picture, path)
    written = path.read_bytes()
    assert written.startswith(b"%PDF") and written.rstrip().endswith(b"%%EOF")

    def cancel(stage, share):
        raise Cancelled

    with pytest.raises(Cancelled):
        save_report(picture, path, cancel)
    with pytest.raises(GridleewayError, match="needs the secure region"):
        save_report(picture_of(section, None), path)
    assert path.read_bytes() == written and list(tmp_path.iterdir()) == [path]
