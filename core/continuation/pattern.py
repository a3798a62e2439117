"""The sparsity pattern of a network's Jacobian, worked out once for all its power flows."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Ints
from ..network.model import Network

GROUNDING = 1e-6  # any positive value makes the Laplacian regular


class Pattern(NamedTuple):
    """Ybus in CSR form, in an order that keeps elimination sparse, with room for the entries it fills in."""

    order: Ints  # the bus at each position
    rank: Ints  # the position of each bus
    starts: Ints
    columns: Ints
    diagonals: Ints
    admittance: Complexes


@lru_cache(maxsize=4)
def pattern_of(network: Network) -> Pattern:
    size = network.size
    links = sparse.csr_array((np.ones(len(network.f)), (network.f, network.t)), shape=(size, size))
    links = links + links.T
    # A grounded Laplacian has Ybus's pattern, needs no pivoting, and none of its fill cancels.
    laplacian = sparse.diags_array(links.sum(axis=1) + GROUNDING) - links
    factors = splu(laplacian.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    order = np.argsort(factors.perm_c)
    filled = sparse.csr_array(abs(factors.L) + abs(factors.U))
    filled.sort_indices()
    rows = np.repeat(np.arange(size), np.diff(filled.indptr))
    # Unsigned indices spare the kernel a test for negative ones at every access.
    return Pattern(
        order=order,
        rank=factors.perm_c.copy(),
        starts=filled.indptr.astype(np.uint32),
        columns=filled.indices.astype(np.uint32),
        diagonals=np.flatnonzero(rows == filled.indices).astype(np.uint32),
        admittance=network.ybus[order[rows], order[filled.indices]],
    )
