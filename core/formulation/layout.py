"""Named blocks laid end to end, so that no other code counts offsets."""

from collections.abc import Iterable, Mapping
from itertools import accumulate, pairwise
from typing import TypeAlias

from scipy import sparse

Expression: TypeAlias = sparse.csr_array
"""Quantities that are linear in some variables: a row for each quantity and a column for each variable."""


class Layout:
    def __init__(self, sizes: Mapping[str, int]) -> None:
        ends = [0, *accumulate(sizes.values())]
        self.size = ends[-1]
        self._slices = {name: slice(*span) for name, span in zip(sizes, pairwise(ends), strict=True)}

    def __getitem__(self, name: str) -> slice:
        return self._slices[name]

    def __contains__(self, name: str) -> bool:
        return name in self._slices

    def span(self, names: Iterable[str]) -> slice:
        """Of blocks that follow one another."""
        blocks = [self[name] for name in names]
        return slice(blocks[0].start, blocks[-1].stop)

    def pick(self, name: str) -> Expression:
        """The variables of one block."""
        block = self[name]
        return sparse.eye_array(block.stop - block.start, self.size, k=block.start, format="csr")
