"""A sparse upper bound on |K|·r, for a solver that pays for every entry."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2

from ..arrays import Floats, Ints

NEGLIGIBLE = 1e-8  # of a row's total: an entry this small is never kept


class SparseBound(NamedTuple):
    """matrix·r ≤ kept·r + rest·m for any r ≥ 0, where m is each group's largest r over its typical size."""

    kept: sparse.csr_array
    rest: sparse.csr_array
    group: Ints  # of each column


def sparse_bound(matrix: Floats, typical: Floats, samples: Floats, entries: int, groups: int) -> SparseBound:
    """Each row keeps its largest `entries`. Residuals that rise and fall together in the samples are grouped.

    `samples` has a row for each residual. They and `typical` only decide where the bound is tight.
    """
    parts = matrix * typical
    least = np.partition(parts, at := max(0, len(typical) - entries), axis=1)[:, at, None]
    is_kept = parts >= np.maximum(least, NEGLIGIBLE * parts.sum(axis=1, keepdims=True))
    profiles = samples / typical[:, None]
    distinct = np.unique(profiles.round(2), axis=0)
    starts = distinct[np.linspace(0, len(distinct), min(groups, len(distinct)), endpoint=False).astype(int)]
    with warnings.catch_warnings(action="ignore"):  # an empty group does no harm
        group = np.unique(kmeans2(profiles, starts, minit="matrix")[1], return_inverse=True)[1]
    members = sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)))
    rest = (parts * ~is_kept) @ members
    return SparseBound(sparse.csr_array(matrix * is_kept, dtype=float), sparse.csr_array(rest), group)
