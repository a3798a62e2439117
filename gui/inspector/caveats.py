"""The lines under a verdict that say what it does not hold for. Each shows only when it applies."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QGridLayout

from ...core.basepoint.model import Change
from ...core.case.model import Case
from ...core.network.actions import Action
from ...core.network.contingency import label_of
from ...core.network.criteria import Criteria, Waiver
from ...core.network.islanding import CutOff
from ...core.network.monitoring import Monitoring
from ...core.network.unenforced import KIND_NAMES, Breach, absent_in_words, kinds_in_words
from ...core.screening.secure import Secure
from ...core.screening.verdict import islanding_in_words
from ...core.wording import LEAST_POWER, counted, in_words, power_text
from ..widgets.basic import button
from ..widgets.text import FittingLabel, plain_label, tip

ACTIONS_HELP = "The verdict holds only once these actions are taken."
RELAXED_HELP = "The file's own dispatch breaks these limits, so the verdict is for wider ones."
WAIVED_HELP = (
    "An outage breaks these at the base point, and the axes hardly move them. They are not enforced."
)
INCURABLE_HELP = "Moving along the axes does affect the incurable ones, but no point clears every violation."
SETTINGS = {"vg": "Voltage bus", "shunt": "Shunt bus", "tap": "Tap", "branch": "Branch"}
MOST_NAMED, MOST_IN_TIP = 4, 12


class Wording(NamedTuple):
    texts: Sequence[str] = ()  # the fullest first: the first that fits is shown
    help: str = ""


class Caveat:
    def __init__(
        self, layout: QGridLayout, name: str, link: str = "", link_help: str = "", role: str = "caution"
    ) -> None:
        self.caption, self.label = plain_label(name, role=role), FittingLabel()
        self.link = button(link, link_help)
        self.link.setProperty("role", "link")
        self._shown = Wording(), False
        at = layout.rowCount()
        layout.addWidget(self.caption, at, 0)
        layout.addWidget(self.label, at, 1, 1, 1 if link else 2)
        layout.addWidget(self.link, at, 2)
        for widget in (self.caption, self.label, self.link):
            widget.hide()

    def show(self, wording: Wording, linked: bool) -> bool:
        """Returns whether that changed anything."""
        if (wording, linked) == self._shown:
            return False
        self._shown = wording, linked
        self.label.show_texts(wording.texts)
        self.link.setVisible(bool(wording.texts) and linked)
        for widget in (self.caption, self.label):
            widget.setVisible(bool(wording.texts))
            widget.setToolTip(tip(wording.help))
        return True


def breaches_help(breaches: Sequence[Breach]) -> str:
    lines = [str(each) for each in breaches[:MOST_IN_TIP]]
    return _help("The verdict does not hold to these limits, which are broken here:", lines, len(breaches))


def absent_wording(kinds: tuple[str, ...]) -> Wording:
    if not kinds:
        return Wording()
    brief = ", ".join(KIND_NAMES[kind].removesuffix(" limits").removeprefix("branch ") for kind in kinds)
    return Wording([kinds_in_words(kinds), brief], absent_in_words(kinds))


def unchecked_wording(kinds: tuple[str, ...]) -> Wording:
    if not kinds:
        return Wording()
    names = kinds_in_words(kinds)
    help = f"The {names} are switched off, so the verdict does not hold to them after an outage."
    return Wording([f"{names} are off", names, "voltages and ratings"][: 1 + len(kinds)], help)


def breached_wording(secure: Secure | None) -> Wording:
    found = secure.breaches if secure else ()
    return _named(
        [f"{each.reading.limit.label} (off) after {label_of(outage)}" for outage, each in found],
        "outage",
        "At the base point these outages break a limit that is not enforced. Take one out to see them all.",
        [f"After {label_of(outage)}: {each}" for outage, each in found[:MOST_IN_TIP]],
    )


def criteria_wording(criteria: Criteria, case: Case, kinds: Collection[str]) -> Wording:
    """`kinds` are those that are switched on."""
    band, rating = criteria.band_in(case), criteria.rating_in(case)
    band_words = f"{band} band" if isinstance(band, str) else "{:g}–{:g} p.u.".format(*band)
    parts = [
        f"Rating {rating}" if rating and "flow" in kinds else "No ratings",
        band_words if "v" in kinds else "no voltage band",
    ]
    parts += [f"drop {criteria.drop:g}"] if criteria.drop and "v" in kinds else []
    parts += [f"waive under {criteria.threshold:g}%"] if criteria.threshold else []
    texts = [", ".join(parts[:count]) for count in range(len(parts), 1, -1)]
    return Wording(texts, " ".join(criteria.sentences(case)))


def relaxed_wording(changes: Sequence[Change]) -> Wording:
    names = [change.label for change in changes]
    return _named(names, "limit", RELAXED_HELP, [str(change) for change in changes[:MOST_IN_TIP]])


def setting_name(action: Action) -> str:
    return f"{SETTINGS[action.kind]} {action.element}"


def actions_wording(actions: Sequence[Action]) -> Wording:
    if not actions:
        return Wording()
    labels = [action.label for action in actions]
    brief = [f"{setting_name(action)}: {action.amount(action.value)}" for action in actions]
    texts = [
        in_words(labels, MOST_NAMED, "other"),
        *(in_words(brief, most, "other") for most in range(MOST_NAMED, 0, -1)),
    ]
    return Wording(
        [*texts, counted(len(actions), "action")], _help(ACTIONS_HELP, labels[:MOST_IN_TIP], len(labels))
    )


def waived_wording(waived: Sequence[Waiver]) -> Wording:
    names = [waiver.limit for waiver in waived]
    return _named(names, "violation", WAIVED_HELP, [str(waiver) for waiver in waived[:MOST_IN_TIP]])


def secure_waived_wording(secure: Secure) -> Wording:
    count = len(secure.waived)
    if not count:
        return Wording()
    lines = [f"After {label_of(outcome.outage)}, {waiver}" for outcome, waiver in secure.waived[:MOST_IN_TIP]]
    texts = counted(count, "pre-existing violation"), f"{count:,} pre-existing"
    if incurable := secure.incurable:
        texts = f"{count:,}, of which {incurable:,} incurable", f"{count:,} ({incurable:,} incurable)"
    about = f"{WAIVED_HELP} {INCURABLE_HELP}" if incurable else WAIVED_HELP
    return Wording(texts, _help(about, lines, count))


def unmonitored_wording(monitoring: Monitoring) -> Wording:
    if not monitoring:
        return Wording()
    filters = ("kV", monitoring.kv), ("area", monitoring.areas), ("zone", monitoring.zones)
    used = [name for name, chosen in filters if chosen]
    brief = [f"by {', '.join(used)}"] if used else []
    brief += [counted(len(monitoring.ignored), "limit")] if monitoring.ignored else []
    sentences = (monitoring.sentence(most) for most in range(MOST_NAMED, 0, -1))
    texts = [sentence.partition(": ")[2].removesuffix(".") for sentence in sentences]
    shorter = texts[-1].removeprefix("buses and branches ")
    return Wording([*texts, shorter, "; ".join(brief)], monitoring.sentence(MOST_IN_TIP))


def left_out_wording(no_region: Sequence[str], unticked: Sequence[str]) -> Wording:
    groups = [(names, why) for names, why in ((no_region, "with no region"), (unticked, "unticked")) if names]
    if not groups:
        return Wording()
    lines = [
        f"{why.capitalize()}: {in_words([label_of(name) for name in names], MOST_IN_TIP, 'other')}."
        for names, why in groups
    ]
    texts = (
        ", ".join(f"{counted(len(names), 'outage')} {why}" for names, why in groups),
        ", ".join(f"{len(names):,} {why}" for names, why in groups),
        counted(len(no_region) + len(unticked), "outage"),
    )
    return Wording(texts, "\n".join(["The verdict does not hold for these outages.", *lines]))


def cut_off_wording(cut_off: CutOff | None) -> Wording:
    if cut_off is None:
        return Wording()
    count = len(cut_off.buses)
    buses = f"bus {cut_off.buses[0]}" if count == 1 else f"{count:,} buses"
    buses += " (on an axis)" * bool(cut_off.on_axes)
    powers = (cut_off.load, "load"), (cut_off.generation, "gen.")
    lost = [f"{power_text(mw)} MW {what}" for mw, what in powers if abs(mw) >= LEAST_POWER]
    return Wording([", ".join([buses, *lost]), ", ".join(lost) or buses, buses], cut_off.sentence)


def secure_cut_off_wording(secure: Secure) -> Wording:
    if secure.islanding is None:
        return Wording()
    outages, load, generation, on_axes = secure.islanding
    by = f"by {counted(outages, 'outage')}"
    by += f", {on_axes:,} on an axis" if on_axes else ""
    powers = (load, "load"), (generation, "gen.")
    lost = [f"{by}, up to {power_text(mw, 0)} MW {what}" for mw, what in powers if abs(mw) >= LEAST_POWER]
    return Wording([*lost[:1], by], f"{islanding_in_words(secure)} The verdict is for the rest of the grid.")


def _named(names: Sequence[str], noun: str, about: str, lines: Sequence[str]) -> Wording:
    """As many as fit, and the others counted."""
    if not names:
        return Wording()
    texts = [in_words(names, most, "other") for most in range(MOST_NAMED, 0, -1)]
    return Wording([*texts, counted(len(names), noun)], _help(about, lines, len(names)))


def _help(about: str, lines: Sequence[str], count: int) -> str:
    rest = count - len(lines)
    return "\n".join([about, *lines, *([f"and {counted(rest, 'other')}"] if rest else [])])
