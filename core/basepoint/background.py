"""Reporting progress during one long call to a library, such as a sparse factorisation."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeVar

from ..progress import Progress

INTERVAL = 0.05

Result = TypeVar("Result")


@dataclass(frozen=True)
class Background:
    progress: Progress
    stage: str

    def run(self, share: float, work: Callable[[], Result]) -> Result:
        """Do `work` on another thread. After a cancel it ends there unheeded."""
        self.progress(self.stage, share)
        pool = ThreadPoolExecutor(1, "gridleeway")
        future = pool.submit(work)
        pool.shutdown(wait=False)
        while not wait([future], INTERVAL).done:
            self.progress(self.stage, share)
        return future.result()
