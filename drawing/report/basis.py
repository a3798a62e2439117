"""What a study rests on: the case and its changes, the model, and the criteria."""

from collections.abc import Iterable
from itertools import zip_longest

from ...core.basepoint.model import Change
from ...core.basepoint.selfcheck import self_check
from ...core.case import imported
from ...core.network.contingency import Contingency
from ...core.network.limits import KINDS
from ...core.network.unenforced import REASONS, kinds_in_words
from ...core.screening.model import in_number_order
from ...core.screening.secure import Secure
from ...core.screening.tables import TextTable
from ...core.section.result import Section
from ...core.wording import counted, power_text
from ..figure.caption import LIMIT_NAMES, limits_in_words, model_in_words
from ..palette import METHOD_NAMES

LIST_COLUMNS = 6


Facts = list[tuple[str, str]]


def basis_facts(section: Section, secure: Secure) -> dict[str, Facts]:
    return {
        "The case": _case(section, secure),
        "The model": _model(section),
        "The criteria": _criteria(section),
    }


def change_tables(section: Section, secure: Secure) -> list[TextTable]:
    """Those that have rows. The facts of the case say if nothing is changed."""
    moved = section.base_point.changes if section.base_point.origin == "redispatched" else ()
    frozen = [(line,) for line in imported.texts(section.request.case, "frozen")]
    breaches = [(each.limit.label, each.figures, REASONS[why]) for each, why in section.base_breaches]
    changes = [
        TextTable("Broken at the base point, and not enforced", ("Limit", "With no outage", "Why"), breaches),
        _changes("Set-points changed for the base point", moved),
        _changes("Limits relaxed to fit the file's dispatch", secure.relaxed),
        TextTable("Frozen or approximated on import", ("",), frozen),
    ]
    return [table for table in changes if table.rows]


def screened_tables(secure: Secure) -> list[TextTable]:
    """So that the report says exactly what it holds for."""
    every = [Contingency.parse(each.outage) for each in sorted(secure.included, key=in_number_order)]
    lone = [str(each) for each in every if each.label == str(each)]
    others = [(each.name, " + ".join(each.elements)) for each in every if each.label != str(each)]
    rows = list(zip_longest(*[iter(lone)] * LIST_COLUMNS, fillvalue=""))
    tables = [
        TextTable(
            f"Appendix: {counted(len(lone), 'single outage')} in the study", ("",) * LIST_COLUMNS, rows
        ),
        TextTable(
            f"Appendix: {counted(len(others), 'named or multiple outage')} in the study",
            ("Name", "Elements"),
            others,
        ),
    ]
    return [table for table in tables if table.rows]


def _case(section: Section, secure: Secure) -> Facts:
    case, network = section.request.case, section.base_point.flow.network
    size = (
        f"{(~network.is_star).sum():,} buses, {len(set(network.branch_outages)):,} branches and "
        f"{counted(len(network.gen_bus), 'generator')} in service"
    )
    check = self_check(case)
    return [
        ("Name", case.name),
        ("Size", size),
        ("Import", f"From {check.format}. {check.sentence}" if check else ""),
        ("Base point", section.base_point.summary),
        (
            "Relaxed",
            f"{counted(len(secure.relaxed), 'limit')}, listed below" if secure.relaxed else "Nothing",
        ),
        ("Actions taken", _capitalised("; ".join(action.label for action in section.request.actions))),
        ("Frozen", f"{len(check.frozen):,}, listed below" if check and check.frozen else "Nothing"),
        *(("Note", note) for note in dict.fromkeys((*case.notes, *section.notes))),
    ]


def _model(section: Section) -> Facts:
    request = section.request
    axes = zip("XY", section.titles, request.axes, section.base, strict=True)
    off = request.uncertainty
    return [
        ("Model", model_in_words(request)),
        ("Balance", section.balance),
        *(
            (f"{x} axis", f"{title}, with the base point at {power_text(at, 2)} {axis.unit}")
            for x, title, axis, at in axes
        ),
        ("Proof", f"Convex restriction ({METHOD_NAMES[request.method]})"),
        ("Other loads", f"Each may be off by ±{off:g}% (load error)" if off else ""),
    ]


def _criteria(section: Section) -> Facts:
    request, limits = section.request, section.request.limits
    off = ", ".join(LIMIT_NAMES[kind] for kind in KINDS if kind not in limits.kinds)
    monitoring = limits.monitoring
    unmonitored = monitoring.sentence(len(monitoring.areas + monitoring.zones + monitoring.ignored))
    return [
        ("Limits", _capitalised(limits_in_words(limits))),
        ("Switched off", _capitalised(off)),
        (
            "Not in the case",
            _capitalised(kinds_in_words(section.absent_kinds)) if section.absent_kinds else "",
        ),
        ("Not monitored", _capitalised(unmonitored.partition(": ")[2]) or "Nothing else"),
        ("Outages", " ".join(request.criteria.sentences(request.case))),
    ]


def _changes(title: str, changes: Iterable[Change]) -> TextTable:
    rows = [(c.quantity, c.element, f"{c.before:.6g}", f"{c.after:.6g}", c.unit) for c in changes]
    return TextTable(title, ("Quantity", "Element", "In the file", "In this study", "Unit"), rows, (2, 3))


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
