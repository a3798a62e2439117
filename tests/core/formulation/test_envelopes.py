"""Each envelope encloses its function, and the expansion reproduces the power flow equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.formulation.expansion import Expansion
from gridleeway.core.formulation.layout import Layout
from gridleeway.core.formulation.paper import PaperEnvelope
from gridleeway.core.formulation.products import CornerWeights, OneWeight
from gridleeway.core.formulation.ratings import RoughFlows, rated_ends
from gridleeway.core.formulation.tight import HIGHEST_RISE, TightEnvelope, folding
from gridleeway.core.network.limits import Limits
from gridleeway.core.section.planes import plane_of
from gridleeway.core.section.request import Request
from gridleeway.core.section.suggest import default_axes
from support.grids import random_case

SEEDED = settings(derandomize=True, deadline=None, max_examples=60, database=None)
SCALES = st.sampled_from([1e-4, 1e-2, 0.1, 0.4, 1.0])
WEIGHTS = st.sampled_from([OneWeight, CornerWeights])
SLACK = 1e-13


@pytest.fixture(scope="module", params=range(3))
def expansion(request):
    case = random_case(request.param)
    plane = plane_of(find_base_point(case, Limits.parse("v,angle,q,flow")), Request(case, default_axes(case)))
    return Expansion.at(plane, (plane.base[0] - 5, plane.base[1] + 9))


def box_rows(expansion):
    lines = expansion.corridors
    return Layout({"angle": len(lines), "voltage": len(lines.free), "drop": len(lines.both_free)})


def random_tight_envelope(expansion, weights, rng):
    lines = expansion.corridors
    rho = np.exp(rng.uniform(-2, 3, (4, len(lines), 1)))
    return TightEnvelope(
        expansion, box_rows(expansion), weights(lines, rho[0] if weights is OneWeight else rho)
    )


def functions(expansion, delta, dv):
    """The changes of the three kinds of function, and their residuals, straight from the definitions."""
    lines, pq, vm = expansion.corridors, expansion.network.pq, expansion.vm[:, None]
    vv, product = ((vm + change)[lines.f] * (vm + change)[lines.t] for change in (dv, 0))
    w = vm[lines.t] * dv[lines.f] + vm[lines.f] * dv[lines.t]
    psi = np.r_[vv * np.cos(delta) - product, vv * np.sin(delta), ((vm + dv) ** 2 - vm**2)[pq]]
    return psi, psi - np.r_[w, product * delta, (2 * vm * dv)[pq]]


def random_box(expansion, rng, scale, least, most):
    """A box in the envelopes' domain that need not hold the origin, and points in it, corners included."""
    lines, vm = expansion.corridors, expansion.vm[:, None]
    delta = rng.uniform(least[:, None], most[:, None], (len(lines), 2)) * scale
    dv = (
        rng.uniform(-0.99, HIGHEST_RISE, (len(vm), 2))
        * vm
        * scale ** rng.uniform(0.5, 2)
        * lines.free[:, None]
    )
    low, high = np.sort(np.r_[delta, dv], axis=1).T[..., None]
    inside = low + (high - low) * np.clip(rng.uniform(-1, 2, (len(low), 200)), 0, 1)
    return low, high, inside[: len(lines)], inside[len(lines) :]


@SEEDED
@given(seed=st.integers(0, 10**6), scale=SCALES)
def test_the_papers_envelopes_enclose_the_functions_and_their_residuals(expansion, seed, scale):
    rng, count = np.random.default_rng(seed), len(expansion.corridors)
    least, most = (sign * rng.choice([0, 0.005, 0.5, np.pi], count) for sign in (-1, 1))
    envelope = PaperEnvelope(expansion, box_rows(expansion), least, most)
    low, high, delta, dv = random_box(expansion, rng, scale, least, most)
    bounds = envelope.function_bounds(low, high), envelope(low, high)
    for values, (below, above) in zip(functions(expansion, delta, dv), bounds, strict=True):
        assert (below - SLACK <= values).all() and (values <= above + SLACK).all()


@SEEDED
@given(seed=st.integers(0, 10**6), scale=SCALES, weights=WEIGHTS)
def test_the_tight_envelope_encloses_the_residuals_for_any_weights(expansion, seed, scale, weights):
    rng, lines = np.random.default_rng(seed), expansion.corridors
    envelope = random_tight_envelope(expansion, weights, rng)
    low, high, delta, dv = random_box(expansion, rng, scale, *np.outer([-np.pi, np.pi], np.ones(len(lines))))
    e = (dv[lines.f] - dv[lines.t])[lines.both_free]
    below, above = envelope(
        np.r_[low, e.min(axis=1, keepdims=True)], np.r_[high, e.max(axis=1, keepdims=True)]
    )
    residuals = np.linalg.solve(folding(lines).toarray(), functions(expansion, delta, dv)[1])
    assert (below - SLACK <= residuals).all() and (residuals <= above + SLACK).all()


