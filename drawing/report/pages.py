"""Text, tables and a plot, flowing down A4 pages. Lengths are in points, and heights count from the foot."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from ...core.arrays import Floats
from ...core.screening.tables import TextTable
from ..figure.options import FigureOptions
from ..figure.page import add_legend, blank_page
from ..figure.panel import draw_panel, finish_panels
from ..figure.text import LONGEST, Lettering
from ..palette import LIGHT
from ..picture import Picture, legend_of

PAGE = FigureOptions(width=210 / 25.4, height=297 / 25.4, font_size=9.5)
WIDTH, HEIGHT = PAGE.width * 72, PAGE.height * 72
LEFT, RIGHT, TOP, BOTTOM = 56.0, WIDTH - 56, HEIGHT - 56, 66.0
FOOT = 42.0
ROOM = RIGHT - LEFT
TITLE, HEADING, BODY, CELL, FINE = 20.0, 12.0, 10.0, 9.0, 8.0  # text sizes
LEADING = 1.28  # from line to line, in text sizes
GUTTER = 12.0  # between columns
NAME_WIDTH = 70.0  # of a fact
PADDING = 1.8  # above and below a row
TALLEST_KEPT = 8  # lines: a taller row may break across pages
SIGNATURE = 34.0  # the room to write above a line

CellLines = list[list[Lettering]]  # the lines of each cell of a row


class Pages:
    """Use it inside `figure_style(PAGE)`. `tick` is called for each row, and may cancel by raising."""

    def __init__(self, tick: Callable[[], None]) -> None:
        self.figures: list[Figure] = []
        self._tick, self._y = tick, TOP
        self._turn()

    def text(self, text: str, size: float = BODY, colour: str = LIGHT.text, *, bold: bool = False) -> None:
        for line in _lines(text, size, ROOM, bold):
            self._need(LEADING * size)
            self._write(line, LEFT, self._y - size, colour)
            self._y -= LEADING * size
        self._y -= 0.3 * size

    def heading(self, text: str, colour: str = LIGHT.text, keep: float = 3 * LEADING * BODY) -> None:
        """It stays on one page with so much of what follows."""
        self._y -= HEADING
        self._need(2 * HEADING + keep)
        self.text(text, HEADING, colour, bold=True)

    def table(self, table: TextTable, widths: Floats | None = None) -> None:
        """Its headings are repeated on each page. One without rows says so, lest it seem forgotten."""
        if not table.rows:
            self.heading(table.title, keep=LEADING * BODY)
            self.text("None.")
            return
        widths = self._column_widths(table) if widths is None else widths
        self.heading(table.title, keep=(TALLEST_KEPT + 2) * LEADING * CELL)
        if table.note:
            self.text(table.note, CELL, LIGHT.muted)

        def head() -> None:
            if any(table.headings):
                self._row(_cell_lines(table.headings, widths, bold=True), widths, table.numeric)
            self._rule(LEFT, RIGHT, LIGHT.text)

        head()
        for row in table.rows:
            self._tick()
            cells = _cell_lines(row, widths)
            while tallest := max(map(len, cells)):
                fitting = int((self._y - BOTTOM - 2 * PADDING) / (LEADING * CELL))
                if fitting < min(tallest, TALLEST_KEPT):
                    self._turn()
                    self.text(f"{table.title} (continued)", CELL, LIGHT.muted)
                    head()
                    continue
                self._row([lines[:fitting] for lines in cells], widths, table.numeric)
                cells = [lines[fitting:] for lines in cells]
            self._rule(LEFT, RIGHT, LIGHT.border)

    def facts(self, title: str, facts: Sequence[tuple[str, str]]) -> None:
        """Each has a name, and is left out if it has no text."""
        rows = [fact for fact in facts if fact[1]]
        self.table(TextTable(title, ("", ""), rows), np.array([NAME_WIDTH, ROOM - GUTTER - NAME_WIDTH]))

    def plot(self, picture: Picture, height: float) -> None:
        """With its legend. A page has room for one, since its layout is then fixed."""
        self._y -= CELL / 2
        self._need(height)
        figure, top = self.figures[-1], self._y
        self._y -= height
        panel = draw_panel(figure.add_subplot(), picture, headed=False)
        foot = add_legend(figure, legend_of([panel.picture]), self._y, ROOM) + CELL / 2
        rect = LEFT / WIDTH, foot / HEIGHT, ROOM / WIDTH, (top - foot) / HEIGHT
        figure.set_layout_engine(ConstrainedLayoutEngine(rect=rect))
        finish_panels(figure, [panel], PAGE.edge_labels)
        self._y -= CELL / 2

    def signatures(self, title: str, rows: Sequence[Sequence[str]]) -> None:
        """A line to write on above each of the words."""
        self.heading(title, keep=len(rows) * (SIGNATURE + LEADING * FINE))
        for row in rows:
            self._y -= SIGNATURE
            for at, words in enumerate(row):
                left = LEFT + at * (ROOM + 2 * GUTTER) / len(row)
                self._rule(left, left + (ROOM + 2 * GUTTER) / len(row) - 2 * GUTTER, LIGHT.text)
                self._write(Lettering.of(words, FINE), left, self._y - LEADING * FINE, LIGHT.muted)
            self._y -= LEADING * FINE

    def number(self, footer: str) -> None:
        """Call it last, when the count of pages is known."""
        words = Lettering.of(footer, FINE).wrapped(0.8 * ROOM, 1)
        for at, figure in enumerate(self.figures, 1):
            count = Lettering.of(f"Page {at} of {len(self.figures)}", FINE)
            for line, x, side in ((words, LEFT, "left"), (count, RIGHT, "right")):
                figure.text(x / WIDTH, FOOT / HEIGHT, line.text, color=LIGHT.muted, ha=side, **line.keywords)

    def _column_widths(self, table: TextTable) -> Floats:
        """Narrow columns get what they need, and the wide ones share the rest."""
        needs = np.array([Lettering.of(heading, CELL, bold=True).size[0] for heading in table.headings])
        for row in table.rows:
            self._tick()
            needs = np.maximum(needs, [Lettering.of(cell, CELL).size[0] for cell in row])
        room, widths = ROOM - GUTTER * (len(needs) - 1), np.zeros(len(needs))
        for done, at in enumerate(np.argsort(needs)):
            widths[at] = min(needs[at] + 1, (room - widths.sum()) / (len(needs) - done))
        return widths + (room - widths.sum()) / len(needs)

    def _row(self, cells: CellLines, widths: Floats, numeric: Sequence[int]) -> None:
        left, top = LEFT, self._y - PADDING
        for at, (lines, width) in enumerate(zip(cells, widths, strict=True)):
            x, side = (left + width, "right") if at in numeric else (left, "left")
            for down, line in enumerate(lines):
                self._write(line, x, top - CELL * (0.95 + down * LEADING), LIGHT.text, side)
            left += width + GUTTER
        self._y = top - max(map(len, cells)) * LEADING * CELL - PADDING

    def _write(self, line: Lettering, x: float, y: float, colour: str, side: str = "left") -> None:
        self.figures[-1].text(x / WIDTH, y / HEIGHT, line.text, color=colour, ha=side, **line.keywords)

    def _rule(self, left: float, right: float, colour: str) -> None:
        xs, ys = [left / WIDTH, right / WIDTH], [self._y / HEIGHT] * 2
        self.figures[-1].add_artist(Line2D(xs, ys, color=colour, linewidth=0.4, solid_capstyle="butt"))

    def _need(self, height: float) -> None:
        if self._y - height < BOTTOM:
            self._turn()

    def _turn(self) -> None:
        figure = blank_page(PAGE)
        figure.set_layout_engine(None)
        self.figures.append(figure)
        self._y = TOP


def _cell_lines(row: Sequence[str], widths: Floats, bold: bool = False) -> CellLines:
    return [_lines(cell, CELL, width, bold) for cell, width in zip(row, widths, strict=True)]


def _lines(text: str, size: float, width: float, bold: bool) -> list[Lettering]:
    """All of it, however long: one `Lettering` holds only so much."""
    parts = (
        Lettering.of(part, size, bold=bold).wrapped(width)
        for part in textwrap.wrap(text, LONGEST, break_on_hyphens=False)
    )
    return [replace(part, text=line) for part in parts for line in part.text.split("\n")]
