"""Newton–Raphson for many points of one network, compiled by numba.

A picture takes thousands of solves with one sparsity pattern. A general sparse LU spends most
of its time finding that pattern again, so here it is fixed once and the Jacobian is eliminated
in 2×2 blocks, one for each pair of buses, without pivoting. A poor pivot can only cost
convergence: a point is accepted on its mismatch.

A complex number holds a pair of reals: a state is `va + j·vm` and an equation is `P + j·Q`.
A block is its two columns, the derivatives by angle and by magnitude.
"""

import math

from numba import njit

from ..arrays import Bools, Complexes, Floats, Ints

MAX_ITERATIONS = 8


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def newton(
    starts: Ints,  # the filled pattern in CSR form, buses in elimination order
    columns: Ints,
    diagonals: Ints,
    admittance: Complexes,  # Ybus on that pattern
    unknowns: Ints,  # per bus: 0 at a slack, 1 at PV, 2 at PQ
    tolerance: Floats,
    injection: Complexes,
    directions: Complexes,  # (2, buses)
    offsets: Floats,  # (points, 2): how far each point is along the two directions
    states: Complexes,  # (points, buses): the guess in, the solution out
    tangents: Complexes,  # (points, 2, buses) out: the state's derivative along each direction
    converged: Bools,  # out
    signs: Floats,  # out: the sign of the Jacobian's determinant, which flips at a nose
    blocks: Complexes,  # scratch: (entries, 2)
    solved: Complexes,  # scratch: (buses, 3), the Newton step and the two tangents
    voltage: Complexes,  # scratch
    power: Complexes,  # scratch
    place: Ints,  # scratch
) -> None:
    size = len(unknowns)
    for point in range(len(offsets)):
        converged[point] = False
        previous = math.inf
        for iteration in range(MAX_ITERATIONS + 1):
            for i in range(size):
                state = states[point, i]
                voltage[i] = complex(state.imag * math.cos(state.real), state.imag * math.sin(state.real))
            worst = 0.0
            for i in range(size):
                current = 0j
                for p in range(starts[i], starts[i + 1]):
                    current += admittance[p] * voltage[columns[p]]
                power[i] = voltage[i] * current.conjugate()
                short = injection[i] - power[i]
                for k in range(2):
                    short += complex(offsets[point, k]) * directions[k, i]
                    solved[i, k + 1] = directions[k, i]
                solved[i, 0] = short
                error = abs(short.real) * (unknowns[i] > 0) + abs(short.imag) * (unknowns[i] > 1)
                if not (error < math.inf and states[point, i].imag > 0):
                    worst = math.inf
                elif error > worst * tolerance[i]:
                    worst = error / tolerance[i]
            if iteration > 0 and worst <= 1:  # the first pass always goes on, for the tangents
                converged[point] = True
                break
            if worst == math.inf or iteration == MAX_ITERATIONS or (iteration > 1 and worst > previous):
                break
            previous = worst

            signs[point] = 1.0
            for i in range(size):
                own = diagonals[i]
                for p in range(starts[i], starts[i + 1]):
                    j = columns[p]
                    place[j] = p
                    term = voltage[i] * (admittance[p] * voltage[j]).conjugate()
                    blocks[p, 0] = complex(term.imag, -term.real)
                    blocks[p, 1] = term  # by ln(vm), which saves a division
                blocks[own, 0] += complex(-power[i].imag, power[i].real)
                blocks[own, 1] += power[i]
                for p in range(starts[i], own):
                    j, a, b = columns[p], blocks[p, 0], blocks[p, 1]
                    for q in range(diagonals[j] + 1, starts[j + 1]):
                        for k in range(2):
                            blocks[place[columns[q]], k] -= _times(a, b, blocks[q, k])
                    for k in range(3):
                        solved[i, k] -= _times(a, b, solved[j, k])
                # Invert the pivot's free part. Its zeros keep the held voltages and angles still.
                a, b, determinant = 0j, 0j, 1.0
                c, d = blocks[own, 0], blocks[own, 1]
                if unknowns[i] == 1:
                    determinant = c.real
                    a = complex(1 / determinant)
                elif unknowns[i] == 2:
                    determinant = c.real * d.imag - d.real * c.imag
                    a = complex(d.imag / determinant, -c.imag / determinant)
                    b = complex(-d.real / determinant, c.real / determinant)
                if determinant < 0:
                    signs[point] = -signs[point]
                for p in range(own + 1, starts[i + 1]):
                    for k in range(2):
                        blocks[p, k] = _times(a, b, blocks[p, k])
                for k in range(3):
                    solved[i, k] = _times(a, b, solved[i, k])

            for i in range(size - 1, -1, -1):
                for p in range(diagonals[i] + 1, starts[i + 1]):
                    for k in range(3):
                        solved[i, k] -= _times(blocks[p, 0], blocks[p, 1], solved[columns[p], k])
                vm = states[point, i].imag
                states[point, i] += complex(solved[i, 0].real, vm * solved[i, 0].imag)
                for k in range(2):
                    tangents[point, k, i] = complex(solved[i, k + 1].real, vm * solved[i, k + 1].imag)


@njit(cache=True, fastmath={"contract"})
def _times(first: complex, second: complex, vector: complex) -> complex:
    """The block with these two columns, times a vector."""
    return complex(
        first.real * vector.real + second.real * vector.imag,
        first.imag * vector.real + second.imag * vector.imag,
    )
