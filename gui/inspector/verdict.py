"""The verdict on the probed point in words, with its nearest edges and all that it does not hold for."""

import math

from PySide6.QtCore import QMetaMethod, Qt, Signal, SignalInstance
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QToolButton

from ...core.network.criteria import NORMAL
from ...core.network.monitoring import Monitoring
from ...core.network.unenforced import breaches_in_words, kinds_in_words, unchecked_kinds
from ...core.section.margins import Margin
from ...core.section.probe import Probe
from ...core.section.result import Section
from ..state.controller import Controller
from ..state.probing import LiveReadout
from ..widgets.basic import button, row
from ..widgets.text import plain_label, tip
from ..widgets.theme import TintedFrame
from . import caveats
from .caveats import MOST_IN_TIP, Caveat, Wording
from .import_dialog import ImportDialog
from .margins import cause_in_words, distance_text
from .secure_words import standing

HEADLINES = {
    "certified": "✓ Proved safe (certified)",
    "feasible": "○ Feasible, not proved",
    "violated": "✕ Violated",
    "unsolved": "∅ Unsolved",
}
GOOD = {"certified": "Proved", "feasible": "Feasible"}  # which a broken limit qualifies
INTACT = {
    "certified": "Proved safe",
    "feasible": "Feasible, not proved",
    "violated": "Violated",
    "unsolved": "Unsolved",
}
FACTS = (
    ("Proved margin", "The shortest distance to the edge of what is proved safe (the certified edge)."),
    (
        "Actual margin",
        "The shortest distance to the edge of what is feasible by power flow (the true edge), "
        "and the limit that is met there.",
    ),
    (
        "Other loads",
        "All loads off the axes may be wrong at once, each by this share of itself (load error).",
    ),
)
SECURE_FACTS = (
    ("Proved margin", "The shortest distance to the edge of what is proved to survive each outage."),
    ("Actual margin", "The shortest distance to the edge of the secure set, with its limit and its outage."),
    ("Intact grid", "The verdict with no outage, and by how much each other load may then be off."),
)
SAFETY_HELP = "Move the marker by the least MW that makes it proved safe (Ctrl+N)."
REMEDY_HELP = "Rank the actions that would push back the limit that stops the marker (Ctrl+K)."
STILL_PROVING = "A power flow solves within the limits. The proof is still being computed."
PROVED = "A power flow solution is proved within the limits that are on."
USUALLY_ABSENT = ("angle",)  # most cases lack these, so they are not worth a line of their own


