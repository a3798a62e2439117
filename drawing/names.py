"""What the regions and the axes are called: plain words first, and the paper's term beside them."""

from typing import NamedTuple

FEASIBLE = "Feasible by power flow (true set)"
PROVED = "Proved safe (convex restriction)"
ATLAS = "Also proved safe (atlas)"
PROVED_SECURE = "Proved secure (N−1)"
SECURE = "Secure by power flow (N−1)"
METHODS = {"tight": "improved (tight)", "paper": "as published (Lee et al. 2019)"}
PAPER_TERMS = {FEASIBLE: "Feasible set", PROVED: "Convex restriction"}  # for the sheet of its nine pictures


def intact_only(name: str) -> str:
    """Beside outages, a proof for the intact grid must not be called safe."""
    return name.replace("safe", "with no outage")


class AxisTitle(NamedTuple):
    """An upright axis's title is turned a quarter to the left, and its arrow with it."""

    words: str
    unit: str
    way: str = ""  # such as "← more load" or "more generation →"

    @property
    def named(self) -> str:
        return f"{self.words} ({self.unit})"

    def line(self, gap: str) -> str:
        """The way stands at the end that it points to."""
        parts = (self.way, self.named) if self.way.startswith("←") else (self.named, self.way)
        return gap.join(filter(None, parts))
