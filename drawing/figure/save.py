"""A cross-section as a PNG, SVG or PDF. It needs no display, and any thread may call it."""

import io
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...core.errors import GridleewayError
from ...core.files import format_of, write_atomically
from ..picture import Picture, legend_of
from .caption import caption_of
from .options import FORMATS, MOST_PIXELS, PRESETS, FigureOptions
from .page import add_foot, blank_page
from .panel import draw_panel, finish_panels
from .style import figure_style

# Without dates, the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save_figure(picture: Picture, path: str | Path, options: FigureOptions = PRESETS["double"]) -> None:
    """In the format that the suffix names. A failure leaves any old file whole."""
    write_atomically(path, render(picture, options, format_of(path, FORMATS)))


def render(picture: Picture, options: FigureOptions, form: str) -> bytes:
    with figure_style(options):
        return encoded(figure_of(picture, options), options, form)


def figure_of(picture: Picture, options: FigureOptions) -> Figure:
    """Call it inside `figure_style`."""
    figure = blank_page(options)
    panel = draw_panel(figure.add_subplot(), picture)
    entries = legend_of([panel.picture]) if options.legend else {}
    add_foot(figure, entries, caption_of(picture) if options.caption else "")
    finish_panels(figure, [panel], options.edge_labels)
    return figure


def encoded(figure: Figure, options: FigureOptions, form: str) -> bytes:
    """Call it inside `figure_style`."""
    if form == "png":
        width, height = options.pixels
        if width * height > MOST_PIXELS or max(width, height) >= 2**16:
            raise GridleewayError(
                f"{width} × {height} pixels is too large: lower the resolution, or use SVG or PDF."
            )
        figure.set_size_inches((width + 0.01) / options.dpi, (height + 0.01) / options.dpi)  # it rounds down
    content = io.BytesIO()
    figure.savefig(content, format=form, dpi=options.dpi, metadata=_METADATA[form])
    return content.getvalue()
