"""Counts and lists, for use in sentences."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def in_words(names: Sequence[str], most: int, rest: str) -> str:
    """`a, b and c`. Past the first `most`, the others are counted as so many of `rest`."""
    shown = [*names[:most], *([counted(len(names) - most, rest)] if len(names) > most else [])]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
