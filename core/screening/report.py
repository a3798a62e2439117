"""A screening's results as JSON, CSV and inequalities. docs/outages.md lists the keys and columns."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import shapely

from ..export.data import areas_json, changes_json, setting_json, write_inequalities
from ..files import write_csv
from ..network.outage import named
from ..section.result import Section
from .model import Intact, Outcome, ranked
from .secure import Secure

COLUMNS = ("outage", "status", "area_lost", "share_lost", "certified_area", "base", "limit", "note")


def screening_json(section: Section, secure: Secure) -> dict[str, Any]:
    """The object that `screen --json` prints."""
    intact = secure.intact
    return {
        **_setting(section, secure),
        "intact": {"feasible_area": intact.feasible.area, "certified_area": intact.certified.area},
        "outages": [_row(intact, outcome) for outcome in secure.included + secure.left_out],
        "secure": {
            "feasible": areas_json(secure.feasible),
            "restriction": {
                "polygon": shapely.get_coordinates(secure.certified)[:-1].tolist(),
                "area": secure.certified.area,
            },
            "edges": [
                {"outage": edge.outage or None, "limit": edge.limit, "points": edge.points.tolist()}
                for edge in secure.edges
            ],
            "left_out": [outcome.outage for outcome in secure.left_out],
        },
    }


def save_ranking(intact: Intact, outcomes: Iterable[Outcome], path: str | Path) -> None:
    """As CSV. An outage goes by its words, since a spreadsheet would turn `4-5` into a date."""
    rows = (_row(intact, each) | {"outage": named([each.outage])} for each in ranked(outcomes))
    write_csv(path, [COLUMNS, *([row[column] for column in COLUMNS] for row in rows)], worded=True)


def save_secure_inequalities(section: Section, secure: Secure, path: str | Path) -> None:
    """What is secure and certified as A·p ≤ b, as `.json` or `.csv`."""
    proved_for = {
        "survives": [outcome.outage for outcome in secure.included],
        "left_out": [outcome.outage for outcome in secure.left_out],
    }
    write_inequalities(secure.certified, _setting(section, secure) | proved_for, path)


def _setting(section: Section, secure: Secure) -> dict[str, Any]:
    return setting_json(section) | {"relaxed": changes_json(secure.relaxed), "method": section.request.method}


def _row(intact: Intact, outcome: Outcome) -> dict[str, Any]:
    share = outcome.share_lost(intact)
    return {
        "outage": outcome.outage,
        "status": outcome.status,
        "area_lost": None if share is None else share * intact.feasible.area,
        "share_lost": share,
        "certified_area": outcome.certified.area,
        "base": outcome.base,
        "limit": outcome.limit or None,
        "note": outcome.note,
    }