class Verdict(TintedFrame):
    """With outages listed it is that of N−1. Its size is steady, so that nothing moves during a drag."""

    regrown = Signal()  # a line came or went
    changes_wanted = Signal()
    monitoring_wanted = Signal()
    waivers_wanted = Signal()
    actions_wanted = Signal()
    safety_wanted = Signal()
    help_wanted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.headline, self.explanation = plain_label(), plain_label(wrap=True)
        self.certified, self.feasible, self.bearable = plain_label(), plain_label(), plain_label()
        self._captions = [plain_label(role="muted") for _ in FACTS]
        self._secure: bool | None = None
        self._qualified: object = None
        self.import_dialog: ImportDialog | None = None
        layout = self._lay_out()
        self.acted = Caveat(layout, "Actions", "Edit…", "List the actions, to change them or take them back.")
        self.criteria = Caveat(layout, "Criteria", role="muted")
        self.unchecked = Caveat(layout, "Not enforced")
        self.breached = Caveat(layout, "Broken at base")
        self.absent = Caveat(layout, "Case has no", role="muted")
        self.left_out = Caveat(layout, "Left out")
        self.cut_off = Caveat(layout, "Cut off")
        self.waived = Caveat(layout, "Waived", "List…", "List the pre-existing violations.")
        self.unmonitored = Caveat(layout, "Not monitored", "Change…", "Choose what is monitored.")
        self.relaxed = Caveat(layout, "Relaxed", "Values…", "List each limit before and after.")
        self.imported = Caveat(layout, "Import", "Details…", "The check, and what was frozen.")
        self.safety = self._offer("Nearest Safe Point", SAFETY_HELP, self.safety_wanted)
        self.help = self._offer("What Would Help?", REMEDY_HELP, self.help_wanted)
        offers = row(self.safety, self.help)
        offers.setSpacing(14)
        offers.addStretch()
        layout.addLayout(offers, layout.rowCount(), 0, 1, 3)
        self.acted.link.clicked.connect(self.actions_wanted)
        self.waived.link.clicked.connect(self.waivers_wanted)
        self.unmonitored.link.clicked.connect(self.monitoring_wanted)
        self.relaxed.link.clicked.connect(self.changes_wanted)
        self.imported.link.clicked.connect(self._open_import)
        for changed in (
            controller.probing.readout_changed,
            controller.probing.details_changed,
            controller.picture.changed,
            controller.screening.changed,
            controller.security.readout_changed,
            controller.palette_changed,
        ):
            changed.connect(self._show)
        controller.grid.checked.connect(self._show_import)
        self._show_import()
        self._show()

    def _lay_out(self) -> QGridLayout:
        font = self.font()
        font.setPointSizeF(1.3 * font.pointSizeF())
        font.setBold(True)
        self.headline.setFont(font)
        self.explanation.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.explanation.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = QGridLayout(self)
        layout.setContentsMargins(11, 6, 8, 6)
        layout.setVerticalSpacing(2)
        layout.setColumnStretch(1, 1)
        layout.addWidget(self.headline, 0, 0, 1, 3)
        layout.addWidget(self.explanation, 1, 0, 1, 3)
        values = self.certified, self.feasible, self.bearable
        for at, (caption, value) in enumerate(zip(self._captions, values, strict=True), 2):
            layout.addWidget(caption, at, 0)
            layout.addWidget(value, at, 1, 1, 2)
        for label in (self.explanation, self.feasible, self._captions[1]):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        for label in (self.headline, self.explanation, *values):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return layout

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._show()

    def _fitting(self, texts: list[str]) -> str:
        """The first that the explanation has room for, or else the last."""
        room, metrics = self.explanation.rect(), self.explanation.fontMetrics()
        wrapped = (metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, text) for text in texts)
        return next(
            (text for text, box in zip(texts, wrapped, strict=True) if box.height() <= room.height()),
            texts[-1],
        )

    def _offer(self, text: str, help: str, wanted: SignalInstance) -> QToolButton:
        link = button(text, help)
        link.setProperty("role", "link")
        link.clicked.connect(wanted)
        link.hide()
        return link

    def _show_offers(self, readout: LiveReadout | None) -> None:
        """Once there is a marker they keep their room, so that nothing moves as it is dragged."""
        controller, secure = self._controller, self._controller.security.readout
        broken = readout and readout.probe.verdict in ("violated", "unsolved")
        stopped = bool(broken or (secure and secure.survival.fatal))
        marked = controller.has_study and controller.study.marker is not None
        before = self.sizeHint()
        for link, wanted, offered in (
            (self.safety, self.safety_wanted, controller.way_back.offered),
            (self.help, self.help_wanted, stopped),
        ):
            heard, policy = self._heard(wanted), link.sizePolicy()
            policy.setRetainSizeWhenHidden(heard and marked)
            link.setSizePolicy(policy)
            link.setVisible(heard and offered)
        if self.sizeHint() != before:
            self.regrown.emit()

    def _show(self) -> None:
        controller, readout = self._controller, self._controller.probing.readout
        secure = controller.screening.wanted
        if secure != self._secure:
            self._name_facts(secure)
        verdict, *texts = self._secure_texts(readout) if secure else self._texts(readout)
        self.tint(self.headline, controller.palette.verdicts[verdict], controller.palette)
        labels = self.headline, self.explanation, self.certified, self.feasible, self.bearable
        for label, text in zip(labels, texts, strict=True):
            label.setText(text)
        for label in labels[1:]:  # a contingency's name may be long
            label.setToolTip(tip(label.text()) if secure else "")
        if readout and readout.probe.breaches:
            help = caveats.breaches_help(readout.probe.breaches)
            self.explanation.setToolTip(tip(f"{texts[1] if secure else readout.probe.meaning}\n{help}"))
        self._show_offers(readout)
        self._show_caveats(readout.section if readout else None)

    def _name_facts(self, secure: bool) -> None:
        self._secure = secure
        for caption, (name, help) in zip(self._captions, SECURE_FACTS if secure else FACTS, strict=True):
            caption.setText(name)
            caption.setToolTip(tip(help))
        metrics = self.fontMetrics()
        self.feasible.setWordWrap(secure)
        self.feasible.setFixedHeight(metrics.height() + secure * metrics.lineSpacing())
        self.regrown.emit()

    def _show_caveats(self, section: Section | None) -> None:
        controller, secure = self._controller, self._controller.screening.drawn
        study = controller.study if controller.has_study else None
        monitoring = study.request.limits.monitoring if study else Monitoring()
        unticked = study.unticked if study and controller.screening.wanted else ()
        after_outage = study and (controller.screening.wanted or study.request.outages)
        request = study.request if study and after_outage and study.request.criteria != NORMAL else None
        actions = study.request.actions if study else ()
        if (
            inputs := (section, secure, self._secure, monitoring, unticked, request, actions)
        ) == self._qualified:
            return
        self._qualified = inputs
        relaxed = secure.relaxed if secure else section.relaxed if section else ()
        no_region = [outcome.outage for outcome in secure.left_out] if secure else []
        if secure:
            waived, cut_off = caveats.secure_waived_wording(secure), caveats.secure_cut_off_wording(secure)
        else:
            waived = caveats.waived_wording(section.waived if section else ())
            cut_off = caveats.cut_off_wording(section.cut_off if section else None)
        criteria = (
            caveats.criteria_wording(request.criteria, request.case, request.limits.kinds)
            if request
            else Wording()
        )
        absent = section.absent_kinds if section and section.absent_kinds != USUALLY_ABSENT else ()
        unchecked = unchecked_kinds(section.plane.table) if section and controller.screening.wanted else ()
        changed = [
            self.acted.show(caveats.actions_wording(actions), self._heard(self.actions_wanted)),
            self.criteria.show(criteria, False),
            self.unchecked.show(caveats.unchecked_wording(unchecked), False),
            self.breached.show(caveats.breached_wording(secure), False),
            self.absent.show(caveats.absent_wording(absent), False),
            self.left_out.show(caveats.left_out_wording(no_region, unticked), False),
            self.cut_off.show(cut_off, False),
            self.waived.show(waived, secure is not None and self._heard(self.waivers_wanted)),
            self.unmonitored.show(
                caveats.unmonitored_wording(monitoring), self._heard(self.monitoring_wanted)
            ),
            self.relaxed.show(caveats.relaxed_wording(relaxed), self._heard(self.changes_wanted)),
        ]
        if any(changed):
            self.regrown.emit()

    def _heard(self, signal: SignalInstance) -> bool:
        """In a lesson nothing opens."""
        return self.isSignalConnected(QMetaMethod.fromSignal(signal))

    def _show_import(self) -> None:
        check, wording = self._controller.grid.check, Wording()
        if check:
            wording = Wording([check.brief], "\n".join([check.sentence, *check.frozen[:MOST_IN_TIP]]))
        if self.imported.show(wording, True):
            self.regrown.emit()
        if self.import_dialog and check:
            self.import_dialog.show_check(check)
        elif self.import_dialog:
            self.import_dialog.hide()

    def _open_import(self) -> None:
        self.import_dialog = self.import_dialog or ImportDialog(self.window())
        self._show_import()
        self.import_dialog.show()

    def _texts(self, readout: LiveReadout | None) -> tuple[str, ...]:
        if readout is None:
            return "unsolved", "No point yet", "", "–", "–", "–"
        probe = readout.probe
        proving = readout.section.restriction is None and self._controller.picture.worker.busy
        return (
            probe.tone,
            _headline(probe),
            self._fitting(_explanations(probe, readout.section, proving)),
            *_edges(readout.section, readout.margins[-1]),
            self._bearable(readout),
        )

    def _secure_texts(self, readout: LiveReadout | None) -> tuple[str, ...]:
        controller, found = self._controller, self._controller.security.readout
        if readout is None or readout.section.request.outages:  # which were put back a moment ago
            return *standing(controller, None), "–", "–", "–"
        edges = _edges(readout.section, found.margins[-1]) if found and found.margins else ("–", "–")
        intact = INTACT[readout.probe.verdict]
        if readout.probe.tone == "excepted":
            return *standing(controller, readout.probe), *edges, _headline(readout.probe).partition(" ")[2]
        if (
            readout.probe.verdict == "certified"
            and readout.section.has_other_loads
            and (percent := self._bearable_percent)
        ):
            intact += f", loads ±{percent:g}%"
        return *standing(controller, readout.probe), *edges, intact

    @property
    def _bearable_percent(self) -> float:
        """Never rounded up."""
        return math.floor(100 * (self._controller.probing.details.bearable or 0)) / 100

    def _bearable(self, readout: LiveReadout) -> str:
        details = self._controller.probing.details
        if not readout.section.has_other_loads:
            return "there are none"
        if readout.probe.verdict in ("violated", "unsolved") or details.problem:
            return "–"
        if not details.complete:
            return "–" if self._controller.picture.stopped else "…"
        if details.on_request:
            return "on request, in the Point menu"
        how = " each" if readout.probe.verdict == "certified" else " (new proof)"
        percent = self._bearable_percent
        return f"may be off by ±{percent:g}%{how}" if percent else "no room for error is proved"


