"""What the compiled power flow and continuation work on. Buses are in the pattern's order."""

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


class Solutions(NamedTuple):
    """Solved points. Buses are in the solver's own order: read them with `Solver.voltages`."""

    points: Floats  # (n, controls)
    states: Complexes  # (n, buses): va + j·vm
    tangents: Complexes  # (n, controls, buses): the state's derivative by each control
    modes: Ints  # (n, switching buses + islands): each bus's mode, then the sign of each shared imbalance
    ahead: Floats  # an estimate of the distance to the nose, onward in the direction last travelled

    @property
    def peaks(self) -> Floats:
        """The highest voltage of any bus."""
        return self.states.imag.max(axis=1)

    def velocities(self, headings: Floats) -> Complexes:
        """How each state changes along its own heading."""
        return (headings[:, None, :] @ self.tangents.view(float))[:, 0].view(complex)

    def take(self, which: Ints) -> "Solutions":
        return Solutions._make(rows[which] for rows in self)

    def put(self, which: Ints, other: "Solutions") -> None:
        for rows, others in zip(self, other, strict=True):
            rows[which] = others


class Marching(NamedTuple):
    """Straight lines that are being followed, a row each."""

    targets: Floats
    headings: Floats
    left: Floats  # of the way
    longest: Floats  # step
    lengthening: Floats  # of that, after a good one
    # A line ends within nose·|point − anchor| + shortest of its nose, or where a voltage passes the ceiling.
    anchor: Floats
    nose: float
    shortest: float
    ceiling: float
    switching: bool


class Trials(NamedTuple):
    """The next step of some lines."""

    points: Floats
    guesses: Complexes
    lengths: Floats
    speeds: Floats  # at the start
    changes: Floats  # the largest that is predicted
