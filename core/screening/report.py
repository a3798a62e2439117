"""A screening's results as JSON, CSV and inequalities. docs/outages.md lists the keys and columns."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import shapely

from ..export.data import (
    areas_json,
    breaches_json,
    changes_json,
    margins_json,
    outage_json,
    setting_json,
    write_inequalities,
)
from ..export.provisos import actions_in_words
from ..files import write_csv
from ..network.contingency import Contingency
from ..network.outage import named
from ..section.result import Section
from .model import Intact, Outcome
from .secure import Secure, secure_margins
from .verdict import base_verdict, is_plain, secure_provisos

COLUMNS = ("outage", "status", "area_lost", "share_lost", "certified_area", "base", "limit", "note")
FURTHER_COLUMNS = ("left_out", "traced", "buses_cut_off", "load_lost", "generation_lost", "pre_existing")


def screening_json(section: Section, secure: Secure) -> dict[str, Any]:
    """The object that `screen --json` prints."""
    intact, margins = secure.intact, secure_margins(secure, section.base)
    shaped = margins_json(section, section.base, margins)
    return {
        **_setting(section, secure),
        "verdict": base_verdict(section, secure).word,
        "margins": {m.direction: shaped[m.direction] | {"outage": m.outage or None} for m in margins},
        "intact": {"feasible_area": intact.feasible.area, "certified_area": intact.certified.area},
        "outages": [_entry(intact, outcome) for outcome in secure.included + secure.left_out],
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


def save_ranking(secure: Secure, path: str | Path) -> None:
    """As CSV. An outage goes by its words, since a spreadsheet would turn `4-5` into a date."""
    rows: list[dict[str, Any]] = [
        _row(secure.intact, each) | _further(each) | {"left_out": left_out}
        for left_out, outcomes in ((False, secure.included), (True, secure.left_out))
        for each in outcomes
    ]
    rows += [{"outage": outage, "status": "unticked", "left_out": True} for outage in secure.unticked]
    columns = COLUMNS if is_plain(secure) else COLUMNS + FURTHER_COLUMNS
    cells = ([named([row["outage"]]), *map(row.get, columns[1:])] for row in rows)
    write_csv(path, [(*columns, *_provisos(secure)), *cells], worded=True)


def save_secure_inequalities(section: Section, secure: Secure, path: str | Path) -> None:
    """What is secure and certified as A·p ≤ b, as `.json` or `.csv`."""
    proved_for = {
        "survives": [outcome.outage for outcome in secure.included],
        "left_out": [outcome.outage for outcome in secure.left_out],
    }
    write_inequalities(secure.certified, _setting(section, secure) | proved_for, path)


def _setting(section: Section, secure: Secure) -> dict[str, Any]:
    return setting_json(section) | {
        "relaxed": changes_json(secure.relaxed),
        "method": section.request.method,
        "pre_existing": [
            {
                "outage": each.outage,
                **asdict(waiver),
                "incurable": secure.intact.request.criteria.is_incurable(waiver),
            }
            for each, waiver in secure.waived
        ],
        "islanding": [
            {"outage": each.outage, **asdict(each.cut_off)} for each in secure.included if each.cut_off
        ],
        "unenforced": [{"outage": outage, **breaches_json([each])[0]} for outage, each in secure.breaches],
        "unticked": list(secure.unticked),
        "provisos": _provisos(secure),
    }


def _provisos(secure: Secure) -> list[str]:
    request = secure.intact.request
    sentences = (
        actions_in_words(request.actions),
        request.limits.monitoring.sentence(),
        *secure_provisos(secure),
    )
    return list(filter(None, sentences))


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


def _entry(intact: Intact, outcome: Outcome) -> dict[str, Any]:
    contingency = Contingency.parse(outcome.outage)
    return _row(intact, outcome) | {
        "name": contingency.name or None,
        "elements": list(contingency.elements),
        **outage_json(outcome.waived, outcome.cut_off),
        "traced": outcome.traced,
    }


def _further(outcome: Outcome) -> dict[str, Any]:
    part = outcome.cut_off
    return {
        "traced": outcome.traced,
        "buses_cut_off": part and " ".join(map(str, part.buses)),
        "load_lost": part and part.load,
        "generation_lost": part and part.generation,
        "pre_existing": " | ".join(map(str, outcome.waived)),
    }
