"""How commands print their results."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..core.basepoint.model import Change
    from ..core.basepoint.selfcheck import SelfCheck
    from ..core.network.actions import Action
    from ..core.network.limits import Limit, Limits, Reading
    from ..core.network.unenforced import Breach
    from ..core.screening.tables import TextTable
    from ..core.section.probe import State
    from ..core.section.result import Section, Terms

MOST_LINES = 20
WIDEST_COLUMN = 36  # characters: a longer cell wraps


def report(args: Namespace, result: dict[str, Any], lines: Sequence[str]) -> None:
    print(json.dumps(result, allow_nan=False) if args.json else "\n".join(lines))


def limit_json(limit: "Limit") -> dict[str, Any]:
    return {"kind": limit.kind, "element": limit.element, "side": limit.side}


def readings_json(readings: Sequence["Reading"]) -> list[dict[str, Any]]:
    return [{**limit_json(r.limit), "value": r.value, "limit": r.bound} for r in readings]


def saturated_json(state: "State | None") -> list[dict[str, Any]]:
    return [limit_json(limit) for limit in state.saturated] if state else []


def listed(heading: str, items: Sequence[object]) -> list[str]:
    """An indented list under its heading, or nothing if it is empty."""
    return [f"{heading}:", *(f"  {item}" for item in (*items[:MOST_LINES], *_more(items)))] if items else []


def table_lines(table: "TextTable") -> list[str]:
    """In aligned columns under its title, or nothing if it has no rows."""
    if not table.rows:
        return []
    shown = [
        [textwrap.wrap(cell, WIDEST_COLUMN, break_on_hyphens=False) for cell in row[:-1]] + [[row[-1]]]
        for row in (table.headings, *table.rows[:MOST_LINES])
    ]
    widths = [max(len(line) for cell in column for line in cell) for column in zip(*shown, strict=True)]
    pads = [str.rjust if at in table.numeric else str.ljust for at in range(len(widths))]
    lines = [
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
        for row in shown
        for line in zip_longest(*row, fillvalue="")
    ]
    lines += _more(table.rows) + ([table.note] if table.note else [])
    return [f"{table.title}:", *(f"  {line}" for line in lines)]


def _more(items: Sequence[object]) -> list[str]:
    return [f"and {len(items) - MOST_LINES} more (--json lists all)"] if len(items) > MOST_LINES else []


def saturated_lines(state: "State | None") -> list[str]:
    labels = [limit.label for limit in state.saturated] if state else []
    return listed("Generators that hold a reactive limit in place of their voltage", labels)


def relaxed_lines(relaxed: Sequence["Change"]) -> list[str]:
    """These follow every verdict."""
    return listed("Relaxed to fit the file's dispatch", relaxed)


def breach_lines(breaches: Sequence["Breach"], where: str = "") -> list[str]:
    """These follow every verdict too."""
    from ..core.network.unenforced import reasons_in_words

    reasons = reasons_in_words(breaches)
    mixed = len({each.reason for each in breaches}) > 1
    return listed(
        f"Warning: broken{where and ' '}{where} but {reasons}",
        breaches if mixed else [each.reading for each in breaches],
    )


def absent_lines(kinds: tuple[str, ...]) -> list[str]:
    from ..core.network.unenforced import absent_in_words

    return [absent_in_words(kinds)] if kinds else []


def monitoring_lines(limits: "Limits") -> list[str]:
    return [limits.monitoring.sentence(MOST_LINES)] if limits.monitoring else []


def action_lines(actions: Sequence["Action"]) -> list[str]:
    return listed("Actions taken", [action.label for action in actions])


def proviso_lines(section: "Terms") -> list[str]:
    """All that a result does not hold to."""
    from ..core.export.provisos import criteria_in_words

    request = section.request
    return [
        *absent_lines(section.absent_kinds),
        *relaxed_lines(section.relaxed),
        *monitoring_lines(request.limits),
        *(criteria_in_words(request, screened=False) if request.outages else ()),
        *([section.cut_off.remark] if section.cut_off else []),
        *listed(
            "Waived as pre-existing",
            [f"{waiver}, sensitivity {waiver.sensitivity:.2f}%" for waiver in section.waived],
        ),
    ]


def import_lines(check: "SelfCheck") -> list[str]:
    frozen = ["Frozen or approximated:", *(f"  {line}" for line in check.frozen)] if check.frozen else []
    return [f"{'Warning: i' if check.failed else 'I'}mported from {check.format}. {check.sentence}", *frozen]


def import_json(check: "SelfCheck") -> dict[str, Any]:
    return {
        "format": check.format,
        "status": check.status,
        "failed": check.failed,
        "difference": check.difference,
        "worst": [{"bus": bus, "difference": gap} for bus, gap in check.worst],
        "unchecked": list(check.unchecked),
        "summary": check.sentence,
        "frozen": list(check.frozen),
    }


def model_line(model: str, balance: str) -> str:
    """`balance` is the sentence on who takes up the difference."""
    return f"The {model}'s model. {balance}"


def conditions(limits: "Limits", outages: Sequence[str]) -> str:
    """Beside every result, since a study chooses them unseen."""
    from ..core.network.contingency import label_of

    band = f", voltage band {limits.band_text}" if limits.band_text else ""
    out = f", {', '.join(map(label_of, outages))} out" if outages else ""
    return f"limits {limits.kinds_text}{band}{out}"


def terms_lines(terms: "Terms") -> list[str]:
    request = terms.request
    off = f", other loads ±{request.uncertainty:g}%" if request.uncertainty else ""
    return [
        f"{request.case.name}, {conditions(request.limits, request.outages)}{off}",
        model_line(request.model, terms.balance),
        *action_lines(request.actions),
    ]


def heading(section: "Section") -> list[str]:
    x, y = section.request.axes
    return [
        *terms_lines(section),
        f"x: {section.titles[0]} ({x.unit})",
        f"y: {section.titles[1]} ({y.unit})",
    ]


def place(point: Sequence[float], figures: int = 6) -> str:
    return f"({point[0]:.{figures}g}, {point[1]:.{figures}g})"
