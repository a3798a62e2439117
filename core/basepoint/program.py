"""The nearest secure dispatch, stated as a program for the interior point method."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..case import columns as col
from ..network.limits import LimitTable
from ..network.model import Network
from .interior import Band, Program
from .model import MARGIN
from .quantities import Quantities
from .set_points import SetPoints

# Prices are for a whole range, where moving a typical generator across its own costs ½.
SET_POINT_PRICE = 1e6
LIMIT_PRICE = 1e4
TIERS = ((MARGIN / 50, 1e3), (MARGIN / 5, 100.0), (MARGIN, 10.0))
"""(margin, price): the last of a margin costs more, so a shortfall is spread over many limits."""
NORMAL_PRICE = 10.0
VOLTAGE_RANGE = 0.1
LEAST_SPAN = 0.02  # keeps the price of a range of no width finite
NORMAL_VM = (0.85, 1.2)
NORMAL_ANGLE = np.radians(60)


def nearest_dispatch(table: LimitTable, points: SetPoints, care: float) -> Program:
    """`care` scales all that is only wished for, the nearness and the margins, against the limits."""
    network, rated = table.network, table.rows["flow"]
    quantities = Quantities(network, table.element[rated], table.upper[rated])
    p, q, v = (quantities.rows[kind] for kind in "pqv")
    target, weight = np.zeros(quantities.size), np.zeros(quantities.size)
    load, held = network.load.real, network.regulated

    lower, upper = points.p_lower - load, points.p_upper - load
    movable = np.setdiff1d(np.flatnonzero(upper - lower > 1e-9), network.ref)
    moving = np.r_[movable, network.ref]
    target[p], weight[p] = points.p - load, np.inf
    # With these weights an imbalance is shared in proportion to the generators' ranges.
    weight[p[moving]] = 1 / (points.p_size[moving] * points.p_size[moving].mean())
    target[q[network.pq]], weight[q[network.pq]] = network.injection.imag[network.pq], np.inf
    target[v[held]], weight[v[held]] = points.v[held], 1 / VOLTAGE_RANGE**2

    bands = (
        *_normal_bands(network, quantities, care * NORMAL_PRICE),
        _band(p[movable], lower[movable], upper[movable], SET_POINT_PRICE),
        _band(v[held], points.v_lower[held], points.v_upper[held], SET_POINT_PRICE / VOLTAGE_RANGE),
        *_limit_bands(table, quantities, care),
    )
    return Program(quantities, target, care * weight, bands)


def _normal_bands(network: Network, quantities: Quantities, price: float) -> Iterator[Band]:
    """Whatever limits are off, these keep the search on the high-voltage side and away from the nose."""
    shift = np.radians(network.case.branch[network.branch_rows, col.SHIFT])
    shift = np.angle(np.exp(1j * shift))
    yield _band(quantities.rows["v"][network.pq], *NORMAL_VM, price / VOLTAGE_RANGE)
    yield _band(quantities.rows["angle"], shift - NORMAL_ANGLE, shift + NORMAL_ANGLE, price)


def _limit_bands(table: LimitTable, quantities: Quantities, care: float) -> Iterator[Band]:
    load = table.network.load
    for margin, price in ((0.0, LIMIT_PRICE), *((margin, care * price) for margin, price in TIERS)):
        yield _band(quantities.rows["flow"], -np.inf, (1 - margin) ** 2, price / 2)
        for kind, name in (("v", "v"), ("angle", "angle"), ("q", "q"), ("slack", "p")):
            rows = table.rows[kind]
            at, lower, upper, span = (
                table.element[rows],
                table.lower[rows],
                table.upper[rows],
                table.span[rows],
            )
            drawn = load.imag[at] if kind == "q" else load.real[at] if kind == "slack" else 0.0
            room = margin * np.clip(upper - lower, 0, span)
            yield _band(
                quantities.rows[name][at],
                lower - drawn + room,
                upper - drawn - room,
                price / np.clip(span, LEAST_SPAN, 1 / LEAST_SPAN),
            )


def _band(rows: Ints, lower: Floats | float, upper: Floats | float, price: Floats | float) -> Band:
    return Band(rows, *(np.broadcast_to(each, rows.shape) for each in (lower, upper, price)))
