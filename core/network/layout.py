"""Automatic positions for a network diagram.

Distances on the page are made to follow distances in branches (stress majorisation). A large
network keeps only each bus's distances to its near neighbours and to a few far-flung pivots,
which also give the first guess (pivot MDS), so time and memory grow linearly.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Complexes, Floats, Ints
from ..progress import Progress, silent
from .model import Network

STAGE = "Laying out the network"
PAIRS = 100_000  # of a bus and a pivot: every bus is a pivot up to about 300
FEWEST_PIVOTS = 30
SWEEPS = 80


def bus_positions(network: Network, progress: Progress = silent) -> Floats:
    """(buses, 2), centred and wider than tall, with a branch about 1 long. The same on every run."""
    size = network.size
    ends = np.array([network.f, network.t], np.int32)  # before SciPy 1.15, `dijkstra` takes no wider index
    links = sparse.coo_array((np.ones(len(network.f)), tuple(ends)), (size, size))
    links = ((links + links.T) > 0).astype(float).tocsr()
    pivots, hops = _pivots(links, min(size, max(FEWEST_PIVOTS, PAIRS // size)), progress)
    bus, other, length, weight = _springs(links, pivots, hops)
    total = sparse.csr_array((weight, (bus, np.arange(len(bus)))), (size, len(bus)))
    scale = np.maximum(total.sum(axis=1), 1e-12)

    at = _first_guess(hops)
    at *= length.sum() / max(np.abs(at[bus] - at[other]).sum(), 1e-12)
    at += 0.1 * np.exp(2j * np.pi * np.random.default_rng(0).random(size))  # twins would never part
    for sweep in range(SWEEPS):
        progress(STAGE, sweep / SWEEPS)
        apart = at[bus] - at[other]
        at += 0.9 * (total @ (apart * (length / np.maximum(np.abs(apart), 1e-9) - 1))) / scale
    at -= at.mean()
    at *= np.exp(-0.5j * np.angle((at**2).sum()))
    return np.c_[at.real, at.imag]


def _pivots(links: sparse.csr_array, count: int, progress: Progress) -> tuple[Ints, Floats]:
    """Buses that are each as far as can be from those before, and every bus's distance from them."""
    pivots, hops, nearest = [], [], np.full(links.shape[0], np.inf)
    for _ in range(count):
        progress(STAGE, 0.0)
        pivots.append(int(nearest.argmax()))
        hops.append(dijkstra(links, indices=pivots[-1]))
        nearest = np.minimum(nearest, hops[-1])
    table = np.array(hops)
    linked = np.isfinite(table)
    return np.array(pivots), np.where(linked, table, table[linked].max() + 2)  # islands stand apart


def _springs(links: sparse.csr_array, pivots: Ints, hops: Floats) -> tuple[Ints, Ints, Floats, Floats]:
    """For each spring: the bus it moves, the bus it hangs from, its length and its stiffness."""
    near = sparse.coo_array(links + links @ links)
    first, second = (index[near.row != near.col] for index in (near.row, near.col))
    steps = np.where(np.isin(first + 1j * second, np.dot([1, 1j], links.nonzero())), 1.0, 2.0)
    pivot, bus = np.nonzero(hops > 2)
    far = hops[pivot, bus]
    # A pivot stands in for the buses around it, but only from far enough away.
    stands_for = np.minimum(np.bincount(hops.argmin(axis=0), minlength=len(pivots))[pivot], far**2 / 4)
    weight = np.r_[1 / steps**2, stands_for / far**2]
    return np.r_[first, bus], np.r_[second, pivots[pivot]], np.r_[steps, far], weight


def _first_guess(hops: Floats) -> Complexes:
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    spreads, directions = np.linalg.eigh(centred @ centred.T)
    leading = (directions / np.maximum(spreads, 1e-9) ** 0.25).T[::-1][:2] @ centred
    return leading[0] + 1j * leading[-1]
