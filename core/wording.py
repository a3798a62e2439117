"""Counts, lists, figures and capitals, for use in sentences."""

import math
from collections.abc import Sequence

LEAST_POWER = 1e-5  # MW: less is rounding
MOST_BUSES = 4  # that a sentence names


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def in_words(names: Sequence[str], most: int, rest: str) -> str:
    """`a, b and c`. Past the first `most`, the others are counted as so many of `rest`."""
    shown = [*names[:most], *([counted(len(names) - most, rest)] if len(names) > most else [])]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def either(choices: Sequence[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def buses_in_words(numbers: Sequence[object]) -> str:
    """`bus 4`, or `buses 4, 5 and 9`."""
    return f"bus{'es' * (len(numbers) > 1)} {in_words(list(map(str, numbers)), MOST_BUSES, 'other')}"


def upper_first(text: str) -> str:
    """To begin a sentence. Unlike `str.capitalize`, it leaves `MVAr` as it is."""
    return text[:1].upper() + text[1:]


def lower_first(sentence: object) -> str:
    """To stand within another sentence."""
    text = str(sentence)
    return text[:1].lower() + text[1:]


def power_decimals(size: float, usual: int) -> int:
    """Enough for three figures of a power under 10, since on a feeder a few kilowatts are the whole story."""
    if not LEAST_POWER <= abs(size) < 10:
        return usual
    return max(usual, min(2 - math.floor(math.log10(abs(size))), 5))


def power_text(power: float, usual: int = 1) -> str:
    """`1,200.0`, `3.5` or `0.008`: without its unit, and with no more zeros at its end than is usual."""
    most = power_decimals(power, usual)
    decimals = next((k for k in range(usual, most) if round(power, k) == round(power, most)), most)
    return f"{power:z,.{decimals}f}"


def rounded_down(room: float, decimals: int) -> float:
    """A margin must not grow by rounding, nor the way back shrink. Noise in the last bits is no loss."""
    return math.floor(round(room * 10**decimals, 6)) / 10**decimals


def against_limit(value: float, bound: float, unit: str, *, broken: bool) -> str:
    """`34.83 MVA, limit 32.00`. A broken limit gets the digits that tell the two apart."""
    digits = {"p.u.": 4, "°": 2}.get(unit) or power_decimals(max(abs(value), abs(bound)), 2)
    while digits < 7 and broken and round(value, digits) == round(bound, digits):
        digits += 1
    return f"{value:.{digits}f}{unit if unit == '°' else f' {unit}'}, limit {bound:.{digits}f}"
