"""The N−1 verdict on the base point, and the provisos that go with a secure region."""

from typing import NamedTuple

import shapely

from ..export.provisos import (
    criteria_in_words,
    has_criteria,
    incurables_in_words,
    outages_in_words,
    short_label,
    waivers_in_words,
)
from ..network.unenforced import REASONS, kinds_in_words, unchecked_kinds
from ..section.result import Section
from ..wording import counted
from .model import NOT_SURVIVED, Outcome
from .secure import Secure

HEADLINES = {
    "certified": "The base point is certified N−1 secure",
    "feasible": "The base point is N−1 secure by power flow, unproved",
    "violated": "The base point is not N−1 secure",
    "infeasible": "The base point breaks a limit with no outage at all",
    "unknown": "The base point is not known to be N−1 secure",
}


class BaseVerdict(NamedTuple):
    word: str  # a key of `HEADLINES`
    reason: str  # a sentence
    qualified: bool = False  # it is secure only since outages are left out or broken limits not enforced

    @property
    def headline(self) -> str:
        return f"{HEADLINES[self.word]}{', with exceptions' * self.qualified}."


def base_verdict(section: Section, secure: Secure) -> BaseVerdict:
    """From the power flows at the base point, which are exact where the traced edges are not."""
    if broken := section.base_violations:
        return BaseVerdict("infeasible", f"{broken[0]}.")
    if not secure.included:
        return BaseVerdict("unknown", "Every outage is left out.")
    if fatal := [each.outage for each in secure.included if is_fatal(each)]:
        return BaseVerdict("violated", f"It does not survive the loss of {outages_in_words(fatal)}.")
    if failed := [each.outage for each in secure.included if each.status == "failed"]:
        return BaseVerdict("unknown", f"The loss of {outages_in_words(failed)} could not be computed.")
    proved, count = secure.certified.intersects(shapely.Point(section.base)), len(secure.included)
    tried = f"each of {counted(count, 'outage')}" if count > 1 else "the one outage"
    qualified = bool(secure.caveats or secure.breaches or section.base_breaches)
    return BaseVerdict("certified" if proved else "feasible", f"It survives {tried}.", qualified)


def is_fatal(outcome: Outcome) -> bool:
    """Whether the base point is known not to survive it."""
    return outcome.status in ("empty", "split") or outcome.base in NOT_SURVIVED


def is_plain(secure: Secure) -> bool:
    """Whether it is a full ranking in the paper's model as it stands, whose outputs programs rely on."""
    request = secure.intact.request
    quick = any(each.within or not each.traced for each in secure.included + secure.left_out)
    return not (has_criteria(request) or request.limits.monitoring or secure.unticked or quick)


def secure_provisos(secure: Secure) -> list[str]:
    """Short even with thousands of outages. They add to `section_provisos` of the intact grid."""
    if is_plain(secure):
        return []
    request = secure.intact.request
    slight: list[str] = []
    incurable: list[str] = []
    for each, waiver in secure.waived:
        names = incurable if request.criteria.is_incurable(waiver) else slight
        names.append(f"{waiver.limit} with {short_label(each.outage)} out")
    sentences = [
        *criteria_in_words(request)[:1],
        waivers_in_words(slight, request),
        incurables_in_words(incurable),
        islanding_in_words(secure),
    ]
    for words, outages in (
        ("Left out with no region", [each.outage for each in secure.left_out]),
        ("Unticked", secure.unticked),
    ):
        if outages:
            sentences.append(f"{words} ({len(outages):,}): {outages_in_words(outages)}.")
    return list(filter(None, sentences))


def unenforced_after_outages(section: Section, secure: Secure) -> list[str]:
    """Sentences on the limits that an N−1 verdict does not hold to, and on the worst that is broken."""
    kinds = unchecked_kinds(section.space.table)
    sentences = [f"Switched off, also after an outage: {kinds_in_words(kinds)}."] if kinds else []
    if secure.breaches:
        (outage, (reading, reason)), count = secure.breaches[0], len(secure.breaches)
        others = f" {counted(count - 1, 'other outage')} break{'s' * (count == 2)} such a limit too." * (
            count > 1
        )
        sentences.append(
            f"With {short_label(outage)} out, the base point breaks {reading.limit.label} "
            f"({reading.figures}), which is {REASONS[reason]}.{others}"
        )
    return sentences


def islanding_in_words(secure: Secure) -> str:
    if secure.islanding is None:
        return ""
    outages, on_axes = secure.islanding.outages, secure.islanding.on_axes
    sentence = f"Buses are cut off by {counted(outages, 'outage')}, {secure.islanding.loss}."
    if on_axes:
        who = "It" if outages == 1 else f"{on_axes:,} of them"
        sentence += f" {who} cut{'s' * (on_axes == 1)} off a bus of an axis."
    return sentence
