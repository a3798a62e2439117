"""The set-points that the search may move: where it wants them, and how far they may go."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..case import columns as col
from ..network.limits import Limits, limit_table
from ..network.model import Network
from ..network.powerflow import PowerFlow
from .start import is_normal


@dataclass(frozen=True, eq=False)
class SetPoints:
    """In per unit, for each bus. `p` is the total output of its generators."""

    p: Floats
    p_lower: Floats
    p_upper: Floats
    p_size: Floats  # finite and positive: how readily the output moves
    v: Floats
    v_lower: Floats
    v_upper: Floats


def set_points(own: PowerFlow, limits: Limits) -> SetPoints:
    """From the power flow at the file's own set-points, converged or not."""
    network = own.network
    lower, upper = network.gen_total(col.PMIN), network.gen_total(col.PMAX)
    p = np.bincount(network.gen_bus, outputs_in_range(network), network.size) / network.base_mva
    if is_normal(own):
        # A file's figure for the slack is often a placeholder. What the slack cannot give, all share.
        p[network.ref] = np.clip(own.generation.real, lower, upper)[network.ref]
    demand = max(float(np.abs(network.load).sum()), 1e-3)
    size = np.clip(upper - lower, 1e-3 * demand / len(network.gen_bus), demand)

    band = limit_table(network, Limits(frozenset({"v"}), limits.band))
    v_lower, v_upper = np.full(network.size, -np.inf), np.full(network.size, np.inf)
    v_lower[band.element], v_upper[band.element] = band.lower, band.upper
    v = network.vm_start
    if "v" not in limits.kinds:  # a set-point outside its band is then no fault, and may stay
        v_lower, v_upper = np.minimum(v_lower, v), np.maximum(v_upper, v)
    return SetPoints(p, lower, upper, size, v, v_lower, v_upper)


def outputs_in_range(network: Network) -> Floats:
    """Each generator's output in the file, in MW, or the nearer end of its range."""
    gen = network.case.gen[network.gen_rows]
    return np.clip(gen[:, col.PG], gen[:, col.PMIN], gen[:, col.PMAX])


def generator_outputs(network: Network, totals: Floats) -> Floats:
    """Split each bus's total, in MW, so that its generators move in proportion to their room."""
    gen, at = network.case.gen[network.gen_rows], network.gen_bus
    start = outputs_in_range(network)
    rest = (totals - np.bincount(at, start, network.size))[at]
    room = np.clip(np.where(rest > 0, gen[:, col.PMAX] - start, start - gen[:, col.PMIN]), 0, np.abs(rest))
    return start + rest * room / np.maximum(np.bincount(at, room)[at], 1e-300)
