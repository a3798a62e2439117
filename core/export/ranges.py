"""Proved ranges as text, JSON and CSV. docs/file-formats.md lists the keys and columns.

Files keep full precision, and text is rounded inward, so that no value that is read lies outside the proof.
"""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..files import format_of, write_csv
from ..ranges.model import Binding, Ranges
from ..wording import counted, in_words
from .data import FORMATS, provisos_of, setting_json, write_json
from .provisos import outages_in_words

MEANING = "Values are net injections in MW, so lower means more load."
NOISE = 1e-9  # of the last digit: an end that misses a round number by less is that number, in binary
MOST_BINDING = 3


def ranges_json(ranges: Ranges) -> dict[str, Any]:
    """The object that `ranges --json` prints."""
    choice = ranges.choice
    return {
        **setting_json(ranges),
        "method": ranges.request.method,
        "buses": [asdict(each) for each in choice.buses],
        "direction": choice.direction,
        "equal": choice.equal,
        "ranges": [each._asdict() for each in ranges.ranges],
        "binding": [_binding_json(each) for each in ranges.binding],
        "bound": ranges.bound,
        "notes": list(ranges.notes),
    }


def save_ranges(ranges: Ranges, path: str | Path) -> None:
    """As `.json` or `.csv`."""
    if format_of(path, FORMATS) == "json":
        write_json(path, ranges_json(ranges))
    else:
        save_ranges_csv(ranges, path)


def save_ranges_csv(ranges: Ranges, path: str | Path) -> None:
    """What they do not hold to, and any notes, stand in headings with no cells under them."""
    labels = [change.label for change in ranges.relaxed]
    remarks = [f"Relaxed: {' | '.join(labels)}"] if labels else []
    if ranges.request.outages:
        remarks.append(f"Only with {outages_in_words(ranges.request.outages)} out")
    remarks += [*provisos_of(ranges), *ranges.notes]
    rows = (
        (each.bus, each.low, each.high, each.present, ranges.bus_name(each.bus)) for each in ranges.ranges
    )
    write_csv(path, [("bus", "low", "high", "present", "name", *dict.fromkeys(remarks)), *rows], worded=True)


def ranges_table(ranges: Ranges) -> list[tuple[str, ...]]:
    """The headings, and then a row for each bus."""
    rows: list[tuple[str, ...]] = [("bus", "low", "present", "high", "room down", "room up")]
    for bus, present, low, high in ranges.ranges:
        (first, last), (down, up) = inward(low, high), inward(low - present, high - present)
        # An end that is the present value must not seem to leave that outside.
        now = f"{present:z.{len(first.partition('.')[2])}f}".replace("-", "−")
        now = min(max(now, first, key=_value), last, key=_value)
        rows.append((str(bus), first, now, last, down.removeprefix("−"), up))
    return rows


def inward(low: float, high: float) -> tuple[str, str]:
    """To three figures of the width, and rounded so that what is read lies within what is proved."""
    decimals = min(max(1, 2 - math.floor(math.log10(high - low))), 6) if high > low else 6
    step = 10.0**-decimals
    first, last = math.ceil(low / step - NOISE) * step, math.floor(high / step + NOISE) * step
    texts = (f"{first:z.{decimals}f}", f"{last:z.{decimals}f}") if first < last else (f"{low:z.10g}",) * 2
    return texts[0].replace("-", "−"), texts[1].replace("-", "−")


def bound_in_words(ranges: Ranges) -> str:
    """How much room the proof may have left unused."""
    if ranges.bound is None:
        return ""
    return f"Power flows break a limit at ranges {math.ceil(100 * (ranges.bound - 1)):,}% wider."


def binding_in_words(ranges: Ranges) -> str:
    names = [
        "the proof's own reach" if each.limit.kind == "solvability" else each.limit.label
        for each in ranges.binding
    ]
    return f"Limited by {in_words(names, MOST_BINDING, 'other limit')}." if names else ""


def choice_in_words(ranges: Ranges) -> str:
    choice = ranges.choice
    shared = "Equal ranges" if choice.equal else "Ranges with the largest product of widths"
    parts = [f"{shared} for {len(choice.buses):,} {'buses' if choice.buses[1:] else 'bus'}"]
    parts += {"up": ["toward more injection only"], "down": ["toward more load only"]}.get(
        choice.direction, []
    )
    for count, noun in (
        (sum(each.weight != 1 for each in choice.buses), "weight"),
        (sum(each.cap is not None for each in choice.buses), "cap"),
        (sum(each.kind == "pf" for each in choice.buses), "constant power factor"),
    ):
        parts += [f"with {counted(count, noun)}"] if count else []
    return ", ".join(parts) + "."


def _binding_json(binding: Binding) -> dict[str, Any]:
    reading = binding.reading
    return asdict(binding.limit) | {"value": reading and reading.value, "limit": reading and reading.bound}


def _value(text: str) -> float:
    return float(text.replace("−", "-"))
