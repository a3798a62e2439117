"""How long computations report progress and are cancelled."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called many times a second with the stage in words and its finished share, 0 to 1.

It cancels the computation by raising `Cancelled`.
"""


class Cancelled(Exception):
    """The caller no longer wants the result."""


def silent(stage: str, share: float) -> None:
    """The progress callback of a caller that neither watches nor cancels."""
