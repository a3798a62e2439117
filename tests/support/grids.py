"""Networks and cross-sections for the tests of the numerics."""

from functools import cache

import numpy as np
from pypower.api import case30

from gridleeway.core import load_case
from gridleeway.core.case.model import Case
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import parse_request
from support import oracle

ALL_LIMITS = "v,angle,q,flow,slack"
_ENGINE = Engine()  # sections that differ only in their proof share one true set


@cache
def builtin_section(name, axes=None, **options):
    return _ENGINE.section(parse_request(load_case(name), axes, **options))


def band_section(**options):
    """The paper's non-convex picture."""
    return builtin_section("wscc9", (5, 7), limits="v,angle", band="1%", **options)


def two_bus_case(r=0.0, x=0.25, load=(40.0, 10.0), vm=1.0, va=0.0):
    bus = [[1, 3, 0, 0, 0, 0, 1, 1, 0, 110, 1, 1.1, 0.9], [2, 1, *load, 0, 0, 1, vm, va, 110, 1, 1.1, 0.9]]
    gen = [[1, 0, 0, 300, -300, 1, 100, 1, 500, -500]]
    return Case("pair", 100.0, bus, gen, [[1, 2, r, x, 0, 0, 0, 0, 0, 0, 1, -360, 360]])


def matpower_case30():
    """Its own dispatch overloads line 6-8."""
    tables = case30()
    return Case("case30", tables["baseMVA"], tables["bus"], tables["gen"], tables["branch"])


def random_case(seed):
    """A solved, feasible network with taps, shifters, shunts, parallel lines and scattered bus numbers.

    Every limit lies a random way from the solution, so each kind gets its turn to bind.
    """
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 13))
    numbers, uniform = rng.permutation(90)[:size] + 1, rng.uniform
    bus = np.zeros((size, 13))
    bus[:, 0], bus[:, 1], bus[:, 7] = numbers, np.r_[3, 1, 1, 2, rng.choice([1, 1, 2], size - 4)], 1
    bus[:, 2], bus[:, 3] = uniform(3, 30, size), uniform(-4, 12, size)
    bus[:, 4:6] = uniform([0, -5], [2, 10], (size, 2)) * (uniform(size=(size, 1)) < 0.3)

    at = np.r_[numbers[bus[:, 1] > 1], numbers[3]]  # one bus has two generators
    gen = np.zeros((len(at), 10))
    gen[:, 0], gen[:, 1], gen[:, 3:5], gen[:, 7] = at, uniform(0, 35, len(at)), (99, -99), 1
    gen[:, 5] = set_points = uniform(0.99, 1.04, len(at))
    gen[-1, 5] = set_points[1]

    ends = [(i, rng.integers(i)) for i in range(1, size)]
    ends += [rng.choice(size, 2, replace=False) for _ in range(size // 2)] + [ends[0], ends[1][::-1]]
    count = len(ends)
    branch = np.zeros((count, 13))
    branch[:, :2], branch[:, 2:5] = (
        numbers[np.array(ends)],
        uniform([0, 0.04, 0], [0.05, 0.25, 0.05], (count, 3)),
    )
    branch[:, 8] = uniform(0.95, 1.05, count) * (uniform(size=count) < 0.3)
    branch[:, 9], branch[:, 10] = uniform(-6, 6, count) * (uniform(size=count) < 0.2), 1

    solved = oracle.solve(Case("random", 100.0, bus, gen, branch), (), ())
    bus, gen, flows = solved["bus"], solved["gen"][:, :10], solved["branch"]
    bus[:, 11], bus[:, 12] = bus[:, 7] + uniform(0.01, 0.1, size), bus[:, 7] - uniform(0.02, 0.15, size)
    for value, upper, lower in ((2, 3, 4), (1, 8, 9)):
        gen[:, upper], gen[:, lower] = (gen[:, value] + sign * uniform(10, 150, len(gen)) for sign in (1, -1))
    angle = np.array([bus[f, 8] - bus[t, 8] for f, t in ends])
    branch[:, 11], branch[:, 12] = angle - uniform(3, 30, count), angle + uniform(3, 30, count)
    branch[:, 5] = np.hypot(flows[:, [13, 15]], flows[:, [14, 16]]).max(axis=1) + uniform(20, 200, count)
    return Case(f"random{seed}", 100.0, bus, gen, branch)


def random_axes(case, rng):
    """Two axes of any kind, as text."""
    free = case.bus[case.bus[:, 1] != 3]
    a, b, c = (int(number) for number in rng.permutation(free[:, 0])[:3])
    pq = int(rng.choice(free[free[:, 1] == 1, 0]))
    choices = [(a, b), (pq, f"q:{pq}"), (f"pf:{a}", b), (f"{a}:3+{b}:1", f"pf:{c}")]
    return choices[rng.integers(len(choices))]
