"""What a result does not hold to, in sentences that stay short, for captions, exports and summaries."""

from collections.abc import Sequence
from dataclasses import replace

from ..case import imported
from ..case.model import Case
from ..network.actions import Action
from ..network.contingency import label_of
from ..network.criteria import NORMAL
from ..network.unenforced import breaches_in_words, kinds_in_words
from ..section.request import Request
from ..section.result import Terms
from ..wording import counted, in_words

MOST_NAMED = 3
MOST_ACTIONS = 6
LONGEST_LABEL = 40  # characters


def has_criteria(request: Request) -> bool:
    """Whether they need saying. In the paper's model, an outage changes no limit unless asked to."""
    return request.model != "paper" or request.criteria != NORMAL


def criteria_in_words(request: Request, *, screened: bool = True) -> tuple[str, ...]:
    """The limits after an outage, and then the rules for waivers and islands."""
    criteria = request.criteria if screened else replace(request.criteria, incurable="enforce")
    return criteria.sentences(request.case) if has_criteria(request) else ()


def section_provisos(section: Terms) -> list[str]:
    """Nothing in the paper's model as it stands. `section.cut_off` has a sentence of its own."""
    request = section.request
    sentences = [
        actions_in_words(request.actions),
        request.limits.monitoring.sentence(),
        *(criteria_in_words(request)[:1] if request.outages else ()),
        waivers_in_words([waiver.limit for waiver in section.waived], request),
    ]
    return list(filter(None, sentences))


def import_in_words(case: Case) -> str:
    """A sentence, or nothing if the case is all that its file describes."""
    frozen = imported.texts(case, "frozen")
    return (
        f"Imported with {counted(len(frozen), 'approximation')}, such as frozen controls." if frozen else ""
    )


def unenforced_in_words(terms: Terms) -> list[str]:
    """What a list of the limits that are on hides: those broken beside them, and kinds with no limit."""
    absent = terms.absent_kinds
    sentences = [
        breaches_in_words(terms.base_breaches, "at the base point"),
        f"The case has no {kinds_in_words(absent, 'or')}." if absent else "",
    ]
    return list(filter(None, sentences))


def actions_in_words(actions: Sequence[Action], most: int = MOST_ACTIONS) -> str:
    """A sentence, or nothing if there are none."""
    if not actions:
        return ""
    return f"Actions taken: {in_words([each.label for each in actions], most, 'other action').rstrip('.')}."


def waivers_in_words(names: Sequence[str], request: Request) -> str:
    if not names:
        return ""
    listed = in_words(names, MOST_NAMED, "other violation")
    return f"Waived as pre-existing, with a sensitivity under {request.criteria.threshold:g}%: {listed}."


def incurables_in_words(names: Sequence[str]) -> str:
    if not names:
        return ""
    listed = in_words(names, MOST_NAMED, "other violation")
    return f"Waived although the axes move them, since no point cures them all: {listed}."


def outages_in_words(outages: Sequence[str]) -> str:
    """The first few by their labels, and a count of the others."""
    return in_words(list(map(short_label, outages)), MOST_NAMED, "other outage")


def short_label(outage: str) -> str:
    label = label_of(outage)
    return label if len(label) <= LONGEST_LABEL else f"{label[: LONGEST_LABEL - 1].rstrip()}…"
