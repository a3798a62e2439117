"""The report of an N−1 study. It needs no display, and any thread may call it."""

import io
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from ... import __version__
from ...core.errors import GridleewayError
from ...core.export.provisos import actions_in_words, import_in_words, unenforced_in_words
from ...core.files import format_of, write_atomically
from ...core.geometry import View
from ...core.progress import Progress, part_of, silent
from ...core.screening.secure import Secure
from ...core.screening.sharpen import sharpened
from ...core.screening.tables import margins_table, outage_tables
from ...core.screening.verdict import base_verdict, secure_provisos, unenforced_after_outages
from ...core.section.probe import relaxed_in_words
from ...core.section.result import Section
from ..figure.caption import limits_in_words, model_in_words
from ..figure.style import figure_style
from ..palette import LIGHT
from ..picture import Picture
from .basis import basis_facts, change_tables, screened_tables
from .pages import CELL, HEADING, PAGE, TITLE, Pages

NAME = "N−1 security study"
PLOT_HEIGHT = 315.0  # points, with the legend
FRAME = 0.3  # of the secure region: the room around it, for labels
COLOURS = {"infeasible": "violated", "unknown": "unsolved"}  # the palette's verdict, where it is another
SIGNATURES = (("Prepared by", "Signature", "Date"), ("Checked by", "Signature", "Date"))
ONLY_INTACT = "Only the secure regions hold after the outages. All else drawn is of the intact grid."
STAGE = "Writing the report"


def save_report(picture: Picture, path: str | Path, progress: Progress = silent) -> None:
    """The picture must be of the intact grid, with its secure region. A failure leaves any old file whole."""
    format_of(path, ("pdf",))
    if picture.secure is None or picture.section.request.outages:
        raise GridleewayError(
            "A report needs the secure region: screen some outages on the intact grid first."
        )
    nomogram = nomogram_of(picture, picture.secure, part_of(progress, 0, 0.5, 8))
    content, program = io.BytesIO(), f"Gridleeway {__version__}"
    with figure_style(PAGE):
        figures = report_pages(nomogram, picture.secure, progress).figures
        with PdfPages(content, metadata={"Title": NAME, "Creator": program}) as pdf:
            for done, figure in enumerate(figures):
                progress(STAGE, 0.6 + 0.4 * done / len(figures))
                pdf.savefig(figure)
    write_atomically(path, content.getvalue())


def nomogram_of(picture: Picture, secure: Secure, progress: Progress = silent) -> Picture:
    """Framed on the secure region and the base point, in the tables' units."""
    section, view = picture.section, None
    if not secure.feasible.is_empty:
        corners = np.reshape(secure.feasible.bounds, (2, 2))
        view = View.around(np.array([*corners, section.base])).padded(FRAME)
        secure = sharpened(secure, view, progress)
    study = replace(
        picture.study, view=view, per_unit=False, marker=None, hidden=picture.study.hidden - {"base"}
    )
    return Picture(section, study, secure=secure).printed


def report_pages(nomogram: Picture, secure: Secure, progress: Progress = silent) -> Pages:
    """The answer, then what it rests on. Call it inside `figure_style(PAGE)`."""
    section, pages = nomogram.section, Pages(partial(progress, STAGE, 0.55))
    name, verdict = section.request.case.name, base_verdict(section, secure)
    stamp = f"{datetime.now().astimezone():%Y-%m-%d %H:%M}  ·  Gridleeway {__version__}"
    pages.text(NAME, TITLE, bold=True)
    pages.text(f"Case {name}", HEADING)
    pages.text(stamp, CELL, LIGHT.muted)
    colour = LIGHT.verdicts["excepted" if verdict.qualified else COLOURS.get(verdict.word, verdict.word)]
    pages.heading(verdict.headline, colour)
    pages.text(f"{verdict.reason} {secure.summary}")
    pages.text(" ".join(_provisos(section, secure)), CELL)
    pages.plot(nomogram, PLOT_HEIGHT)
    pages.text(ONLY_INTACT, CELL, LIGHT.muted)
    if (margins := margins_table(section, secure)).rows:  # or else the verdict says that nothing is secure
        pages.table(margins)
    for title, facts in basis_facts(section, secure).items():
        pages.facts(title, facts)
    for table in (*change_tables(section, secure), *outage_tables(secure)):
        pages.table(table)
    pages.signatures("Approval", SIGNATURES)
    for table in screened_tables(secure):
        pages.table(table)
    pages.number(f"{NAME}  ·  {stamp}  ·  {name}")
    return pages


def _provisos(section: Section, secure: Secure) -> list[str]:
    """Beside the verdict, in short. The tables have each in full."""
    sentences = [
        actions_in_words(section.request.actions),
        model_in_words(section.request),
        section.balance,
        f"Limits: {limits_in_words(section.request.limits)}.",
        *unenforced_in_words(section),
        *unenforced_after_outages(section, secure),
        section.request.limits.monitoring.sentence(),
        *secure_provisos(secure),
        relaxed_in_words(secure.relaxed),
        "The base point is redispatched." if section.base_point.origin == "redispatched" else "",
        import_in_words(section.request.case),
    ]
    return list(filter(None, sentences))
