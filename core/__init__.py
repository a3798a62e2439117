"""Gridleeway's numerics and file formats. Nothing here imports Qt.

The names in `__all__` are the public API. Every module below this package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import convex_restriction, cross_section
    from .case.builtin import load_case
    from .errors import GridleewayError
    from .section.probe import probe

__all__ = ["GridleewayError", "convex_restriction", "cross_section", "load_case", "probe"]

# Loaded on first use, so that the window can appear before the numerics are imported.
_HOMES = {
    "GridleewayError": "errors",
    "convex_restriction": "api",
    "cross_section": "api",
    "load_case": "case.builtin",
    "probe": "section.probe",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
