"""A case: MATPOWER's tables, in the file's own units, order and bus numbers."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .caps import MAX_CELLS, MAX_COMPUTED_CELLS
from .sparse import Sparse

Cells = tuple[tuple[str | float, ...], ...]
"""The rows of a MATLAB cell array of texts and numbers."""

Field = Floats | Sparse | str | Cells
"""What one field of a case can hold. A matrix has two dimensions, even when it is one number."""


@dataclass(frozen=True, eq=False)
class Case:
    """Never changed in place: copy a table and use `dataclasses.replace`.

    Two cases are equal when all they hold is equal, so a case can key a cache.
    """

    name: str
    base_mva: float
    bus: Floats  # at least 13 columns
    gen: Floats  # at least 10 columns
    branch: Floats  # at least 13 columns
    gencost: Floats | None = None
    bus_names: tuple[str, ...] = ()  # one for each bus row, or none
    header: str = ""  # the file's leading comment, which carries its attribution
    notes: tuple[str, ...] = ()  # sentences on what the file holds that is not modelled
    extras: tuple[tuple[str, Field], ...] = ()  # other fields, kept for saving: `dcline`, `reserves.req`

    def __post_init__(self) -> None:
        for name in ("bus", "gen", "branch", "gencost"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _frozen(getattr(self, name)))
        extras = (
            (name, _frozen(held) if isinstance(held, np.ndarray) else held) for name, held in self.extras
        )
        object.__setattr__(self, "extras", tuple(extras))

    @cached_property
    def digest(self) -> str:
        """A fingerprint of everything the case holds."""
        words = (self.name, float(self.base_mva), self.bus_names, self.header, self.notes)
        digest = hashlib.sha256(ascii(words).encode())
        for table in (self.bus, self.gen, self.branch, self.gencost):
            if table is not None:
                digest.update(repr(table.shape).encode() + table.astype("<f8").tobytes())
        room = MAX_COMPUTED_CELLS
        for name, held in self.extras:
            # A sparse matrix counts as the full one where that is affordable: stored studies hold it full.
            if isinstance(held, Sparse) and held.cells <= min(room, MAX_CELLS):
                room, held = room - held.cells, held.toarray()
            if isinstance(held, Sparse):
                entries = np.array([held.rows, held.columns, held.entries], dtype="<f8")
                digest.update(ascii((name, "sparse", held.shape)).encode() + entries.tobytes())
            elif isinstance(held, np.ndarray):
                digest.update(ascii((name, held.shape)).encode() + held.astype("<f8").tobytes())
            else:
                digest.update(ascii((name, held)).encode())
        return digest.hexdigest()

    def with_extra(self, name: str, held: Field) -> "Case":
        return replace(self, extras=tuple((dict(self.extras) | {name: held}).items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


def _frozen(table: Floats) -> Floats:
    copy = np.array(table, dtype=float, order="C")
    copy[np.isnan(copy)] = np.nan  # a NaN's sign bit would otherwise change the digest
    copy.flags.writeable = False
    return copy
