"""A debrief as a PDF. It needs no display, and any thread may call it. Lengths are in points."""

import io
from dataclasses import replace
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D

from ....core.files import write_atomically
from ....core.training import words
from ....core.training.content.model import SECURE_MINUTES
from ....core.training.drills.debrief import Debrief, Table, margin_trace
from ....core.training.drills.score import GOALS, RULES, penalties
from ....core.training.learner.record import OLD_RULE, Attempt
from ....drawing.drill_sketches import reported
from ....drawing.figure.layers import legend_samples
from ....drawing.figure.options import FigureOptions
from ....drawing.figure.panel import draw_panel, finish_panels
from ....drawing.figure.style import figure_style
from ....drawing.figure.text import Lettering
from ....drawing.palette import LIGHT
from ....drawing.picture import legend_of
from ..widgets.drill_plot import picture_of, secure_tint
from ..widgets.objectives import bullets

WIDTH, HEIGHT, MARGIN = 595.0, 842.0, 48.0  # A4
GUTTER = 20.0
SIZE = 8.5
MOST_ALARMS = 60
SIGN_OFF = ("Assessed by", "Signature", "Date")
GOOD, BAD, REFERENCE = LIGHT.verdicts["certified"], LIGHT.verdicts["violated"], LIGHT.curves["p"]


class _Pages:
    """Things are placed from the top down, on a new page when they do not fit."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self._top = 0.0

    def take(self, height: float, with_next: float = 0.0) -> float:
        """Returns the top of the room taken."""
        if self._top - height - with_next < MARGIN:
            self.figures.append(Figure((WIDTH / 72, HEIGHT / 72), dpi=288))
            FigureCanvasAgg(self.figures[-1])
            self._top = HEIGHT - MARGIN
        self._top -= height
        return self._top + height

    def write(
        self, text: str, size: float = SIZE, colour: str = LIGHT.text, gap: float = 4, keep: float = 0
    ) -> None:
        paragraphs = list(filter(None, text.splitlines()))
        for at, paragraph in enumerate(paragraphs, 1):
            lettering = Lettering.of(paragraph, size).wrapped(WIDTH - 2 * MARGIN)
            height = lettering.size[1] + (gap if at == len(paragraphs) else 1)
            self._put(lettering, MARGIN, self.take(height, keep), colour, "left")

    def tables(self, tables: tuple[Table, ...]) -> None:
        top, half = self.take(1.45 * SIZE * max(map(len, tables)) + 8), WIDTH / 2 - MARGIN + 15
        for at, table in enumerate(tables):
            for number, cells in enumerate(table):
                for cell, x, side in zip(
                    cells, (0, half - 90, half - 30), ("left", "right", "right"), strict=True
                ):
                    place = MARGIN + at * half + x, top - 1.45 * SIZE * number
                    self._put(Lettering.of(cell, SIZE), *place, LIGHT.text if number else LIGHT.muted, side)

    def blanks(self, names: tuple[str, ...]) -> None:
        """A line to write on above each name."""
        level, width = self.take(7.5 * SIZE) - 2.8 * SIZE, (WIDTH - 2 * MARGIN + GUTTER) / len(names)
        for at, name in enumerate(names):
            left = MARGIN + at * width
            ends = left / WIDTH, (left + width - GUTTER) / WIDTH
            self.figures[-1].add_artist(Line2D(ends, [level / HEIGHT] * 2, color=LIGHT.text, lw=0.6))
            self._put(Lettering.of(name, SIZE), left, level - 2, LIGHT.muted, "left")

    def axes(self, height: float, below: float) -> Axes:
        top, left = self.take(height + below), MARGIN + 42
        box = left / WIDTH, (top - height) / HEIGHT, (WIDTH - MARGIN - left) / WIDTH, height / HEIGHT
        return self.figures[-1].add_axes(box)

    def _put(self, lettering: Lettering, x: float, top: float, colour: str, side: str) -> None:
        # By the last line's baseline, so that the cells of a row stand level whatever their letters.
        place = x / WIDTH, (top - lettering.size[1] + 0.3 * lettering.font.get_size_in_points()) / HEIGHT
        self.figures[-1].text(
            *place, lettering.text, va="baseline", ha=side, color=colour, **lettering.keywords
        )


def save_report(attempt: Attempt, debrief: Debrief, path: str | Path, doubt: str = "") -> None:
    """`doubt` says how the attempt's record differs from its replay."""
    content = io.BytesIO()
    with figure_style(FigureOptions(font_size=SIZE, serif=False)), PdfPages(content) as pdf:
        for figure in pages_of(attempt, debrief, doubt).figures:
            pdf.savefig(figure)
    write_atomically(path, content.getvalue())


