"""What the compiled power flow is given, and what it gives back. Buses are in the pattern's order."""

from typing import NamedTuple

from ..arrays import Bools, Complexes, Floats, Ints

SLACK, PV, PQ = 0, 1, 2  # also how many unknowns such a bus has


class Schedule(NamedTuple):
    """What the power flow must meet at each bus."""

    bus_types: Ints
    tolerance: Floats
    injection: Complexes
    directions: Complexes  # (controls, buses)
    stable_sign: float  # of the Jacobian's determinant on this side of the nose, or 0 if not yet known


class Generators(NamedTuple):
    """The buses that switch. Their reactive limits count from their scheduled output."""

    buses: Ints
    set_points: Floats
    lower: Floats
    upper: Floats


class Shares(NamedTuple):
    """The buses that share an imbalance, slack buses included."""

    islands: int  # 0 if nothing is shared
    island: Ints  # of every bus
    buses: Ints
    slacks: Ints  # among those
    up: Floats
    down: Floats
    noise: float  # the rounding error of an imbalance, within which its sign does not matter


class Batch(NamedTuple):
    """The points to solve, a row each, and the room for the results."""

    offsets: Floats  # (points, controls): how far along each direction
    states: Complexes  # (points, buses): the guess in, the solution out
    modes: Ints  # (points, generators + islands) likewise: each mode, then the sign of each imbalance
    tangents: Complexes  # (points, controls, buses) out: the state's derivative along each direction
    converged: Bools  # out
    signs: Floats  # out: the sign of the Jacobian's determinant, which flips at a nose
