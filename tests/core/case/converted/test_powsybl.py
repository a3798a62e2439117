"""CGMES and XIIDM, against pypowsybl's own load flow on the models that it ships."""

import math
import random
import re
import zipfile

import numpy as np
import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.basepoint.selfcheck import self_check
from gridleeway.core.case import columns as col
from gridleeway.core.case import imported
from gridleeway.core.case.converted.powsybl_buses import numbered_buses
from gridleeway.core.network.model import build_network
from gridleeway.core.network.outage import with_outages
from support.imports import assert_usable, bus_row, frozen, named_rows, solved_voltages

pytest.importorskip("pypowsybl.network.impl.network")  # uninstalling can leave bare folders
ps = pytest.importorskip("pypowsybl")
belgium = ps.network.create_micro_grid_be_network
substations = ps.network.create_four_substations_node_breaker_network


def both_countries():
    network = belgium()
    network.merge([ps.network.create_micro_grid_nl_network()])
    return network


def run(network, **options):
    tight = {"newtonRaphsonConvEpsPerEq": "1e-9", "slackBusPMaxMismatch": "1e-5"}
    results = ps.loadflow.run_ac(network, ps.loadflow.Parameters(provider_parameters=tight, **options))
    assert results[0].status.name == "CONVERGED"


def opened(network, folder):
    network.save(folder / "grid.xiidm", "XIIDM")
    return load_case(folder / "grid.xiidm")


def assert_matches(case, network):
    """The results that the network holds, by kV and degrees and not by the per-unit frames."""
    numbers, found = numbered_buses(network)[0], solved_voltages(case, switching=True)
    buses, kv = network.get_buses().dropna(subset="v_mag"), network.get_voltage_levels().nominal_v
    for _, island in buses.groupby("synchronous_component"):
        expected = (
            island.v_mag / kv[island.voltage_level_id].to_numpy() * np.exp(1j * np.radians(island.v_angle))
        )
        ours = np.array([found[numbers[bus]] for bus in island.index])
        turn = np.exp(1j * np.angle(expected.iloc[0] / ours[0]))
        assert np.abs(ours * turn - expected.to_numpy()).max() < 1e-6


def id_of(frame, name):
    return frame.index[frame.name == name][0]


MODELS = {
    "belgium": belgium,
    "netherlands": ps.network.create_micro_grid_nl_network,
    "both": both_countries,
    "substations": substations,
    "tie lines": ps.network.create_eurostag_tutorial_example1_with_tie_lines_and_areas,
    "metrix": ps.network.create_metrix_tutorial_six_buses_network,
    "ieee14": ps.network.create_ieee14,
    "ieee300": ps.network.create_ieee300,
}


@pytest.mark.parametrize("model", MODELS)
def test_its_own_models_match_its_load_flow(model, tmp_path):
    network = MODELS[model]()
    run(network)
    case = opened(network, tmp_path)
    assert_matches(case, network)
    assert self_check(case).difference < 1e-5
    if model in ("belgium", "both", "ieee14"):
        assert_usable(case, tmp_path)


def _open_line(network):
    network.update_lines(id=id_of(network.get_lines(), "BE-Line_2"), connected2=False)


def _open_transformer(network):
    network.update_2_windings_transformers(
        id=id_of(network.get_2_windings_transformers(), "BE-TR2_2"), connected1=False
    )


def _open_winding(network):
    network.update_3_windings_transformers(
        id=network.get_3_windings_transformers().index[0], connected2=False
    )


def _open_boundary(network):
    network.update_boundary_lines(id=id_of(network.get_boundary_lines(), "BE-Line_1"), connected=False)


def _short_line(network):
    zeros = dict.fromkeys(("r", "x", "g1", "b1", "g2", "b2"), 0.0)  # pypowsybl ignores such a line's shunts
    network.update_lines(id=id_of(network.get_lines(), "BE-Line_2"), **zeros)


def _magnetise(network):
    transformers = network.get_2_windings_transformers().index
    network.update_2_windings_transformers(
        id=transformers, g=[1e-4] * len(transformers), b=[-9e-4] * len(transformers)
    )


@pytest.mark.parametrize(
    "change", [_open_line, _open_transformer, _open_winding, _open_boundary, _short_line, _magnetise]
)
def test_open_ends_and_odd_branches_match_too(change, tmp_path):
    network = both_countries()
    change(network)
    run(network)
    assert_matches(opened(network, tmp_path), network)


def test_a_tie_line_may_join_unequal_nominal_voltages(tmp_path):
    case = opened(both_countries(), tmp_path)
    (tie,) = named_rows(case, "branch", "BE-Line_3 + NL-Line_1")
    assert {bus_row(case, end)[col.BASE_KV] for end in tie[:2]} == {380, 400}


def test_an_outage_takes_a_lines_own_shunts_along(tmp_path):
    network = ps.network.create_ieee14()
    network.update_lines(id="L7-9-1", g1=0.02, b2=-0.1)
    run(network, distributed_slack=False)
    after = with_outages(opened(network, tmp_path), ["7-9"])
    network.update_lines(id="L7-9-1", connected1=False, connected2=False)
    run(network, distributed_slack=False)
    assert_matches(after, network)


