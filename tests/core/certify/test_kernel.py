import numpy as np
import pytest
from scipy import sparse

from gridleeway.core.certify.equations import Equations, Linear
from gridleeway.core.certify.magnitudes import AMPLE, ColumnBudget, bound_magnitudes
from gridleeway.core.progress import silent


def random_equations(rng, states, rows, residuals, disturbances):
    def scattered(*shape):
        return sparse.csr_array(rng.normal(size=shape) * (rng.uniform(size=shape) < 0.15))

    def linear(count, by_state):
        return Linear(
            by_state, scattered(count, residuals), np.zeros((count, 2)), scattered(count, disturbances)
        )

    # The strong entries lie off the diagonal, so the factors must permute rows and columns differently.
    jacobian = scattered(states, states) + 9 * sparse.eye_array(states, format="csr")[rng.permutation(states)]
    return Equations(linear(states, jacobian), np.zeros(states), linear(rows, scattered(rows, states)))


def dense(equations, name):
    balance, rows = equations.balance, equations.rows
    response = np.linalg.solve(balance.by_state.toarray(), getattr(balance, name).toarray())
    return np.abs(getattr(rows, name).toarray() - rows.by_state @ response)


@pytest.mark.parametrize("seed", range(12))
def test_magnitudes_are_those_of_dense_algebra_rounded_up(seed):
    rng = np.random.default_rng(seed)
    equations = random_equations(rng, *rng.integers(1, 70, 3), rng.integers(0, 40))
    gains, typical = dense(equations, "by_residual"), np.ones(equations.shape[1])
    whole = bound_magnitudes(equations, typical, silent)
    assert (gains <= whole.matrix).all() and (whole.matrix <= gains * (1 + 1e-6) + 1e-11).all()
    assert whole.disturbance == pytest.approx(dense(equations, "by_disturbance").sum(axis=1), rel=1e-12)

    pooled, radii = (
        bound_magnitudes(equations, typical, silent, ColumnBudget(20, 18)),
        rng.uniform(size=(len(typical), 3)),
    )
    assert (gains @ radii <= pooled.times(radii)).all()


def test_a_disturbance_that_is_not_worked_out_is_bounded_all_the_same():
    equations = random_equations(np.random.default_rng(0), 20, 30, 25, 10)
    skipped = bound_magnitudes(equations, np.ones(25), silent, AMPLE._replace(disturbed=False))
    assert (1e-100 * skipped.disturbance > dense(equations, "by_disturbance").sum(axis=1)).all()
    assert not (0 * skipped.disturbance).any()