def pages_of(attempt: Attempt, debrief: Debrief, doubt: str = "") -> _Pages:
    """The sign-off is on the page that has the name and the score."""
    drill, trip, pages = debrief.scenario.drill, debrief.scenario.task.trip, _Pages()
    pages.write(drill.title, 17)
    pages.write(f"{attempt.learner} · {attempt.when}", 10.5, gap=2)
    record = f"{drill.grid.case} · Edition {attempt.edition} · Attempt {attempt.id}"
    pages.write(f"{attempt.setting(drill)} · {record}", colour=LIGHT.muted, gap=10)
    pages.write(drill.brief, gap=6)
    pages.write("Objectives", colour=LIGHT.muted, gap=1)
    pages.write(bullets(debrief.objectives), gap=8)
    pages.write(debrief.headline, 13, GOOD if debrief.score.passed else BAD, gap=2)
    for caveat in filter(None, (doubt, OLD_RULE * attempt.is_of_old_rule)):
        pages.write(caveat, colour=BAD)
    pages.write(f"{words.outage(trip)} tripped. {debrief.summary}" if trip else debrief.summary, gap=8)
    pages.tables(debrief.tables)
    pages.blanks(SIGN_OFF)
    _picture(pages.axes(230, 78), debrief)
    if debrief.moments:
        _margins(pages.axes(62, 36), debrief)
    for event in debrief.events:
        pages.write(event.heading, colour=GOOD if event.good else BAD, gap=1, keep=4 * SIZE)
        pages.write(event.text)
    if debrief.alarms:
        pages.write("Alarms and actions", colour=LIGHT.muted, gap=1, keep=4 * SIZE)
    for alarm in debrief.alarms[:MOST_ALARMS]:
        pages.write(f"{alarm.time}  {alarm.text}", gap=1)
    if debrief.alarms[MOST_ALARMS:]:
        pages.write(f"And {len(debrief.alarms) - MOST_ALARMS:,} more.", gap=1)
    if not attempt.is_of_old_rule:
        clauses = (f"{clause.name}, {clause.points} points. {clause.how}" for clause in RULES[drill.kind])
        pages.take(8, 9 * SIZE)
        for text in (f"To pass: {GOALS[drill.kind]}", *clauses, penalties(drill.kind, drill.exam)):
            pages.write(text, 0.9 * SIZE, LIGHT.muted, gap=1.5)
    return pages


def _picture(axes: Axes, debrief: Debrief) -> None:
    grid = debrief.moments[-1].grid if debrief.moments else debrief.scenario.grid
    picture = picture_of(grid, "full")
    overlays = *secure_tint(picture), *reported(debrief).items(LIGHT)
    panel = draw_panel(axes, replace(picture, overlays=overlays))
    entries = legend_of([panel.picture])
    axes.legend(
        legend_samples(entries), entries, loc="upper center", bbox_to_anchor=(0.47, -0.12), ncols=4,
        frameon=False, fontsize=0.85 * SIZE, columnspacing=1.2, labelspacing=0.3,
        handler_map={tuple: HandlerTuple(None)},
    )  # fmt: skip
    figure = axes.figure
    assert isinstance(figure, Figure)
    finish_panels(figure, [panel])


def _margins(axes: Axes, debrief: Debrief) -> None:
    drill = debrief.scenario.drill
    unit, pace = ("min", SECURE_MINUTES / drill.seconds) if drill.kind == "secure" else ("s", 1.0)
    for moments, look, colour in ((debrief.reference, "--", REFERENCE), (debrief.moments, "-", LIGHT.text)):
        seconds, margin = margin_trace(moments).T
        axes.plot(pace * seconds, 100 * margin, look, color=colour, lw=1.2)
    low, high = axes.get_ylim()
    low = min(low, -0.15 * high)
    axes.axhspan(low, 0, color=BAD, alpha=0.13, lw=0)
    axes.set(xlabel=f"Time ({unit})", ylabel="Least room (%)", xlim=(0, None), ylim=(low, high))
