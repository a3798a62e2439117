"""A cross-section's numbers as JSON and CSV. docs/file-formats.md lists the keys and columns.

Coordinates are always in MW or MVAr, in full precision: a rounded vertex would not be a proved one.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import shapely

from ..arrays import Floats, Point
from ..basepoint.model import Change
from ..case.imported import texts
from ..errors import GridleewayError
from ..files import format_of, write_atomically, write_csv
from ..geometry import half_planes, rings
from ..network.criteria import Criteria, Waiver
from ..network.islanding import CutOff
from ..network.limits import KINDS
from ..network.monitoring import Monitoring
from ..network.unenforced import Breach
from ..restriction.region import Region
from ..section.margins import Margin, direction_in_words
from ..section.moves import margin_in_words
from ..section.result import Section, Terms
from ..study.as_json import monitoring_to_json
from .provisos import section_provisos

VERSION = 1
FORMATS = ("csv", "json")

_Row = tuple[str | int | float | None, ...]


def section_json(section: Section) -> dict[str, Any]:
    """The object that `slice --json` prints. It holds only what strict JSON can."""
    request, atlas = section.request, section.atlas
    return {
        **setting_json(section),
        "view": [float(side) for side in section.view],
        "notes": list(section.notes),
        "restriction": _region(section, section.restriction, request.method),
        "other": section.other and _region(section, section.other, section.other.method),
        "feasible": areas_json(section.feasible),
        "atlas": (
            {**areas_json(atlas.shape if atlas else shapely.Polygon()), "coverage": section.share(atlas)}
            if request.atlas
            else None
        ),
        "curves": [
            {
                "kind": curve.limit.kind,
                "element": curve.limit.element,
                "side": curve.limit.side,
                "bounding": curve.edge is not None,
                "saturation": curve.saturation,
                "points": curve.points.tolist(),
            }
            for curve in section.curves
        ],
    }


def save_data(section: Section, path: str | Path) -> None:
    """Every polygon and curve, as `.json` or `.csv`."""
    if format_of(path, FORMATS) == "json":
        write_json(path, section_json(section))
    else:
        write_csv(path, [("layer", "name", "part", "ring", "x", "y", *provisos_of(section)), *_rows(section)])


def save_inequalities(section: Section, path: str | Path) -> None:
    """The convex restriction as A·p ≤ b, as `.json` or `.csv`."""
    region = section.restriction
    setting = setting_json(section) | {"method": region and region.method}
    write_inequalities(region.shape if region else shapely.Polygon(), setting, path)


def write_inequalities(polygon: shapely.Polygon, setting: dict[str, Any], path: str | Path) -> None:
    """Of a convex, anticlockwise polygon. Only JSON has room for all of `setting`, what it is proved for."""
    form = format_of(path, FORMATS)
    if polygon.area == 0:  # no rows would read as "everything is allowed"
        raise GridleewayError("There is no certified region with an area, so there are no inequalities.")
    a, b = (part.tolist() for part in half_planes(shapely.get_coordinates(polygon)[:-1]))
    if form == "json":
        write_json(path, {**setting, "A": a, "b": b})
    else:
        rows = ((*row, bound) for row, bound in zip(a, b, strict=True))
        write_csv(path, [("a_x", "a_y", "b", *_relaxed_heading(setting), *setting["provisos"]), *rows])


def _relaxed_heading(setting: dict[str, Any]) -> list[str]:
    """The rows must stay numbers alone. Programs rely on the paper's model having just three headings."""
    labels = [Change(**change).label for change in setting["relaxed"]]
    return [f"Relaxed: {' | '.join(labels)}"] if labels and setting["model"] != "paper" else []


def setting_json(section: Terms) -> dict[str, Any]:
    """What the coordinates mean, and under which conditions the regions hold."""
    request, limits = section.request, section.request.limits
    return {
        "version": VERSION,
        "case": request.case.name,
        "axes": [str(axis) for axis in request.axes],
        "units": [axis.unit for axis in request.axes],
        "limits": [kind for kind in KINDS if kind in limits.kinds],
        "band": limits.band_text,
        "uncertainty": float(request.uncertainty),
        "outages": list(request.outages),
        "base": [float(coordinate) for coordinate in section.space.base],
        "base_origin": section.base_point.origin,
        "base_unenforced": breaches_json(section.base_breaches),
        **terms_json(section),
    }


