"""The side panel of a timed drill: its briefing at first, and then what the learner works with."""

from ....core.training.learner.session import Snapshot
from ....drawing.palette import Palette
from ...widgets.text import plain_label
from ..widgets.meters import Meters
from ..widgets.objectives import Objectives
from ..widgets.parts import Card, Side, column, push
from ..widgets.rule import Rule
from .clock import DrillClock
from .offers import Offers
from .threats import Threats


class PlaySide(Side):
    def __init__(self, clock: DrillClock) -> None:
        super().__init__()
        self._clock = clock
        self.brief, self.objectives, self.hint = plain_label(wrap=True), Objectives(), Card()
        self._heading, self.meters = plain_label("Room to each limit", role="heading"), Meters()
        self.threats, self.offers, self.rule = Threats(), Offers(clock.take), Rule()
        self.start = push("&Start", clock.toggle, primary=True)
        self.fill(
            column(
                self.brief,
                self.objectives,
                self.hint,
                self._heading,
                self.meters,
                self.threats,
                None,
                self.rule,
                spacing=6,
            ),
            column(self.offers, self.start),
        )

    def show_snapshot(self, snapshot: Snapshot, colours: Palette) -> None:
        drill, now, begun = snapshot.scenario.drill, snapshot.moments[-1], self._clock.begun
        crowded = begun and bool(drill.offers or now.threats or snapshot.hint)
        self.brief.setText(drill.brief)
        self.brief.setVisible(not crowded)
        self.objectives.show_item(drill, colours, whole=not begun)
        self.objectives.setVisible(not snapshot.hint)
        self.hint.say("Hint" if snapshot.hint else "", snapshot.hint, colours.curves["q"], colours)
        metered = begun or not drill.has_trip  # before a trip, nothing can be done about them
        self.meters.show_readings(now.meters if metered else (), colours)
        self._heading.setVisible(metered)
        self.threats.show_threats(now.threats if begun else (), colours)
        self.offers.show_offers(drill.offers, snapshot.pending, self._clock.takes_orders)
        self.rule.show_drill(drill)
        self.rule.setVisible(not crowded)
        self.start.setVisible(not begun)
