"""The colours of the window and of figures, and the look of each kind of curve."""

from dataclasses import dataclass
from typing import NamedTuple

METHOD_NAMES = {"tight": "tight", "paper": "Lee et al. 2019"}
MOST_EDGES = 24  # labelled, of the feasible set and of the secure one


class CurveKind(NamedTuple):
    name: str  # in the legend
    light: str  # its colour in each theme
    dark: str
    lettering: str = ""  # on white, small text needs more contrast than a line
    width: float = 1.0  # these three as in `items.Style`
    dashes: tuple[float, ...] = ()  # without any, the lower side is dashed
    opacity: float = 1.0
    two_sided: bool = True  # the legend says which sides are drawn
    fades: bool = True  # where it does not bound the feasible set
    always_labelled: bool = False  # wherever it lies, and not only where it bounds the feasible set
    most_labels: int = MOST_EDGES


_VOLTAGE = CurveKind("Voltage limit", "#1f66d1", "#6cb0ff", "#164fa8")
_REACTIVE = CurveKind("Reactive limit", "#c47f00", "#f5b83d", "#855500")
_ACTIVE = CurveKind("Reserve or P limit", "#0b7f7f", "#4fd1c5")
_SOLVABILITY = CurveKind("Solvability boundary", "#0c1f66", "#7f8cff", width=2.0, fades=False)

# By `DrawnCurve.kind`, in the legend's order. A row is all that window and figure need of a new kind.
# Kinds that would print as the same grey differ in width or dashes.
CURVE_KINDS = {
    "v": _VOLTAGE,
    "drop": _VOLTAGE._replace(name="Voltage drop limit", dashes=(4.0, 1.3, 1.0, 1.3), two_sided=False),
    "q": _REACTIVE,
    "saturation": _REACTIVE._replace(
        name="Generator saturates (no violation)", width=0.8, dashes=(1.0, 1.4), most_labels=2
    ),
    "angle": CurveKind("Angle limit", "#8f1d1d", "#ee7d7d"),
    "flow": CurveKind("Branch rating", "#8438b8", "#cb94f5", width=1.35, two_sided=False),
    "slack": CurveKind("Slack power limit", "#666b73", "#aab1bc", dashes=(8.0, 1.5), two_sided=False),
    "p": _ACTIVE._replace(dashes=(5.0, 1.1, 1.0, 1.1, 1.0, 1.1), two_sided=False),
    "range": _ACTIVE._replace(
        name="Generator P, not enforced", width=0.7, opacity=0.7, fades=False, always_labelled=True
    ),
    "solvability": _SOLVABILITY,
    "nose": _SOLVABILITY._replace(name="Nose", most_labels=1),
    "collapse": _SOLVABILITY._replace(name="Limit-induced collapse", dashes=(2.6, 1.5), most_labels=2),
}


@dataclass(frozen=True)
class Palette:
    is_dark: bool
    background: str
    text: str
    feasible: str
    restriction: str
    restriction_edge: str
    atlas: str  # the proof of a path, where there is no atlas to join
    hatching: str  # the atlas, through which the true set shows
    secure: str  # the part of the restriction that is proved to survive outages
    ranges: str  # their rectangle, and their buses in the network
    ghost: str
    base: str
    broken: tuple[str, ...]  # the margin map's bands up to zero, all quiet enough to carry curves and labels
    met: tuple[str, ...]  # and from zero up
    panel: str  # the window around the plots
    border: str
    muted: str  # secondary text
    accent: str
    highlight: str  # behind the selected limit
    verdicts: dict[str, str]  # `excepted` is secure only since outages are left out or violations waived
    stress: tuple[str, ...]  # from ample room to almost none, then broken

    @property
    def curves(self) -> dict[str, str]:
        return {kind: look.dark if self.is_dark else look.light for kind, look in CURVE_KINDS.items()}

    def lettering(self, kind: str) -> str:
        """The colour of a curve's label."""
        look = CURVE_KINDS[kind]
        return look.dark if self.is_dark else look.lettering or look.light


LIGHT = Palette(
    is_dark=False,
    background="#ffffff",
    text="#1c2430",
    feasible="#cfe5f7",
    restriction="#a9dfae",
    restriction_edge="#1f8a3b",
    atlas="#d9f1d8",
    hatching="#5fb57a",
    secure="#55b96e",
    ranges="#b5237f",
    ghost="#6b7280",
    base="#d62020",
    broken=("#eeb48c", "#f3c6a6", "#f7d7c0", "#fae6d8", "#fdf4ed"),
    met=("#e1eefa", "#c8e0f5", "#aed0ee", "#93bfe6", "#79aede"),
    panel="#f3f5f8",
    border="#d3d9e1",
    muted="#5c6675",
    accent="#1f66d1",
    highlight="#ffe14d",
    verdicts={
        "certified": "#17752f",
        "feasible": "#1f66d1",
        "violated": "#c41e1e",
        "unsolved": "#5c6675",
        "excepted": "#855500",
    },
    stress=("#4f93c9", "#8fbf9f", "#e6b422", "#ea7317", "#c41e1e"),
)
DARK = Palette(
    is_dark=True,
    background="#171b21",
    text="#e3e7ed",
    feasible="#24415c",
    restriction="#2c6b3c",
    restriction_edge="#6fdc8c",
    atlas="#27493a",
    hatching="#43905f",
    secure="#41a65c",
    ranges="#f58acb",
    ghost="#aab1bc",
    base="#ff5a52",
    broken=("#603f27", "#523826", "#443125", "#372a24", "#292422"),
    met=("#202d3d", "#283e58", "#315074", "#3a618f", "#4373ab"),
    panel="#21262e",
    border="#3a424e",
    muted="#9aa4b2",
    accent="#5aa2f5",
    highlight="#8a7400",
    verdicts={
        "certified": "#6fdc8c",
        "feasible": "#6cb0ff",
        "violated": "#ff7a73",
        "unsolved": "#aab1bc",
        "excepted": "#f5b83d",
    },
    stress=("#4f93c9", "#8fbf9f", "#f0c93d", "#f58a33", "#ff4d4d"),
)
