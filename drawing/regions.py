"""The looks of the three regions. Without colour they are pale, hatched, and darker within an edge."""

from collections.abc import Iterable

from .items import Area, LegendEntries, Style, entries_of
from .palette import Palette


def feasible_style(colours: Palette) -> Style:
    return Style(fill=colours.feasible)


def atlas_style(colours: Palette) -> Style:
    """It covers nearly all of the true set, which a fill of its own would hide."""
    return Style(colours.hatching, 0.55, fill=colours.feasible, hatched=True)


def restriction_style(colours: Palette) -> Style:
    return Style(colours.restriction_edge, 0.9, fill=colours.restriction)


def area_entries(areas: Iterable[Area]) -> LegendEntries:
    """The atlas is drawn beneath the restriction, but "also proved" must be read after "proved"."""
    entries = list(entries_of(areas).items())
    for at, (_, (sample,)) in enumerate(entries[:-1]):
        if sample.style.hatched:
            entries[at], entries[at + 1] = entries[at + 1], entries[at]
            break
    return dict(entries)
