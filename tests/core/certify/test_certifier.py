"""The certifier on systems that have nothing to do with power grids."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.optimize import fsolve

from gridleeway.core.certify import magnitudes
from gridleeway.core.certify.equations import Equations, Linear, SingularError
from gridleeway.core.certify.outline import outlines
from gridleeway.core.certify.search import certify, reach
from gridleeway.core.certify.system import System
from gridleeway.core.progress import silent


def squares(low, high):
    return np.zeros_like(low), np.maximum(-low, high) ** 2


def quadratic_system(jacobian, coupling, control, bound=10.0):
    """jacobian·x + coupling·x² = control·u + w, with |x| ≤ bound."""
    size, csr = len(jacobian), sparse.csr_array
    identity, zero = csr(np.eye(size)), csr((size, size))
    balance = Linear(csr(jacobian), csr(coupling), -np.array(control, float), -identity)
    equations = Equations(balance, np.zeros(size), Linear(identity, zero, np.zeros((size, 2)), zero))
    typical = np.linspace(1, 2, size)
    bounds = np.full(size, bound)
    return System(
        equations, magnitudes.bound_magnitudes(equations, typical, silent), squares, -bounds, bounds
    )


def origin_of(system):
    return certify(system, np.zeros((3, 1)))[0]


def outline_of(system):
    turns = np.arange(8) * np.pi / 4 + 0.1
    *_, hull = outlines(system, origin_of(system), np.array([np.cos(turns), np.sin(turns)]), 7e-4, silent)
    return hull


@pytest.fixture
def parabolas():
    """x + x² = u on each axis, which has a solution exactly when u ≥ −1/4."""
    return quadratic_system(np.eye(2), np.eye(2), np.eye(2), bound=0.8)


def test_the_proof_reaches_the_fold_of_a_parabola_and_never_passes_it(parabolas):
    proofs, beyond = reach(parabolas, origin_of(parabolas), np.array([[-1.0], [0], [0]]), 5e-4)
    assert -0.25 <= proofs.points[0, 0] < -0.2493
    assert beyond[0, 0] == pytest.approx(-0.25, rel=2e-3)
    points = np.array([[-0.249, -0.2501, -5], [0, 0, 0], [0, 0, 0]])
    assert certify(parabolas, points)[1].tolist() == [True, False, False]


def test_a_disturbance_takes_its_size_off_the_reach(parabolas):
    proofs, _ = reach(parabolas, origin_of(parabolas), np.array([[0.0], [0], [1]]), 5e-4)
    assert proofs.points[2, 0] == pytest.approx(0.25, rel=3e-3)


def test_the_outline_finds_the_corners_of_a_square(parabolas):
    polygon = shapely.Polygon(outline_of(parabolas).points[:2].T)
    square = shapely.box(-0.25, -0.25, 0.8, 0.8)
    assert polygon.exterior.is_ccw
    assert polygon.within(square)
    assert polygon.area > 0.99 * square.area


def test_the_final_check_refuses_a_box_that_is_too_small_too_wide_or_not_a_number(parabolas):
    point = np.array([[-0.2], [0], [0]])
    root = (1 - np.sqrt(0.2)) / 2

    def box(low):
        return np.array([[-0.19], [0.1], [-low], [0.1]])

    assert parabolas.proves(box(-root - 1e-6), point).all()
    for low in (-root + 1e-6, -0.75, np.nan):
        assert not parabolas.proves(box(low), point).any()


def test_the_final_check_refuses_an_empty_box(parabolas):
    def signed_squares(low, high):
        """As `squares` on any box that holds a point. On others it is negative, as the tight one may be."""
        size = np.maximum(-low, high)
        return np.zeros_like(low), size * np.abs(size)

    system = replace(parabolas, envelope=signed_squares)
    rootless = np.array([[-5.0], [-5], [0]])
    empty = system.stacked(low=np.full((2, 1), 4.0), high=np.full((2, 1), -4.0))
    assert (system.linear(rootless) + system.nonlinear(empty) < empty).all()
    assert (system.excess(empty, rootless) < 0).all()
    assert not system.proves(empty, rootless).any()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("pooled", [False, True])
def test_every_box_on_the_outline_holds_a_root_of_a_random_system(seed, pooled):
    rng = np.random.default_rng(seed)
    jacobian, coupling = 4 * np.eye(12) + rng.normal(size=(12, 12)) / 2, rng.normal(size=(12, 12))
    control = rng.normal(size=(12, 2))
    system = quadratic_system(jacobian, coupling, control)
    if pooled:
        few = magnitudes.bound_magnitudes(
            system.equations, np.ones(12), silent, magnitudes.ColumnBudget(5, 2)
        )
        system = replace(system, magnitudes=few)
    assert bool(system.magnitudes.pools.size) == pooled

    radii = rng.uniform(size=(12, 5))
    exact = np.abs(np.linalg.solve(jacobian, coupling)) @ radii
    assert (system.magnitudes.times(radii) >= exact).all()

    hull = outline_of(system)
    assert len(hull) > 8
    for point, low, high in zip(hull.points.T, *(part.T for part in system.corners(hull.boxes)), strict=True):
        root = fsolve(
            lambda x, u=point[:2]: jacobian @ x + coupling @ x**2 - control @ u, np.zeros(12), xtol=1e-11
        )
        assert (low <= root).all() and (root <= high).all()


@pytest.mark.parametrize("corner", [4.0, 4.0 + 1e-15])
def test_a_singular_jacobian_proves_nothing(corner):
    with pytest.raises(SingularError):
        quadratic_system(np.array([[1.0, 2.0], [2.0, corner]]), np.eye(2), np.eye(2))
