"""How each layer looks, in the window and in figures. It needs no Qt."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..core.trueset.model import Curve

CURVE_NAMES = {
    "v": "Voltage limit",
    "q": "Reactive limit",
    "angle": "Angle limit",
    "flow": "Branch rating",
    "slack": "Slack power limit",
    "p": "Generator P range",
    "solvability": "Solvability boundary",
}
METHOD_NAMES = {"tight": "tight", "paper": "Lee et al. 2019"}
SECURE_NAMES = {"feasible": "Secure set", "certified": "Secure and certified"}


def is_faint(curve: "Curve") -> bool:
    """Whether a curve is only context, since it does not bound the feasible set."""
    return curve.edge is None and curve.limit.kind not in ("solvability", "p")


@dataclass(frozen=True)
class Palette:
    """Upper limits are solid and lower ones dashed, so that no meaning rests on colour alone."""

    background: str
    text: str
    feasible: str
    restriction: str
    restriction_edge: str
    atlas: str
    secure: str  # the part of the restriction that is proved to survive outages
    ghost: str
    base: str
    curves: dict[str, str]
    panel: str  # the window around the plots
    border: str
    muted: str  # secondary text
    accent: str
    highlight: str  # behind the selected limit
    verdicts: dict[str, str]
    stress: tuple[str, ...]  # from ample room to almost none, then broken


LIGHT = Palette(
    background="#ffffff",
    text="#1c2430",
    feasible="#cfe5f7",
    restriction="#a9dfae",
    restriction_edge="#1f8a3b",
    atlas="#d9f1d8",
    secure="#55b96e",
    ghost="#6b7280",
    base="#d62020",
    curves={
        "v": "#1f66d1",
        "q": "#c47f00",
        "angle": "#8f1d1d",
        "flow": "#8438b8",
        "slack": "#666b73",
        "p": "#0b7f7f",
        "solvability": "#0c1f66",
    },
    panel="#f3f5f8",
    border="#d3d9e1",
    muted="#5c6675",
    accent="#1f66d1",
    highlight="#ffe14d",
    verdicts={"certified": "#17752f", "feasible": "#1f66d1", "violated": "#c41e1e", "unsolved": "#5c6675"},
    stress=("#4f93c9", "#8fbf9f", "#e6b422", "#ea7317", "#c41e1e"),
)
DARK = Palette(
    background="#171b21",
    text="#e3e7ed",
    feasible="#24415c",
    restriction="#2c6b3c",
    restriction_edge="#6fdc8c",
    atlas="#27493a",
    secure="#41a65c",
    ghost="#aab1bc",
    base="#ff5a52",
    curves={
        "v": "#6cb0ff",
        "q": "#f5b83d",
        "angle": "#ee7d7d",
        "flow": "#cb94f5",
        "slack": "#aab1bc",
        "p": "#4fd1c5",
        "solvability": "#7f8cff",
    },
    panel="#21262e",
    border="#3a424e",
    muted="#9aa4b2",
    accent="#5aa2f5",
    highlight="#8a7400",
    verdicts={"certified": "#6fdc8c", "feasible": "#6cb0ff", "violated": "#ff7a73", "unsolved": "#aab1bc"},
    stress=("#4f93c9", "#8fbf9f", "#f0c93d", "#f58a33", "#ff4d4d"),
)