@SEEDED
@given(seed=st.integers(0, 10**6), scale=SCALES)
def test_any_tangent_lies_below_its_residuals_and_touches_them(expansion, seed, scale):
    rng, lines = np.random.default_rng(seed), expansion.corridors
    low, high, delta, dv = random_box(expansion, rng, scale, *np.outer([-np.pi, np.pi], np.ones(len(lines))))
    e = (dv[lines.f] - dv[lines.t])[lines.both_free]
    low, high = np.r_[low, e.min(axis=1, keepdims=True)], np.r_[high, e.max(axis=1, keepdims=True)]
    residuals = np.linalg.solve(folding(lines).toarray(), functions(expansion, delta, dv)[1])
    count, states = len(residuals), np.r_[delta, dv, e]
    residuals[len(lines) : 2 * len(lines)] = 0  # rS has no tangent
    touch = states[:, rng.integers(200, size=count)].T
    touch[: count // 2] = states[:, 0]
    envelope = random_tight_envelope(expansion, OneWeight, rng)
    least = envelope.tangents(-np.eye(count), touch)

    assert (least(low, high) <= residuals + SLACK).all()
    if scale <= 1e-4:
        at = states[:, :1]
        assert least(at, at)[: count // 2] == pytest.approx(residuals[: count // 2, :1], rel=1e-3, abs=SLACK)


@SEEDED
@given(seed=st.integers(0, 10**6), scale=SCALES, weights=st.none() | WEIGHTS)
def test_envelopes_are_convex_in_the_box(expansion, seed, scale, weights):
    rng, lines = np.random.default_rng(seed), expansion.corridors
    least, most = np.outer([-2.0, 1.0], np.ones(len(lines)))
    envelope = (
        random_tight_envelope(expansion, weights, rng)
        if weights
        else PaperEnvelope(expansion, box_rows(expansion), least, most)
    )
    boxes = []
    for _ in range(2):
        low, high, *_ = random_box(expansion, rng, scale, least, most)
        e = np.sort(rng.normal(size=(len(lines.both_free), 2)) * scale, axis=1)
        boxes.append(np.array([np.r_[low, e[:, :1]], np.r_[high, e[:, 1:]]]))
    below, above = envelope(*np.mean(boxes, axis=0))
    mean_below, mean_above = np.mean([envelope(*box) for box in boxes], axis=0)
    assert (mean_below - SLACK <= below).all() and (above <= mean_above + SLACK).all()


@SEEDED
@given(seed=st.integers(0, 10**6), scale=SCALES)
def test_the_rough_bound_on_flows_holds_at_any_state_within_the_voltage_limits(expansion, seed, scale):
    rng, network, lines = np.random.default_rng(seed), expansion.network, expansion.corridors
    dv, da = rng.normal(0, scale, (2, network.size, 50))
    dv = np.clip(dv, -0.9, (expansion.voltage_limits[1] - expansion.vm)[:, None])
    voltage = (expansion.vm + dv.T) * np.exp(1j * (expansion.va + da.T))
    ratings = np.tile(network.case.branch[:, 5], 2) / network.base_mva
    loadings = np.abs(np.hstack(network.branch_powers(voltage))) / ratings
    delta, e = (np.abs(change[lines.f] - change[lines.t]) for change in (da, dv))
    assert (
        RoughFlows.of(expansion, rated_ends(expansion))(delta, np.abs(dv), e) * (1 + 1e-5) >= loadings.T
    ).all()


def test_the_expansion_gives_the_powers_at_any_state(expansion):
    network, lines = expansion.network, expansion.corridors
    dv, da = np.random.default_rng(0).normal(0, 0.2, (2, network.size, 1))
    dv, delta = dv * lines.free[:, None], da[lines.f] - da[lines.t]
    voltage = (expansion.vm + dv[:, 0]) * np.exp(1j * (expansion.va + da[:, 0]))
    psi, residuals = functions(expansion, delta, dv)

    assert np.allclose(expansion.first_order(delta, dv), psi - residuals, atol=1e-13)
    change = voltage * np.conj(network.ybus @ voltage) - network.bus_powers(expansion.voltage)
    assert np.allclose(expansion.bus_powers @ psi[:, 0], change, atol=1e-11)
    ends = np.subtract(network.branch_powers(voltage), network.branch_powers(expansion.voltage))
    assert np.allclose(expansion.end_powers @ psi[:, 0], ends.ravel(), atol=1e-11)
