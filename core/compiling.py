"""Compiling with numba, whatever the state of its cache on disk."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit

log = logging.getLogger(__name__)

# Threads run side by side, division by zero gives infinity, and only fused multiply-adds may reorder sums.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}

_UNWRAPPED: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # quicker to compile
_UNCOUNTED: dict[str, Any] = {"_nrt": False}

allocating = njit(**_OPTIONS, **_UNWRAPPED)
"""For a function that only a `Kernel` calls. It is cached as part of that."""

step = njit(**_OPTIONS, **_UNWRAPPED, **_UNCOUNTED)
"""The same, if it makes no array. It then counts no references, which is most of a small call's cost."""


class Kernel:
    """A compiled function that raises nothing itself, so that any exception is the cache's doing."""

    def __init__(self, function: Callable[..., None]) -> None:
        self._uncached = njit(**_OPTIONS)(function)
        try:
            self._compiled = njit(cache=True, **_OPTIONS)(function)
        except RuntimeError as error:
            log.debug("No folder can hold the compiled code: %s", error)
            self._compiled = self._uncached
        else:
            _spare_the_compiler(self._compiled)

    def __call__(self, *arguments: object) -> None:
        try:
            self._compiled(*arguments)
        except Exception as error:  # a torn file raises whatever unpickling it happens to
            log.debug("Compiling afresh, since the cache failed: %r", error)
            try:
                self._compiled.recompile()  # empties the cache, so that the next start finds it mended
                self._compiled(*arguments)
            except Exception as again:
                log.debug("Going on without the cache: %r", again)
                self._compiled = self._uncached
                self._compiled(*arguments)


def _spare_the_compiler(compiled: Any) -> None:
    """Before numba reads its cache it imports its whole compiler, which takes longer than a small picture.

    Machine code needs only numba's allocator, and a function that is not in the cache loads the rest itself.
    No public option says so. If numba's insides are not as expected, it loads in its usual way.
    """

    def load(signature: object, context: object) -> object:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return compiled._cache._load_overload(signature, context) or usual(signature, context)
        except Exception as error:
            log.debug("Loading the whole compiler: %r", error)
            return usual(signature, context)

    with suppress(AttributeError):
        usual = compiled._cache.load_overload
        compiled._cache.load_overload = load
