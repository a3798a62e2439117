"""The N−1 verdict in words. None of them reassures until every listed outage has an answer."""

from typing import NamedTuple

from ...core.network.contingency import label_of
from ...core.network.unenforced import breaches_in_words
from ...core.screening.model import Outcome
from ...core.section.probe import Probe
from ...core.wording import counted
from ..state.controller import Controller
from ..widgets.text import breakable

NOT_SECURE = "✕ Not secure"
SECURE = {"certified": "✓ Secure and proved", "feasible": "○ Secure, not proved"}
EXCEPTED = {"certified": "△ Secure with exceptions, proved", "feasible": "△ Secure with exceptions, unproved"}
REASONS = {
    "ok": "Outside its region",
    "empty": "No feasible point",
    "split": "The grid splits",
    "failed": "Failed",
}


class Standing(NamedTuple):
    verdict: str  # whose colour it takes
    headline: str
    explanation: str


def standing(controller: Controller, intact: Probe | None) -> Standing:
    """`intact` is the verdict with no outage, which comes from a power flow and so overrules the regions."""
    screening, readout = controller.screening, controller.security.readout
    if intact and intact.verdict in ("violated", "unsolved"):
        return Standing("violated", NOT_SECURE, f"Even with no outage: {intact.meaning}")
    if readout and readout.survival.verdict == "infeasible":
        return Standing("violated", NOT_SECURE, "It lies outside the feasible set even with no outage.")
    fatal = [each for each in readout.survival.fatal if each[0].status != "failed"] if readout else []
    if not screening.finished and controller.study.request.criteria.incurable == "waive":
        fatal = []  # a second pass may yet waive them
    if fatal:
        return Standing("violated", NOT_SECURE, _fatal_in_words(controller, fatal))
    if not (readout and readout.margins and screening.complete):
        return _unfinished(controller)
    if not readout.secure.included:
        return Standing("unsolved", "No N−1 verdict", "Every outage is left out: none has a region.")
    tried = counted(len(readout.secure.included), "outage")
    secure, verdict = readout.secure, readout.survival.verdict
    breaches = intact.breaches if intact else ()
    excepted = secure.left_out or secure.unticked or secure.waived or secure.breaches or breaches
    colour, headline = ("excepted", EXCEPTED[verdict]) if excepted else (verdict, SECURE[verdict])
    if breaches:
        return Standing(colour, headline, f"Survives {tried}. {breaches_in_words(breaches, most=1)}")
    if verdict == "certified":
        return Standing(colour, headline, f"Proved to survive {tried}, taken singly.")
    return Standing(colour, headline, f"It survives {tried}, but the proof does not reach this point.")


def progress_in_words(controller: Controller) -> str:
    """How far the screening is, while it is not complete."""
    screening, count = controller.screening, len(controller.screening.listed)
    if screening.intact is None and controller.study.request.outages:
        return "Screening starts from the intact grid: put everything back first."
    if screening.intact is None:
        busy = controller.picture.worker.busy
        return f"Screening {'is waiting for the picture' if busy else 'needs a finished feasible set'}."
    if screening.failed and screening.finished:
        return (
            f"{screening.failed:,} of {counted(count, 'outage')} failed. Resume, or untick those that fail."
        )
    doing = "Stopped" if screening.resumable else "Screening"
    return f"{doing}: {screening.done:,} of {count:,} outages are done."


def _unfinished(controller: Controller) -> Standing:
    screening = controller.screening
    stopped = screening.resumable if screening.intact else not controller.picture.worker.busy
    headline = "Screening incomplete" if stopped else "Still screening…"
    return Standing("unsolved", headline, progress_in_words(controller))


def _fatal_in_words(controller: Controller, fatal: list[tuple[Outcome, str]]) -> str:
    (worst, limit), others = fatal[0], len(fatal) - 1
    why = limit or worst.limit or REASONS[worst.status].lower()
    text = f"After {breakable(label_of(worst.outage))}: {why}."
    all_known = controller.screening.complete and not controller.study.quick
    if others:
        text += f" It fails {'' if all_known else 'at least '}{counted(others, 'other outage')} too."
    return text
