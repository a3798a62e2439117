"""A hinge's envelope and its tangents enclose min(max(x, 0), cap)."""

import numpy as np
import pytest

from gridleeway.core.formulation.hinges import Hinges

COUNT, ROWS, LIMITS, SLACK = 12, 7, 30, 1e-12


@pytest.fixture(params=range(10))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def hinges(rng):
    signs, caps = (rng.choice(values, (COUNT, 1)) for values in ([-1.0, 1.0], [1e-6, 0.3, 1, np.inf]))
    return Hinges(rng.integers(ROWS, size=COUNT), signs, rng.normal(size=(COUNT, 1)), caps)


def residuals(hinges, states):
    return np.clip(hinges.signs * (states[hinges.rows] - hinges.knees), 0, hinges.caps)


def random_box(rng):
    """With points in it, corners included."""
    low, high = np.sort(rng.normal(size=(ROWS, 1)) + rng.normal(size=(ROWS, 2)) * rng.choice([0.01, 1])).T[
        ..., None
    ]
    return low, high, low + (high - low) * np.clip(rng.uniform(-1, 2, (ROWS, 300)), 0, 1)


def upper_bound(hinges, gains, touch, low, high):
    """On gains·residuals over the box, with the tangents' relief."""
    below, above = hinges(low, high)
    plain = np.maximum(gains, 0) @ above + np.minimum(gains, 0) @ below
    return plain - hinges.tangents(gains, touch)(low, high)


def test_the_envelope_encloses_the_residuals(hinges, rng):
    low, high, inside = random_box(rng)
    below, above = hinges(low, high)
    assert (below <= residuals(hinges, inside)).all() and (residuals(hinges, inside) <= above + SLACK).all()


def test_tangents_from_anywhere_leave_a_true_bound(hinges, rng):
    gains, touch = rng.normal(size=(LIMITS, COUNT)), rng.normal(0, 2, (LIMITS, ROWS))
    gains[:COUNT] *= np.eye(COUNT)  # alone, so that no other hinge's slack hides a fault
    low, high, inside = random_box(rng)
    assert (gains @ residuals(hinges, inside) <= upper_bound(hinges, gains, touch, low, high) + SLACK).all()


def test_the_bound_is_exact_where_a_tangent_touches(hinges, rng):
    gains, at = rng.normal(size=(LIMITS, COUNT)), rng.normal(0, 2, (ROWS, 1))
    bound = upper_bound(hinges, gains, np.tile(at.T, (LIMITS, 1)), at, at)
    assert bound == pytest.approx(gains @ residuals(hinges, at))


def test_the_bound_is_convex_in_the_box(hinges, rng):
    gains, touch = rng.normal(size=(LIMITS, COUNT)), rng.normal(0, 2, (LIMITS, ROWS))
    boxes = np.array([random_box(rng)[:2] for _ in range(2)])
    mean = np.mean([upper_bound(hinges, gains, touch, *box) for box in boxes], axis=0)
    assert (upper_bound(hinges, gains, touch, *boxes.mean(axis=0)) <= mean + SLACK).all()
