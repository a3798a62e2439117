"""The files that commands write. They are checked first, so that a mistake wastes no computation."""

import os
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.errors import GridleewayError
from ..core.files import check_writable, format_of, is_stream
from ..drawing.figure.options import FORMATS as IMAGE_FORMATS
from ..drawing.figure.options import PRESETS, FigureOptions
from .options import engine_of, study_of, tell

if TYPE_CHECKING:
    from ..core.arrays import Point
    from ..core.screening.secure import Secure
    from ..core.section.result import Section
    from ..core.section.route import Route


def check_files(args: Namespace, **formats: Sequence[str]) -> None:
    """Each keyword is an option that names a file, with the suffixes it takes. An empty list allows any."""
    if "image" in args:
        formats["image"] = IMAGE_FORMATS
        if args.preset not in PRESETS:
            raise GridleewayError(f"'{args.preset}' is not a preset: use {', '.join(PRESETS)}.")
    owners: dict[str, str] = {}
    for option, allowed in formats.items():
        if (path := getattr(args, option)) is None:
            continue
        if allowed:
            format_of(path, allowed)
        check_writable(path)
        owner = owners.setdefault(os.path.normcase(os.path.realpath(path)), option)
        if owner != option and not is_stream(path):
            raise GridleewayError(f"Give --{owner} and --{option} each a file of its own.")


def write_image(
    args: Namespace,
    section: "Section",
    marker: "Point | None" = None,
    secure: "Secure | None" = None,
    route: "Route | None" = None,
) -> None:
    """If `--image` asks for one. The ghost is the restriction before `--set` or an outage, or the study's."""
    if args.image is None:
        return
    import numpy as np

    from ..core.geometry import View
    from ..drawing.figure.save import save_figure
    from ..drawing.picture import Picture

    study, request = study_of(args), section.request
    study = replace(study, marker=marker or study.marker)
    ghost = None
    if earlier := study.shown_ghost:
        try:
            ghost = engine_of(args).section(earlier)
        except GridleewayError as error:
            tell(f"The ghost cannot be drawn. {error}")
    if ghost and not args.saved:  # a study is framed as the window frames it
        corners = [corner for each in (section, ghost) for corner in (each.view.low, each.view.high)]
        study = replace(study, view=View.around(np.array(corners)))
    if study.contingencies and secure is None and not request.outages:
        tell("The figure lacks the study's secure region, which 'gridleeway screen' draws.")
    picture = Picture(section, study, ghost=ghost.restriction if ghost else None, secure=secure, route=route)
    save_figure(picture, args.image, figure_options(args))


def figure_options(args: Namespace) -> FigureOptions:
    return replace(PRESETS[args.preset], caption=args.caption, edge_labels=args.edge_labels)
