"""How long computations report progress and are cancelled."""

import math
from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called many times a second with the stage in words and its finished share, 0 to 1.

It cancels the computation by raising `Cancelled`.
"""


class Cancelled(Exception):
    """The caller no longer wants the result."""


def silent(stage: str, share: float) -> None:
    """The progress callback of a caller that neither watches nor cancels."""


def held_at(progress: Progress, stage: str, share: float) -> Progress:
    """For a step whose own stages and shares would mean nothing to the user. It can still be cancelled."""
    return lambda *_: progress(stage, share)


def part_of(progress: Progress, start: float, end: float, rounds: float) -> Progress:
    """For work whose share starts again in each of about so many rounds: it only ever creeps toward `end`."""
    done = last = 0.0

    def report(stage: str, share: float) -> None:
        nonlocal done, last
        done, last = done + max(0.0, share - last), share
        progress(stage, end - (end - start) * math.exp(-2 * done / rounds))

    return report
