import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.basepoint.model import MARGIN, MODES, NoBasePoint
from gridleeway.core.case import columns as col
from gridleeway.core.case.builtin import load_case
from gridleeway.core.case.read import read_case
from gridleeway.core.case.write import write_case
from gridleeway.core.errors import GridleewayError
from gridleeway.core.network.limits import Limits, limit_table
from gridleeway.core.network.model import build_network
from gridleeway.core.network.powerflow import solve_power_flow
from gridleeway.core.progress import Cancelled
from support.dispatches import (
    EVERY_LIMIT,
    KINDS,
    broken_by_pypower,
    changed,
    pglib,
    random_secure_case,
    scrambled,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NO_LIMIT = Limits(frozenset())
ALL = slice(None)


def margins(base):
    table = limit_table(base.flow.network, base.limits, base.flow.vm)
    return table.margins(table.values(base.flow.vm, base.flow.va))


def two_bus_with_load(mw, mvar):
    return changed(load_case("two_bus"), "bus", 1, [col.PD, col.QD], [mw, mvar])


def assert_only_set_points_moved(case, base):
    network, new = base.flow.network, base.case
    np.testing.assert_array_equal(new.branch, case.branch)
    for table, free in (("bus", [col.VM, col.VA]), ("gen", [col.PG, col.QG, col.VG])):
        np.testing.assert_array_equal(*(np.delete(getattr(each, table), free, 1) for each in (new, case)))
    off = case.gen[:, col.GEN_STATUS] <= 0
    np.testing.assert_array_equal(new.gen[off], case.gen[off])
    on_pq = network.gen_rows[np.isin(network.gen_bus, network.pq)]
    np.testing.assert_array_equal(new.gen[on_pq][:, [col.QG, col.VG]], case.gen[on_pq][:, [col.QG, col.VG]])
    gen = new.gen[network.gen_rows[~np.isin(network.gen_bus, network.ref)]]
    assert (gen[:, col.PMIN] <= gen[:, col.PG]).all() and (gen[:, col.PG] <= gen[:, col.PMAX]).all()


@pytest.mark.parametrize("mode", MODES)
def test_a_feasible_file_is_kept_in_every_mode(mode):
    case = load_case("ieee14_opf")
    base = find_base_point(case, EVERY_LIMIT, mode)
    assert (base.origin, base.changes, base.violations, base.limits) == ("given", (), (), EVERY_LIMIT)
    assert base.case.header == case.header
    np.testing.assert_array_equal(base.case.gen[1:, [col.PG, col.VG]], case.gen[1:, [col.PG, col.VG]])


def test_a_feasible_file_needs_no_heavy_package():
    code = (
        "import sys; from gridleeway.core.basepoint.find import Limits, find_base_point;"
        "from gridleeway.core.case.builtin import load_case; find_base_point(load_case('wscc9'), Limits());"
        "print({'cvxpy', 'numba', 'PySide6'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("name", "limits"),
    [(name, Limits()) for name in ("24_ieee_rts", "30_as", "39_epri", "300_ieee")]
    + [(name, EVERY_LIMIT) for name in ("5_pjm", "89_pegase", "118_ieee", "588_sdet")],
)
def test_pypower_finds_a_redispatch_secure(name, limits):
    case = pglib(name)
    base = find_base_point(case, limits)
    assert not broken_by_pypower(base.case, limits.kinds)
    assert_only_set_points_moved(case, base)


@pytest.mark.parametrize("seed", range(20))
def test_a_secure_dispatch_is_found_where_one_is_known_to_exist(seed):
    case = scrambled(random_secure_case(seed), seed)
    chosen = np.random.default_rng(seed).random(len(KINDS)) < 0.75
    limits = Limits(frozenset(kind for kind, on in zip(KINDS, chosen, strict=True) if on))
    base = find_base_point(case, limits)
    assert not broken_by_pypower(base.case, limits.kinds)
    if base.origin == "redispatched":
        assert_only_set_points_moved(case, base)


def test_every_limit_gets_its_margin_where_there_is_room():
    assert margins(find_base_point(pglib("14_ieee"), EVERY_LIMIT)).min() == pytest.approx(MARGIN, abs=1e-3)


def test_the_set_point_moves_no_further_than_the_margin_needs():
    case = two_bus_with_load(75, 20)
    wanted = 0.9 + MARGIN * 0.2

    def miss(vg):
        return abs(solve_power_flow(build_network(changed(case, "gen", 0, col.VG, vg))).vm[1] - wanted)

    least = minimize_scalar(miss, bounds=(1, 1.1), options={"xatol": 1e-7}).x
    assert find_base_point(case, Limits()).flow.vm == pytest.approx([least, wanted], abs=1e-4)


def test_a_margin_that_cannot_be_had_is_cut_short():
    case = changed(two_bus_with_load(75, 20), "bus", 0, col.VMAX, 1.018)
    assert 0 < margins(find_base_point(case, Limits())).min() < MARGIN


def test_changes_list_exactly_what_moved():
    case = pglib("24_ieee_rts")
    base = find_base_point(case, EVERY_LIMIT)
    moves = base.case.gen[:, col.PG] - case.gen[:, col.PG]
    powers = [change for change in base.changes if change.quantity == "Pg"]
    assert [abs(change.after - change.before) for change in powers] == sorted(abs(moves[moves != 0]))[::-1]
    assert len({change.element for change in powers}) == len(powers)
    assert "bus 1, unit 3" in {change.element for change in powers}
    voltages = {change.element: change.after for change in base.changes if change.quantity == "Vg"}
    assert voltages == {
        f"bus {gen[col.GEN_BUS]:.0f}": gen[col.VG] for gen in base.case.gen if gen[col.VG] != 1
    }


def test_an_unbalanced_file_is_not_left_to_the_slack():
    case = pglib("39_epri")
    assert not solve_power_flow(build_network(case)).converged
    base = find_base_point(case, NO_LIMIT)
    moves = base.case.gen[:, col.PG] - case.gen[:, col.PG]
    assert 0 < moves.max() < 0.2 * moves.sum()
    assert base.flow.vm.min() > 0.9
    assert not broken_by_pypower(base.case, {"slack"})


def test_the_slack_range_binds_only_when_it_is_on():
    case = changed(two_bus_with_load(75, 20), "gen", 0, col.PMAX, 10)
    assert find_base_point(case, Limits()).case.gen[0, col.PG] > 75
    with pytest.raises(NoBasePoint, match="Slack Pmax bus 1"):
        find_base_point(case, EVERY_LIMIT)


@pytest.mark.parametrize("mode", MODES)
def test_a_file_saved_at_the_low_voltage_solution_gets_the_high_one(mode):
    case = changed(load_case("two_bus"), "bus", 1, [col.VM, col.VA], [0.14, -60])
    assert solve_power_flow(build_network(case)).vm[1] < 0.2
    base = find_base_point(case, NO_LIMIT, mode)
    assert base.origin == "given"
    assert base.flow.vm == pytest.approx(load_case("two_bus").bus[:, col.VM])


@pytest.mark.parametrize("mode", ["auto", "widen"])
def test_a_saved_base_point_is_kept_and_says_what_changed(mode, tmp_path):
    case = pglib("30_ieee")
    base = find_base_point(case, EVERY_LIMIT, mode)
    write_case(base.case, tmp_path / "saved.m")
    again = find_base_point(read_case(tmp_path / "saved.m"), EVERY_LIMIT)
    assert again.origin == "given"
    np.testing.assert_allclose(again.flow.voltage, base.flow.voltage, atol=1e-9)
    assert "Richard D. Christie" in again.case.header
    assert f"Changed by Gridleeway: {base.summary}" in " ".join(again.case.header.split())


def test_given_reports_what_is_broken():
    base = find_base_point(pglib("14_ieee"), Limits(), "given")
    assert {reading.limit.label for reading in base.violations} == {"Qmin bus 1", "Qmax bus 2", "Qmax bus 3"}
    assert (base.origin, base.changes) == ("given", ())
    assert broken_by_pypower(base.case, KINDS) == {"q"}


@pytest.mark.parametrize("seed", range(12))
def test_widen_keeps_the_dispatch_and_gives_each_broken_limit_room(seed):
    case = scrambled(random_secure_case(seed), seed)
    given, base = (find_base_point(case, EVERY_LIMIT, mode) for mode in ("given", "widen"))
    assert base.origin == "widened"
    np.testing.assert_array_equal(base.flow.voltage, given.flow.voltage)
    assert [change.before for change in base.changes] == [reading.bound for reading in given.violations]
    broken = margins(given) < -1e-3
    assert margins(base)[broken].min() > 0.99 * MARGIN
    np.testing.assert_allclose(margins(base)[margins(given) > 0], margins(given)[margins(given) > 0])
    assert not broken_by_pypower(base.case, KINDS)


def test_an_absolute_band_replaces_the_files_limits():
    case = changed(load_case("wscc9"), "bus", ALL, [col.VMIN, col.VMAX], [0.5, 0.6])
    limits = Limits(band=(1.0, 1.08))
    base = find_base_point(case, limits)
    assert base.limits == limits
    assert base.flow.vm.min() > 1.0 and base.flow.vm.max() < 1.08
    assert_only_set_points_moved(case, base)


def test_widening_an_absolute_band_gives_way_only_where_it_is_broken():
    base = find_base_point(load_case("wscc9"), Limits(band=(0.97, 1.05)), "widen")
    assert base.limits == Limits()
    assert [(change.quantity, change.element, change.before) for change in base.changes] == [
        ("Vmin", "bus 9", 0.97)
    ]
    assert base.case.bus[:, col.VMIN].tolist() == [0.97] * 8 + [base.changes[0].after]
    assert (base.case.bus[:, col.VMAX] == 1.05).all()


def test_a_band_in_percent_never_constrains_the_search():
    limits = Limits(band_percent=0.01)
    assert find_base_point(two_bus_with_load(75, 20), limits).origin == "given"
    base = find_base_point(pglib("14_ieee"), limits)
    assert base.limits == limits
    np.testing.assert_array_equal(
        base.flow.vm, find_base_point(pglib("14_ieee"), Limits.parse("angle,q")).flow.vm
    )


def test_a_refusal_names_only_the_limit_in_the_way_and_offers_widen():
    case = changed(pglib("14_ieee"), "branch", 13, col.RATE_A, 1)  # the only branch to a condenser
    case = changed(case, "gen", 4, [col.QMIN, col.QMAX], [10, 24])
    with pytest.raises(NoBasePoint, match=r"meets (Rating 7-8|Qmin bus 8): choose the widen base point"):
        find_base_point(case, EVERY_LIMIT)
    assert find_base_point(case, EVERY_LIMIT, "widen").origin == "widened"


@pytest.mark.parametrize("mode", MODES)
def test_a_load_past_the_nose_is_said_not_to_converge(mode):
    with pytest.raises(NoBasePoint, match="power flow of two_bus does not converge"):
        find_base_point(two_bus_with_load(1000, 200), Limits(), mode)


def test_isolated_buses_stay_as_they_are():
    case = pglib("14_ieee")
    case = replace(case, bus=np.vstack([[99, col.ISOLATED, *case.bus[-1, 2:]], case.bus]))
    base = find_base_point(case, EVERY_LIMIT)
    np.testing.assert_array_equal(base.case.bus[0], case.bus[0])
    np.testing.assert_allclose(base.flow.vm, find_base_point(pglib("14_ieee"), EVERY_LIMIT).flow.vm)


def test_progress_is_reported_and_cancels():
    shares = []

    def progress(stage, share):
        shares.append(share)
        if share > 0 and len(shares) >= 12:  # a busy machine reports the first share many times
            raise Cancelled

    with pytest.raises(Cancelled):
        find_base_point(pglib("39_epri"), Limits(), progress=progress)
    assert all(share == 0 for share in shares[11:-1]) and min(shares) >= 0 and 0 < max(shares) <= 1


def test_an_unknown_mode_is_refused():
    with pytest.raises(GridleewayError, match="auto, widen, given"):
        find_base_point(load_case("two_bus"), Limits(), "cheapest")


def test_a_refusal_names_the_set_point_that_can_go_no_further():
    case = changed(two_bus_with_load(75, 20), "bus", 0, [col.VMIN, col.VMAX], [0.95, 1.01])
    with pytest.raises(
        NoBasePoint, match=r"meets Vmin bus 2, even with bus 1 at its highest .* \(1.01 p.u.\)"
    ):
        find_base_point(changed(case, "bus", 1, [col.VMIN, col.VMAX], [1.05, 1.1]), Limits())
    # No voltage would let the slack serve 20 MVAr of load with 1 MVAr.
    with pytest.raises(NoBasePoint, match="meets Qmax bus 1: choose"):
        find_base_point(changed(case, "gen", 0, col.QMAX, 1), Limits.parse("q"))