def test_the_published_state_of_a_model_is_reproduced_with_its_limits(tmp_path):
    case = opened(belgium(), tmp_path)
    assert self_check(case).difference < 2e-4 and "2 off schedule" in case.notes[0]
    bus = case.bus[case.bus_names.index("BE-Busbar_4")]
    assert bus[[col.BASE_KV, col.VMIN, col.VMAX]] == pytest.approx([10.5, 9.45 / 10.5, 11.55 / 10.5])
    assert imported.names(case, "zone") == {1: "BE"}
    (line,) = named_rows(case, "branch", "BE-Line_2")  # 1443 A for ever and 1574 A for 20 s, at 225 kV
    assert line[[col.RATE_A, col.RATE_B]] == pytest.approx(math.sqrt(3) * 0.225 * np.array([1443, 1574]))
    (unit,) = named_rows(case, "gen", "BE-G1")
    assert unit[[col.PMIN, col.PMAX, col.QMIN, col.QMAX]] == pytest.approx([50, 200, -210, 210], abs=0.1)
    assert sum(outage.count("-") == 2 for outage in build_network(case).branch_outages) == 1
    for said in ("Automatic taps", "to the boundary", "capability curve", "Remote.*'BE-G1'", "amperes"):
        assert re.search(said, frozen(case))


@pytest.mark.parametrize("encoding", ["windows-1252", "utf-16"])
def test_a_declared_encoding_is_followed(tmp_path, encoding):
    text = ps.network.create_ieee14().save_to_string().replace("Bus 1 ", "Süd").replace("UTF-8", encoding)
    (tmp_path / "grid.xml").write_text(text, encoding)
    case = load_case(tmp_path / "grid.xml")
    assert case.name == "grid" and case.bus_names[0].startswith("Süd")


def test_dc_links_and_compensators_are_named(tmp_path):
    said = frozen(opened(substations(), tmp_path))
    assert "DC links carry a fixed power: 'HVDC1' and 'HVDC2'" in said and "fixed shunts: 'SVC'" in said


def test_a_set_point_that_changed_after_the_solution_counts_and_is_noticed(tmp_path):
    network = ps.network.create_ieee14()
    run(network)
    network.update_loads(id="B9-L", p0=80.0)
    case = opened(network, tmp_path)
    assert bus_row(case, 9)[col.PD] == 80 and self_check(case).status == "differs"


def test_a_network_with_no_solution_still_opens(tmp_path):
    network = ps.network.create_ieee14()
    network.update_loads(id="B9-L", p0=8000.0)
    case = opened(network, tmp_path)
    assert self_check(case).status == "unsolved" and "does not converge" in case.notes[0]
    assert case.gen[:2, [col.PG, col.VG]].ravel() == pytest.approx([232.4, 1.06, 40, 1.045])


def test_a_small_island_that_converges_does_not_displace_a_main_one_that_fails(tmp_path):
    network = ps.network.create_ieee14()
    network.update_lines(id="L7-8-1", connected1=False, connected2=False)
    network.create_loads(id="own", voltage_level_id="VL8", bus_id="B8", p0=1.0, q0=0.0)
    network.update_loads(id="B9-L", p0=8000.0)
    case = opened(network, tmp_path)
    assert self_check(case).status == "unsolved" and build_network(case).size == 14


def test_a_detailed_dc_grid_is_refused(tmp_path):
    with pytest.raises(GridleewayError, match="a detailed DC grid"):
        opened(ps.network.create_ac_dc_monopolar_network(), tmp_path)


@pytest.fixture(scope="module")
def profiles(tmp_path_factory):
    network, path = substations(), tmp_path_factory.mktemp("cgmes") / "grid.zip"
    network.update_switches(id="S1VL2_COUPLER", open=True)  # two buses in one voltage level
    network.update_generators(id="GH3", voltage_regulator_on=True)
    run(network)
    network.save(path, "CGMES")
    with zipfile.ZipFile(path) as archive:
        return path, {name: archive.read(name).decode() for name in archive.namelist()}


def written(texts, folder):
    folder.mkdir()
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def test_cgmes_matches_the_load_flow_in_every_wrapping_and_order(profiles, tmp_path):
    path, texts = profiles
    case, network = load_case(path), ps.network.load(path)
    run(network)
    assert_matches(case, network)
    assert not re.search("could not place|SSH", frozen(case))
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as outer:
        outer.write(path, "inside/grid.zip")
    assert load_case(tmp_path / "grid.zip") == case

    def shuffled(text):
        head, *elements = re.split(r"(?m)^(?=    <cim:)", text.removesuffix("\n").removesuffix("</rdf:RDF>"))
        return head + "".join(random.Random(1).sample(elements, len(elements))) + "</rdf:RDF>"

    folder = written({name: shuffled(text) for name, text in texts.items()}, tmp_path / "winter")
    for source in (folder, folder / "grid_SSH.xml"):
        other = load_case(source)
        assert (other.name, other.bus_names) == ("winter", case.bus_names)
        assert other.bus == pytest.approx(case.bus, abs=1e-5)


def test_equipment_that_the_library_passes_over_is_named(profiles, tmp_path):
    name = "<cim:IdentifiedObject.name>Mill</cim:IdentifiedObject.name>"
    lost = f'<cim:EnergyConsumer rdf:ID="_x">{name}</cim:EnergyConsumer>'
    texts = dict(profiles[1])
    texts["grid_EQ.xml"] = texts["grid_EQ.xml"].replace("</rdf:RDF>", f"{lost}</rdf:RDF>")
    case = load_case(written(texts, tmp_path / "grid"))
    assert re.search("could not place.*'Mill'.*no SSH file mentions.*'Mill'", frozen(case))
    assert "is missing (1 in all)" in case.notes[0]


def test_a_missing_boundary_set_is_refused(tmp_path):
    belgium().save(tmp_path / "grid.zip", "CGMES")
    with pytest.raises(GridleewayError, match=r"BaseVoltage.*check that the boundary set is with it"):
        load_case(tmp_path / "grid.zip")
