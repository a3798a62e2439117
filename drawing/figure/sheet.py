"""Several cross-sections on one page, with one legend."""

import math
from collections.abc import Sequence
from pathlib import Path

from ...core.files import format_of, write_atomically
from ...core.section.result import Section
from ...core.study.model import Study
from ..names import PAPER_TERMS
from ..picture import Picture, legend_of
from .caption import percent
from .options import FORMATS, FigureOptions
from .page import add_foot, blank_page
from .panel import draw_panel, finish_panels
from .save import encoded
from .style import figure_style
from .text import LINE_SPACING

COLUMNS = 3
HIDDEN = frozenset({"heat", "p"})  # generator ranges bound nothing, and would crowd such small plots
PAGE = FigureOptions(width=7.16, height=7.8, font_size=7.5)


def save_sheet(
    sections: Sequence[tuple[str, Section]], path: str | Path, options: FigureOptions = PAGE
) -> None:
    """Each section comes with its title. The format is the one that the suffix names."""
    form = format_of(path, FORMATS)
    with figure_style(options):
        figure, panels = blank_page(options), []
        grid = figure.add_gridspec(math.ceil(len(sections) / COLUMNS), COLUMNS)
        for at, (title, section) in enumerate(sections):
            axes = figure.add_subplot(grid[at])
            share = section.share(section.restriction)
            covered = "" if share is None else f"\n{percent(share)} of the area certified"
            axes.set_title(f"({chr(ord('a') + at)}) {title}{covered}", linespacing=LINE_SPACING)
            x, y = (f"Injection at bus {axis}" for axis in section.request.axes)
            picture = Picture(section, Study(section.request, hidden=HIDDEN), free_leaders=True)
            panels.append(draw_panel(axes, picture, (x, y), headed=False))
        entries = legend_of([panel.picture for panel in panels])
        # Each title already says what is certified.
        add_foot(figure, {PAPER_TERMS.get(name, name): entry for name, entry in entries.items()}, "")
        finish_panels(figure, panels)
        content = encoded(figure, options, form)
    write_atomically(path, content)
