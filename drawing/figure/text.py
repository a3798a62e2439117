"""Text that fits its room, in fonts that have its letters. Lengths are in points."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

LINE_SPACING = 1.2
LONGEST = 2000  # characters: no room holds more, and a damaged name should not take minutes to measure


@dataclass(frozen=True)
class Lettering:
    """One text with its fonts. Make it inside `figure_style`."""

    text: str
    font: FontProperties

    @classmethod
    def of(cls, text: str, size: float, *, bold: bool = False) -> "Lettering":
        """On one line. A letter that no installed font has becomes the replacement character."""
        families, letters = list(rcParams["font.family"]), []
        main = font_manager.get_font(font_manager.findfont(FontProperties(family=families)))
        for letter in " ".join(unicodedata.normalize("NFC", text[:LONGEST]).split()):
            if unicodedata.category(letter) in ("Cc", "Cs"):  # XML and PDF cannot hold these
                continue
            if not main.get_char_index(ord(letter)):
                letter = letter if _family_with(letter) else "\N{REPLACEMENT CHARACTER}"
                families.append(_family_with(letter))
            letters.append(letter)
        weight = "bold" if bold else "normal"
        return cls(
            "".join(letters), FontProperties(family=list(dict.fromkeys(families)), size=size, weight=weight)
        )

    @property
    def keywords(self) -> dict[str, Any]:
        """For any of matplotlib's text functions."""
        return {"fontproperties": self.font, "linespacing": LINE_SPACING}

    @property
    def size(self) -> tuple[float, float]:
        lines = self.text.split("\n")
        return max(map(self._width, lines)), len(lines) * LINE_SPACING * self.font.get_size_in_points()

    def wrapped(self, width: float, most_lines: int = LONGEST, keep: str = "") -> "Lettering":
        """Broken into lines. What does not fit gives way to an ellipsis, before the ending to `keep`."""
        lines: list[str] = []
        rest = self.text
        while self._width(rest) > width and len(rest) > 1:
            if len(lines) + 1 == most_lines:
                rest = rest.removesuffix(keep)
                rest = rest[: self._fitting(rest, width - self._width(f"…{keep}"))].rstrip() + f"…{keep}"
                break
            end = self._fitting(rest, width)
            end = space if (space := rest.rfind(" ", 0, end + 1)) > end / 3 else end
            lines.append(rest[:end])
            rest = rest[end:].lstrip()
        return Lettering("\n".join([*lines, rest]), self.font)

    def _fitting(self, text: str, width: float) -> int:
        """How many letters fit, and at least one."""
        low, high = 1, min(len(text), int(6 * width / self.font.get_size_in_points()))
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self._width(text[:middle]) <= width else (low, middle - 1)
        return low

    def _width(self, line: str) -> float:
        return float(text_to_path.get_text_width_height_descent(line, self.font, ismath=False)[0])


@cache
def _family_with(letter: str) -> str | None:
    upright = {
        font.name for font in font_manager.fontManager.ttflist if (font.style, font.weight) == ("normal", 400)
    }
    # Matplotlib's mathematical fonts put symbols at the codes of letters, and Last Resort has only boxes.
    others = sorted(name for name in upright if not name.startswith(("cm", "STIX", "Last Resort")))
    for family in ("DejaVu Sans", *others):
        if letter in _letters_of(family):
            return family
    return None


@cache
def _letters_of(family: str) -> frozenset[str]:
    try:
        font = font_manager.get_font(font_manager.findfont(FontProperties(family=[family])))
    except (OSError, RuntimeError):  # an installed font may be damaged
        return frozenset()
    return frozenset(map(chr, font.get_charmap())) if font.scalable else frozenset()
