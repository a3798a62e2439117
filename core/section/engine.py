"""Computing a cross-section, coarse first, from a request."""

import logging
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import TypeVar, cast

import psutil
from cachetools import LRUCache

from ..basepoint.find import find_base_point
from ..basepoint.model import BasePoint
from ..continuation.space import Plane
from ..formulation.build import Restriction, memory_needed
from ..geometry import View
from ..parallel import one_blas_thread
from ..progress import Progress, part_of, silent
from ..restriction.atlas import atlases
from ..restriction.centre import SMALL_GRID, best_restriction
from ..restriction.guide import Guide
from ..restriction.outline import regions
from ..restriction.region import Region
from ..trueset.model import TrueSet
from ..trueset.trace import sharpen, sketch, trace_view
from . import remarks
from .footprint import footprint
from .planes import plane_of, with_ceiling
from .request import METHODS, Request
from .result import Section

log = logging.getLogger(__name__)

CACHE_BYTES = 400 * 2**20
CACHE_ENTRIES = 200

_Kept = TypeVar("_Kept")


class Engine:
    """Remembers each stage's results, so that only what a change touches is computed again.

    Use one engine from one thread at a time. What it returns is immutable and may go to any thread.
    """

    def __init__(self, cache_bytes: int = CACHE_BYTES) -> None:
        least = cache_bytes // CACHE_ENTRIES
        self._cache: LRUCache[Hashable, object] = LRUCache(
            cache_bytes, lambda kept: max(least, footprint(kept))
        )

    def base_point(self, request: Request, progress: Progress = silent) -> BasePoint:
        return self._kept(
            ("base", request.base_key),
            lambda: find_base_point(
                request.case, request.limits, request.base, progress, model=request.model, past=request.past
            ),
        )

    def sections(self, request: Request, progress: Progress = silent) -> Iterator[Section]:
        """Ever better pictures. Only the last is `final`."""
        if request in self._cache:
            yield cast(Section, self._cache[request])
            return
        stages = self._stages(request, progress)
        while True:
            with one_blas_thread if len(request.case.bus) > SMALL_GRID else nullcontext():
                if (better := next(stages, None)) is None:
                    break
            yield (section := better)
        yield self._kept(request, lambda: replace(section, notes=remarks.notes(section), final=True))

    def section(self, request: Request, progress: Progress = silent) -> Section:
        """The finished picture."""
        return deque(self.sections(request, progress), maxlen=1)[0]

    def refine(self, section: Section, view: View, progress: Progress = silent) -> TrueSet:
        """The true set and its curves at full accuracy in another view, after a zoom or a pan."""
        key = ("view", _plane_key(section.request), view)
        return self._kept(key, lambda: trace_view(section.plane, view, part_of(progress, 0, 1, 8)))

    def _stages(self, request: Request, progress: Progress) -> Iterator[Section]:
        key = _plane_key(request)
        if key not in self._cache:
            base_point = self.base_point(request, progress)
            log.debug("Base point: %s", base_point.summary)
            plane = self._plane(base_point, request, progress)
            if plane.live.all():
                section = Section(request, base_point, plane, sketch(plane, part_of(progress, 0, 0.15, 4)))
                yield replace(section, notes=remarks.memory_notes(memory_needed(plane), _available()))
                true_set = sharpen(plane, section.true_set, part_of(progress, 0.15, 0.45, 8))
            else:  # an outage has left an axis nothing to move, so nothing bounds a view along it
                true_set = trace_view(
                    plane, self._intact(request, progress).view, part_of(progress, 0, 0.45, 8)
                )
            section = self._kept(key, lambda: Section(request, base_point, plane, true_set))
        else:
            section = replace(cast(Section, self._cache[key]), request=request)
        section = replace(section, notes=remarks.memory_notes(memory_needed(section.plane), _available()))
        yield section
        if section.notes or section.feasible.is_empty:
            return

        for region in self._regions(section, request.method, part_of(progress, 0.45, 1, 6)):
            section = replace(section, restriction=region)
            yield section
        first = region
        if request.compare:
            (other,) = set(METHODS) - {request.method}
            for region in self._regions(section, other, part_of(progress, 0, 1, 6)):
                section = replace(section, other=region)
                yield section
        if request.atlas:
            for atlas in atlases(section.plane, section.feasible, first, request.uncertainty, progress):
                yield replace(section, atlas=atlas)

    def _plane(self, base_point: BasePoint, request: Request, progress: Progress) -> Plane:
        plane = plane_of(base_point, request, progress)
        # A voltage drop is proved against the intact grid's own proof.
        if plane.intact_vm and (proved := self._intact(request, progress).restriction):
            return with_ceiling(plane, base_point, request, proved.ceiling(request.uncertainty / 100))
        return plane

    def _intact(self, request: Request, progress: Progress) -> Section:
        return self.section(replace(request, outages=(), atlas=False, compare=False), progress)

    def _regions(self, section: Section, method: str, progress: Progress) -> Iterator[Region]:
        request = section.request
        key = ("region", _plane_key(request), method, request.uncertainty)
        if key in self._cache:
            yield cast(Region, self._cache[key])
            return
        guide = Guide.near(section.feasible, section.base)
        # The model does not depend on the uncertainty, so regions nest as it grows.
        restriction: Restriction = self._kept(
            ("model", _plane_key(request), method),
            lambda: best_restriction(section.plane, method, guide, progress),
        )
        for region in regions(restriction, guide, request.uncertainty, progress):
            yield region
        log.debug("The %s region has an area of %.5g", method, region.area)
        self._kept(key, lambda: region)

    def _kept(self, key: Hashable, compute: Callable[[], _Kept]) -> _Kept:
        if key in self._cache:
            return cast(_Kept, self._cache[key])
        result = compute()
        if footprint(result) <= self._cache.maxsize:
            self._cache[key] = result
        return result


def _plane_key(request: Request) -> Hashable:
    return (
        request.base_key,
        request.axes,
        request.actions,
        request.outages,
        request.balance,
        request.criteria if request.outages else None,
        # A limit on the voltage drop brings the intact grid's proof into the plane.
        (request.method, request.uncertainty) if request.outages and request.criteria.drop else None,
    )


def _available() -> int:
    return int(psutil.virtual_memory().available)
