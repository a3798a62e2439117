"""What a lesson or a drill asks of the learner: its objectives, the pass mark and any exam's rules."""

from PySide6.QtWidgets import QWidget

from ....core.training.content.model import EXAM_RULES, Drill, Lesson
from ....core.training.drills.score import GOALS
from ....drawing.palette import Palette
from .parts import Card, column


class Objectives(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.exam, self.listed, self.goal = Card(), Card(), Card()
        self.setLayout(column(self.exam, self.listed, self.goal, spacing=5))

    def show_item(self, item: Lesson | Drill | None, colours: Palette, whole: bool = True) -> None:
        """Unless it is `whole`, only the pass mark."""
        drill, objectives = (
            item if isinstance(item, Drill) else None,
            item.objectives if item and whole else (),
        )
        self.exam.say(
            "Exam" if whole and drill and drill.exam else "", EXAM_RULES, colours.lettering("q"), colours
        )
        self.listed.say("Objectives" if objectives else "", bullets(objectives), colours.muted, colours)
        self.goal.say("To pass" if drill else "", GOALS[drill.kind] if drill else "", colours.accent, colours)


def bullets(lines: tuple[str, ...]) -> str:
    return "\n".join(f"• {line}" for line in lines)