def terms_json(section: Terms) -> dict[str, Any]:
    """What goes with every verdict: how the grid is run, and all that the verdict does not hold to."""
    request = section.request
    return model_json(request.model, request.balance, section.balance) | {
        "actions": [str(action) for action in request.actions],
        "relaxed": changes_json(section.relaxed),
        "frozen": list(texts(request.case, "frozen")),
        "monitoring": monitoring_json(request.limits.monitoring),
        "criteria": criteria_json(request.criteria),
        **outage_json(section.waived, section.cut_off),
        "provisos": provisos_of(section),
        "absent_limits": list(section.absent_kinds),
    }


def breaches_json(breaches: Iterable[Breach]) -> list[dict[str, Any]]:
    return [
        {**asdict(reading.limit), "value": reading.value, "limit": reading.bound, "reason": reason}
        for reading, reason in breaches
    ]


def provisos_of(section: Terms) -> list[str]:
    """In a CSV each is a heading with no cells under it, so that the rows stay what programs expect."""
    return [*section_provisos(section), *([section.cut_off.remark] if section.cut_off else [])]


def monitoring_json(monitoring: Monitoring) -> dict[str, Any]:
    """With the values that the options take, as in `criteria_json`."""
    return monitoring_to_json(monitoring) | {"kv": monitoring.kv_text or None}


def criteria_json(criteria: Criteria) -> dict[str, Any]:
    return asdict(criteria) | {"band": criteria.band_text}


def outage_json(waived: Iterable[Waiver], cut_off: CutOff | None) -> dict[str, Any]:
    return {"pre_existing": list(map(asdict, waived)), "cut_off": cut_off and asdict(cut_off)}


def margins_json(section: Section, point: Point, margins: Iterable[Margin]) -> dict[str, dict[str, Any]]:
    return {
        margin.direction: {
            "certified": margin.certified,
            "feasible": margin.feasible,
            "limit": margin.limit and asdict(margin.limit),
            "words": direction_in_words(section, margin.direction),
            "move": margin_in_words(section, point, margin),
        }
        for margin in margins
    }


def model_json(model: str, balance: str, summary: str) -> dict[str, Any]:
    return {"model": model, "balance": balance, "balance_summary": summary}


def changes_json(changes: Iterable[Change]) -> list[dict[str, Any]]:
    return [asdict(change) for change in changes]


def _region(section: Section, region: Region | None, method: str) -> dict[str, Any]:
    if region is None or region.area == 0:
        coverage = section.share(region)
        return {"method": method, "polygon": [], "area": 0.0, "coverage": coverage, "A": None, "b": None}
    a, b = region.inequalities()
    return {
        "method": method,
        "polygon": region.vertices.tolist(),
        "area": region.area,
        "coverage": section.share(region),
        "A": a.tolist(),
        "b": b.tolist(),
    }


def areas_json(shape: shapely.Geometry) -> dict[str, Any]:
    return {
        "polygons": [[ring.tolist() for ring in part] for part in rings(shape)],
        "area": float(shape.area),
    }


def _rows(section: Section) -> Iterator[_Row]:
    """No text here comes from the case file or starts with a sign, so a spreadsheet takes none for a
    formula. A curve goes by its label, since a bare branch such as `4-5` would become a date."""
    yield "base", "Base point", 0, 0, *map(float, section.base)
    shapes = [("feasible", "Feasible set", section.feasible)]
    shapes += [("restriction", r.method, r.shape) for r in (section.restriction, section.other) if r]
    shapes += [("atlas", "Atlas", section.atlas.shape)] if section.atlas else []
    for layer, name, shape in shapes:
        for part, polygon in enumerate(rings(shape)):
            for ring, points in enumerate(polygon):
                yield from _points((layer, name, part, ring), points)
    for part, curve in enumerate(section.curves):
        label = curve.limit.label
        layer, name = ("saturation", f"Saturation at {label}") if curve.saturation else ("curve", label)
        yield from _points((layer, name, part, 0), curve.points)


def _points(owner: _Row, points: Floats) -> Iterator[_Row]:
    return ((*owner, x, y) for x, y in points.tolist())


def write_json(path: str | Path, data: dict[str, Any]) -> None:
    write_atomically(path, json.dumps(data, allow_nan=False) + "\n")
