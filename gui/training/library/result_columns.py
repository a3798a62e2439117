"""The columns of each table of results, and the words in their cells."""

from collections import Counter
from collections.abc import Sequence

from ....core.training.content.model import AIDS
from ....core.training.learner.marks import CONFIRMED, MISMATCH, PENDING, UNCHECKED
from ....core.training.learner.results import DUPLICATE, MISSING, ResultRow
from ...widgets.table import Column

NAMES = {
    "attempts": "Every attempt",
    "both": "By learner and drill",
    "learner": "By learner",
    "drill": "By drill",
}
_NUMBER = "0000000"
_LEARNER = {"learner": ("Learner", "The name that was entered.", "0" * 22)}
_TITLE = {"title": ("Lesson or drill", "A code tells apart different files of one title.", "")}
_RESULT = {"result": ("Result", "A lesson or practice that is unfinished can be resumed.", "00not checked")}
_TRIES = {"tries": ("Tries", "Every start of an exam counts.", _NUMBER)}
_CHECK = {
    "check": (
        "Check",
        "Each score is worked out again from the learner's actions.",
        "00✕ Mismatch: file says 100",
    )
}
_DATE = "000000-00-00 00:00"
_END = {"started": ("Last started", "By the learner's clock.", _DATE), **_CHECK}
_MEAN = {"mean_best": ("Mean best", "The mean of the best scores.", "00000000000")}
SHOWN: dict[str, dict[str, Column]] = {
    "attempts": {
        **_LEARNER,
        **_TITLE,
        "aids": ("Aids", "How much of the picture was shown.", "00Proved region only"),
        "started": ("Started", "By the learner's clock.", _DATE),
        "seed": ("Seed", "The same seed gives the same drill.", "00000000"),
        "hints": ("Hints", "How many were taken.", _NUMBER),
        **_RESULT,
        "score": ("Score", "Out of 100, as the replay gives it.", "00000000"),
        **_CHECK,
    },
    "both": {
        **_LEARNER,
        **_TITLE,
        **_RESULT,
        **_TRIES,
        "unfinished": ("Unfinished", "Tries that were left, or are still going on.", "000000000000"),
        "first": ("First", "The score of the first try.", _NUMBER),
        "best": ("Best", "The highest score.", _NUMBER),
        "latest": ("Latest", "The score of the latest try.", "00000000"),
        **_END,
    },
    "learner": {
        "learner": (*_LEARNER["learner"][:2], ""),
        "tried": ("Lessons and drills", "How many were tried.", "0" * 18),
        "passed": ("Passed", "How many of those were passed.", "000000000"),
        **_TRIES,
        **_MEAN,
        **_END,
    },
    "drill": {
        **_TITLE,
        "tried": ("Learners", "How many have tried it.", "00000000000"),
        "passed": ("Passed", "How many of those have passed.", "000000000"),
        **_TRIES,
        **_MEAN,
        **_END,
    },
}
CHECKS = {
    "": "",
    PENDING: "Checking…",
    CONFIRMED: "✓ Confirmed",
    MISMATCH: "✕ Mismatch",
    UNCHECKED: "△ Not checked",
    MISSING: "△ Tries missing",
    DUPLICATE: "✕ Duplicate",
}


def shared_titles(rows: Sequence[ResultRow]) -> set[str]:
    """Those that more than one file has."""
    files = {(row.cells.get("title", ""), row.cells.get("edition")) for row in rows}
    return {title for title, count in Counter(title for title, _ in files).items() if count > 1}


def cell_text(row: ResultRow, column: str, shared: set[str]) -> str:
    cells, value = row.cells, row.cells[column]
    if column == "title":
        exam = f"exam, try {cells['try']}" if cells.get("try") else "exam" * cells["exam"]
        old = "old rule" * row.marks[0].attempt.is_of_old_rule
        lesson = "lesson" * (cells["kind"] == "lesson")
        notes = ", ".join(filter(None, (lesson, exam, old, cells["edition"] * (value in shared))))
        return f"{value} ({notes})" if notes else value
    if column == "check":
        said = cells.get("recorded_score")
        differs = said not in (None, cells.get("score"))
        return CHECKS[value] + f": file says {said}" * differs
    if column == "started":
        return value[:16].replace("T", " ")
    return "" if value is None else AIDS[value] if column == "aids" else str(value)
