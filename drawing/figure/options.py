"""How large a figure is and what goes with its plot. Importing this does not load matplotlib."""

from dataclasses import dataclass

from ...core.errors import GridleewayError

FORMATS = ("png", "svg", "pdf")
SIDES = (1.5, 50.0)  # inches
RESOLUTIONS = (50, 2400)  # dots per inch
FONT_SIZES = (5.0, 48.0)  # points
EDGE_LABELS = {"auto": "Numbers if crowded", "words": "Words", "numbers": "Numbers, with a key"}
MOST_PIXELS = 150_000_000  # 600 MB while it is drawn


@dataclass(frozen=True)
class FigureOptions:
    """The size is that of the whole figure, legend and caption included."""

    width: float = 7.16  # inches
    height: float = 4.6
    dpi: int = 300  # of a PNG
    font_size: float = 9.0  # points; lines and symbols scale with it
    serif: bool = True
    legend: bool = True
    caption: bool = False
    editable_text: bool = False  # in an SVG: text, which needs its fonts installed, in place of outlines
    edge_labels: str = "auto"  # of `EDGE_LABELS`

    def __post_init__(self) -> None:
        for what, value, (least, most), unit in (
            ("width", self.width, SIDES, "inches"),
            ("height", self.height, SIDES, "inches"),
            ("resolution", self.dpi, RESOLUTIONS, "dpi"),
            ("text size", self.font_size, FONT_SIZES, "points"),
        ):
            if not least <= value <= most:
                raise GridleewayError(f"A figure's {what} must lie between {least:g} and {most:g} {unit}.")
        if self.edge_labels not in EDGE_LABELS:
            raise GridleewayError(
                f"'{self.edge_labels}' is not a way to label edges: use {', '.join(EDGE_LABELS)}."
            )

    @property
    def pixels(self) -> tuple[int, int]:
        return round(self.width * self.dpi), round(self.height * self.dpi)


# The widths are IEEE's, and the slide is 1920 × 1080 pixels.
PRESETS = {
    "column": FigureOptions(3.5, 3.4, dpi=600, font_size=8.0),
    "double": FigureOptions(),
    "slide": FigureOptions(40 / 3, 7.5, dpi=144, font_size=18.0, serif=False),
}
PRESET_NAMES = {"column": "One journal column", "double": "Two journal columns", "slide": "Slide, 16:9"}