def _headline(probe: Probe) -> str:
    if probe.tone != "excepted":
        return HEADLINES[probe.verdict]
    count = len(probe.breaches)
    return f"△ {GOOD[probe.verdict]}, but breaks {'a limit' if count == 1 else f'{count:,} limits'}"


def _explanations(probe: Probe, section: Section, proving: bool) -> list[str]:
    """The fullest first. A broken limit is named in the room that is there, so that a drag moves nothing."""
    meaning = STILL_PROVING if proving and probe.verdict == "feasible" else probe.meaning
    if not probe.breaches:
        lacks = probe.verdict == "certified" and section.absent_kinds == USUALLY_ABSENT
        return (
            [f"{PROVED} The case has no {kinds_in_words(USUALLY_ABSENT)}.", meaning] if lacks else [meaning]
        )
    named = [breaches_in_words(probe.breaches, most=most) for most in (3, 2, 1)]
    if probe.verdict != "violated":
        return named
    return [*(f"{meaning} {each}" for each in named), meaning]  # the Limits tab and the tip have the rest


def _edges(section: Section, worst: Margin) -> tuple[str, str]:
    """The proved one, and the true one with its cause."""

    def edge(distance: float | None) -> str:
        if distance is None:
            return "–"
        return distance_text(section, "worst", distance).lstrip("−") + (
            " outside" if distance < 0 else " inside"
        )

    return edge(worst.certified), edge(worst.feasible) + (f", {cause_in_words(worst)}" if worst.limit else "")
