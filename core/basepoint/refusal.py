"""Saying what is in the way when no secure dispatch is found."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.linalg import splu

from ..network.limits import TOLERANCE, Limits, Reading, limit_table
from ..network.powerflow import PowerFlow, equation_rows, jacobian, power_derivatives
from ..wording import in_words
from .model import listed
from .program import VOLTAGE_RANGE
from .set_points import SetPoints
from .start import is_normal

Attempt = tuple[PowerFlow, tuple[Reading, ...]]
"""A power flow, and the limits that it breaks."""

AT_END = 1e-4  # p.u.: a set-point this near the end of its range can go no further
TRIAL_STEP = 1e-6  # p.u.: small enough for the response to be linear
TRIAL_SHARE = 0.1  # of a set-point's usual range, by which it is imagined to pass its end
USEFUL = 0.05  # the share of the worst excess that this must take away, for the end to be named


def refusal(own: Attempt, found: Sequence[Attempt], points: SetPoints, limits: Limits, model: str) -> str:
    """`found` holds the normal power flows that the searches ended on."""
    name, converged = own[0].network.case.name, own[0].converged
    if not found and not converged:
        return (
            f"The power flow of {name} does not converge, at its own dispatch or at any other that was tried."
        )
    # A search that strays breaks limits that were never in the way, so the file's own dispatch competes.
    attempts = [*found, own] if not found or (is_normal(own[0]) and own[1]) else found
    flow, broken = min(attempts, key=lambda attempt: len(attempt[1]))
    if not broken:
        return (
            f"The power flow of {name} converges only to collapsed voltages: "
            "choose the given base point to see them."
        )
    ends = _ends_in_the_way(flow, points, limits, model) if is_normal(flow) else []
    despite = f", even with {in_words(ends, 3, 'other set-point')}" if ends else ""
    # Widening keeps the file's dispatch, so it is no way out when that has no solution.
    advice = (
        "choose the widen base point, or switch that kind of limit off"
        if converged
        else "switch that kind of limit off, since the widen base point needs a dispatch that converges"
    )
    if model == "paper" and converged:
        advice += ", or choose the operator's model, which keeps the file's dispatch"
    return f"No dispatch of {name} was found that meets {listed(broken)}{despite}: {advice}."


def _ends_in_the_way(flow: PowerFlow, points: SetPoints, limits: Limits, model: str) -> list[str]:
    """The voltage set-points that would ease the worst violation if their band let them, the best first."""
    network = flow.network
    table = limit_table(network, limits, flow.vm, model=model)
    values = table.values(flow.vm, flow.va)
    worst = int(table.margins(values).argmin())
    excess = table.excess(values)[worst]
    try:
        factors = splu(jacobian(network, flow.voltage))
    except (RuntimeError, ValueError):  # at the nose, or with nothing but slack buses
        return []
    by_magnitude = power_derivatives(network, flow.voltage)[1].tocsc()
    free, gains = network.non_slack, {}
    for sign, ends, word in ((1, points.v_upper, "highest"), (-1, points.v_lower, "lowest")):
        for at in network.regulated[np.abs(flow.vm - ends)[network.regulated] <= AT_END]:
            step = sign * TRIAL_STEP
            response = -step * factors.solve(equation_rows(network, by_magnitude[:, [at]].toarray()[:, 0]))
            vm, va = flow.vm.copy(), flow.va.copy()
            vm[at] += step
            va[free] += response[: len(free)]
            vm[network.pq] += response[len(free) :]
            eased = (excess - table.excess(table.values(vm, va))[worst]) / TRIAL_STEP
            if eased * TRIAL_SHARE * VOLTAGE_RANGE > max(USEFUL * excess, TOLERANCE):
                name = f"bus {network.numbers[at]} at its {word} allowed voltage ({ends[at]:.4g} p.u.)"
                gains[name] = eased
    return sorted(gains, key=gains.__getitem__, reverse=True)
