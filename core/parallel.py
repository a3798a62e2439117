"""Sharing out work that leaves the GIL. The pieces never depend on how many threads take them."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import cache
from typing import Any, TypeVar

MOST_THREADS = 4  # the work is bound by memory, so more gain little

_Piece = TypeVar("_Piece")


def cores() -> int:
    """That this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_threads = min(MOST_THREADS, cores())


def threads() -> int:
    return _threads


def limit_threads(most: int) -> int:
    """For the whole process. Returns the number before."""
    global _threads
    before, _threads = _threads, max(1, min(most, MOST_THREADS))
    return before


def for_each(work: Callable[[_Piece], object], pieces: Sequence[_Piece], worthwhile: bool = True) -> None:
    """The caller works too, and takes every piece if no other thread comes in time."""
    left = iter(pieces)  # each `next` is atomic

    def take() -> None:
        for piece in left:
            work(piece)

    others = [_pool(os.getpid()).submit(take) for _ in range(min(_threads, len(pieces)) - 1) if worthwhile]
    try:
        take()
    finally:
        begun = [other for other in others if not other.cancel()]
        if begun:
            wait(begun)
    for other in begun:
        other.result()


class _OneBlasThread:
    """BLAS's idle threads spin, and take the cores from ours. Any number of threads may enter at once."""

    def __init__(self) -> None:
        self._lock, self._inside, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._undo.enter_context(_libraries().limit(limits=1, user_api="blas"))
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._undo.close()


one_blas_thread = _OneBlasThread()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController  # finding the libraries would slow a small command

    return ThreadpoolController()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads."""
    return ThreadPoolExecutor(MOST_THREADS - 1, "gridleeway")
