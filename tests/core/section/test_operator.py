"""The true set and the read-outs of the operator's model, against PYPOWER and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import cross_section, load_case, probe
from gridleeway.core.case import columns as col
from gridleeway.core.case.model import Case
from gridleeway.core.network.limits import Limit
from gridleeway.core.section.margins import HEADINGS, direction_in_words, margins
from gridleeway.core.section.readouts import pv_curve
from gridleeway.core.section.suggest import default_axes
from support.grids import builtin_section, two_bus_case
from support.operator_grids import BALANCES, ODDITIES, random_choices, saturating_case
from support.operator_oracle import Oracle

X = 0.5  # p.u., between the slack and the bus with a generator and a load


def changed(case, table, rows, columns, values):
    data = getattr(case, table).copy()
    data[rows, columns] = values
    return replace(case, **{table: data})


@pytest.mark.parametrize(("seed", "oddity"), list(enumerate(ODDITIES, 70)))
def test_the_base_point_the_true_set_and_the_probe(seed, oddity):
    case, rng = saturating_case(seed, oddity), np.random.default_rng(seed)
    choices = random_choices(case, rng, BALANCES[seed % 3])
    section = cross_section(case, model="operator", **choices)
    own = Oracle(case, choices["axes"], ["q"], balance=choices["balance"])
    assert section.base_point.flow.voltage == pytest.approx(own.intact.voltage, abs=1e-7)

    oracle = Oracle.of(section)
    for margin in margins(section, section.base)[seed % 2 : len(HEADINGS) : 2]:
        heading, step = np.array(HEADINGS[margin.direction]), 0.005 * section.view.extent.min()
        inside, outside = max(margin.feasible - step, 0) * heading, (margin.feasible + step) * heading
        for offset, feasible in ((inside, True), (outside, False)):
            solution, found = oracle.solve(offset), probe(section, section.base + offset)
            assert oracle.feasible(solution) == feasible == (found.verdict in ("certified", "feasible"))
            if solution is not None:
                assert found.state.vm == pytest.approx(abs(solution.voltage), abs=1e-6)
                if oddity != "pinned":  # such a bus is at both limits
                    assert found.state.modes.tolist() == solution.modes.tolist()
                assert len(found.state.saturated) == np.count_nonzero(found.state.modes)


def test_the_pv_curve_with_its_saturations_and_its_end():
    section = builtin_section("ieee14", (9, 14), model="operator")
    heading, oracle = np.array([-0.6, -0.8]), Oracle.of(section)
    curve = pv_curve(section, section.base + heading)
    rows = [oracle.grid.row[number] for number in curve.buses]
    for distance, vm in zip(curve.distance[:-4:8], curve.vm[:-4:8], strict=True):
        assert abs(oracle.solve(distance * heading).voltage[rows]) == pytest.approx(vm, abs=1e-6)
    assert curve.first_limit[0] == pytest.approx(oracle.reach(heading, 20), rel=0.005)
    assert oracle.solve(0.999 * curve.distance[-1] * heading) is not None
    assert oracle.solve(1.001 * curve.distance[-1] * heading) is None

    assert len(curve.saturations) == 4
    for distance, limit in curve.saturations:
        before, after = (oracle.solve((distance + step) * heading).modes for step in (-0.2, 0.2))
        assert (before[oracle.grid.row[limit.element]], after[oracle.grid.row[limit.element]]) == (0, 1)


def behind_a_reactance(qmax):
    """Bus 2 has a condenser and a load. Bus 3 only gives the plane its second axis."""
    bus = [
        [n, kind, load, 0, 0, 0, 1, 1, 0, 110, 1, 1.1, 0.9]
        for n, kind, load in ((1, 3, 0), (2, 2, 20), (3, 1, 5))
    ]
    gen = [[1, 0, 0, 900, -900, 1, 100, 1, 900, -900], [2, 0, 0, 100 * qmax, -50, 1, 100, 1, 0, 0]]
    branch = [[1, to, 0, X, 0, 0, 0, 0, 0, 0, 1, -360, 360] for to in (2, 3)]
    return cross_section(Case("reactance", 100.0, bus, gen, branch), "2,3", model="operator", limits="q")


@pytest.mark.parametrize("qmax", [0.2, 0.8, 1.2, 1.7])
def test_a_nose_after_saturation_and_a_limit_induced_collapse(qmax):
    """Holding 1 p.u. takes Q = (1 − cos δ)/X. With Q fixed, the nose has v² = 1/2 + Q·X.

    That is above the set-point if Q·X > 1/2, and the generator then saturates on the unstable side.
    """
    saturation, nose = np.sqrt(1 - (1 - qmax * X) ** 2) / X, np.sqrt(1 / 4 + qmax * X) / X
    induced = qmax * X > 1 / 2
    most, section = 100 * (saturation if induced else nose), behind_a_reactance(qmax)
    end = Limit("solvability", 2, "upper") if induced else Limit("solvability", "nose")

    curve = pv_curve(section, (-30, -5))
    assert curve.nose == pytest.approx((-most, -5), rel=1e-3)
    assert curve.collapse == end
    assert curve.vm[-1, 0] == pytest.approx(1 if induced else np.sqrt(1 / 2 + qmax * X), abs=0.02)
    if not induced:
        assert curve.saturations == (
            (pytest.approx(100 * saturation - 20, rel=2e-3), Limit("q", 2, "upper")),
        )

    margin = next(margin for margin in margins(section, section.base) if margin.direction == "-x")
    assert (margin.feasible, margin.limit) == (pytest.approx(most - 20, rel=3e-3), end)
    assert section.restriction.vertices[:, 0].min() >= -most
    beyond = probe(section, (-1.002 * most, -5))
    assert (beyond.verdict, beyond.collapse) == ("unsolved", end)
    assert ("Qmax bus 2 induces" if induced else "the nose") in beyond.explanation


def test_a_saturation_curve_parts_the_modes_and_bounds_nothing():
    section = builtin_section("ieee14", (9, 14), model="operator")
    oracle, curves = Oracle.of(section), [curve for curve in section.curves if curve.saturation]
    assert curves and all(curve.edge is None for curve in curves)
    for curve in curves:
        middle = curve.points[len(curve.points) // 2] - section.base
        around = middle + 0.01 * section.view.extent * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
        modes = {oracle.solve(offset).modes[oracle.grid.row[curve.limit.element]] for offset in around}
        assert modes == {0, 1 if curve.limit.side == "upper" else -1}


@pytest.mark.parametrize(
    ("axes", "direction", "words"),
    [
        ("2,5", "+x", "X more generation"),
        ("2,5", "-xy", "X less generation, Y more load"),
        ("2,5", "+x-y", "X more generation, Y more load"),
        ("2,5", "-x+y", "X less generation, Y less load"),
        ("2/5,3/7", "+xy", "Both more transfer"),
        ("2/5,3/7", "-y", "Y less transfer"),
    ],
)
def test_margins_speak_in_the_axes_own_words(axes, direction, words):
    assert direction_in_words(builtin_section("wscc9", axes, model="operator"), direction) == words


def test_every_verdict_names_the_relaxed_limits():
    case = changed(changed(load_case("wscc9"), "bus", 8, col.VMIN, 1.0), "gen", 1, col.PMAX, 150)
    section = cross_section(case, "2,5", model="operator")
    assert [change.label for change in section.relaxed] == ["Vmin bus 9", "Pmax bus 2"]
    assert section.base_point.case.gen[1:, col.PG].tolist() == case.gen[1:, col.PG].tolist()
    found = [probe(section, np.add(section.base, step)) for step in ((-5, 5), (5, 0), (0, -5000))]
    assert [each.verdict for each in found] == ["certified", "violated", "unsolved"]
    assert all("Vmin bus 9 and Pmax bus 2" in each.explanation for each in found)


def test_a_limit_that_the_base_point_sits_on_is_named():
    case = load_case("wscc9")
    assert cross_section(case, "2,5", model="operator").notes == ()
    section = cross_section(changed(case, "gen", 1, col.PMAX, case.gen[1, col.PG]), "2,5", model="operator")
    assert section.notes == ("The base point sits on Pmax bus 2, so there is no room on that side.",)


def test_a_pinching_reactive_limit_points_to_the_operators_model():
    output = builtin_section("wscc9", "5,7").base_point.case.gen[1, col.QG]
    case = changed(load_case("wscc9"), "gen", 1, [col.QMIN, col.QMAX], [output - 0.01, output + 0.01])
    paper, operator = (cross_section(case, "5,7", model=model) for model in ("paper", "operator"))
    assert "bus 2 pinches the region" in paper.notes[0] and "operator's model" in paper.notes[0]
    assert operator.notes == () and operator.restriction.area > 100 * paper.feasible.area


@pytest.mark.parametrize(("model", "limits"), [("paper", "v,q"), ("operator", "v,q,slack")])
def test_a_slacks_reactive_range_of_zero_means_none(model, limits):
    zero, none = (
        cross_section(
            changed(two_bus_case(), "gen", 0, [col.QMIN, col.QMAX], ends), model=model, limits=limits
        )
        for ends in ([0, 0], [-np.inf, np.inf])
    )
    assert zero.restriction.area == none.restriction.area > 0 and zero.relaxed == ()
    assert "Slack bus 1 has a reactive range of 0 to 0" in zero.notes[0]


def test_with_every_generator_bus_on_an_axis_the_slacks_own_range_is_the_reserve():
    """The axis moves only the load at the slack bus, but that takes the bus out of the reserve."""
    case = changed(load_case("wscc9"), "bus", 0, col.PD, 10)
    section = cross_section(case, "pf:1/2,3/5", model="operator", limits="p")
    assert {reading.limit.element for reading in probe(section, section.base).state.readings()} == {1, 2, 3}


def test_default_axes_move_loads_and_not_generators():
    case = changed(load_case("wscc9"), "bus", 1, col.PD, 200)
    assert [str(axis) for axis in default_axes(case)] == ["2", "9"]
    assert [str(axis) for axis in default_axes(case, "operator")] == ["9", "7"]


def test_the_pv_curve_shows_no_held_voltage_even_where_the_others_rise():
    section = cross_section(load_case("two_bus"), "2,q:2", limits="v")
    assert list(pv_curve(section, np.array([-275.0, 217.0])).buses) == [2]
