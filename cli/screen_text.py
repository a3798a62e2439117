"""What `gridleeway screen` prints: the N−1 answer first."""

from ..core.export.provisos import criteria_in_words
from ..core.network.contingency import label_of
from ..core.screening.model import Intact, Outcome
from ..core.screening.secure import Secure
from ..core.screening.tables import margins_table, outage_tables
from ..core.screening.verdict import base_verdict, is_plain, islanding_in_words, unenforced_after_outages
from ..core.section.result import Section
from .output import (
    absent_lines,
    breach_lines,
    heading,
    listed,
    monitoring_lines,
    place,
    relaxed_lines,
    table_lines,
)


def screening_lines(section: Section, secure: Secure) -> list[str]:
    request, verdict = section.request, base_verdict(section, secure)
    criteria = criteria_in_words(request)
    lines = [
        *heading(section),
        f"Base point: {place(section.base)}",
        " ".join([verdict.headline, verdict.reason, *secure.caveats]),
        *breach_lines(section.base_breaches, "with no outage"),
        *unenforced_after_outages(section, secure),
        *filter(None, [islanding_in_words(secure)]),
        *absent_lines(section.absent_kinds),
        *criteria[:1],
        *monitoring_lines(request.limits),
        *table_lines(margins_table(section, secure)),
    ]
    if is_plain(secure):
        bounding = dict.fromkeys(edge.label for edge in secure.edges)
        return lines + _ranking(secure) + _conclusion(secure) + listed("Bounded by", list(bounding))
    for table in outage_tables(secure):
        lines += table_lines(table)
    return [*lines, *criteria[1:], *_conclusion(secure)]


def ranking_line(intact: Intact, outcome: Outcome) -> str:
    label = label_of(outcome.outage)
    label = f"{label:<12}" if label == outcome.outage else f"{label:<11} "
    if outcome.status != "ok":
        return f"{label}{outcome.note}"
    share = outcome.share_lost(intact)
    lost = f"{'-':>7}" if share is None else f"{share:7.1%}"
    return f"{label}{lost}  base point {outcome.base!s:<11}{outcome.limit}".rstrip()


def _ranking(secure: Secure) -> list[str]:
    lines = []
    for status, title in (
        ("ok", "Outages by the share of the true area lost"),
        ("empty", "No region"),
        ("split", "The grid splits"),
        ("failed", "Failed"),
    ):
        outcomes = (each for each in secure.included + secure.left_out if each.status == status)
        lines += listed(title, [ranking_line(secure.intact, each) for each in outcomes])
    return lines


def _conclusion(secure: Secure) -> list[str]:
    lines = [secure.summary]
    if secure.apart and not secure.left_out:
        lines.append("--skip-empty leaves out the outages that have no region.")
    if secure.worst:
        lines.append(f"Without the {len(secure.worst):,} ranked worst, the others' regions meet.")
    return lines + relaxed_lines(secure.relaxed)
