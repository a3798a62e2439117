import numpy as np
import pytest
from pypower.api import case9

from gridleeway.core.basepoint.find import find_base_point
from gridleeway.core.case import columns as col
from gridleeway.core.case.builtin import ALIASES, BUILTINS, FOLDER, load_case
from gridleeway.core.errors import GridleewayError
from gridleeway.core.section.axes import Axis
from gridleeway.core.section.transfers import directions_of
from support.case_files import M_TEXT, case_dict, saved
from support.dispatches import EVERY_LIMIT, KINDS, broken_by_pypower, pglib


@pytest.mark.parametrize("name", BUILTINS)
def test_a_builtin_is_secure_under_every_limit_and_has_two_axes(name):
    base = find_base_point(load_case(name), EVERY_LIMIT)
    assert (base.origin, base.case.name) == ("given", name)
    assert not broken_by_pypower(base.case, KINDS)
    axes = tuple(map(Axis.parse, BUILTINS[name].axes))
    assert np.linalg.matrix_rank(directions_of(axes, base.flow.network)[0].view(float)) == 2


def test_every_shipped_file_is_listed():
    assert {path.stem for path in FOLDER.glob("*.m")} == set(BUILTINS) >= set(ALIASES.values())


@pytest.mark.parametrize(
    ("name", "source"), [("ieee14_opf", "14_ieee"), ("epri39", "39_epri"), ("pegase1354", "1354_pegase")]
)
def test_pglib_data_keeps_its_network_and_attribution(name, source):
    case, original = load_case(name), pglib(source)
    np.testing.assert_array_equal(case.branch, original.branch)
    for table, free in (("bus", [col.VM, col.VA]), ("gen", [col.PG, col.QG, col.VG])):
        np.testing.assert_array_equal(
            *(np.delete(getattr(each, table), free, 1) for each in (case, original))
        )
    assert case.header.startswith(original.header.rstrip())
    assert "Creative Commons" in case.header and "Changed by Gridleeway" in case.header


def test_the_9_bus_case_keeps_pypowers_dispatch():
    ours, theirs = load_case("wscc9").gen, case9()["gen"]
    np.testing.assert_array_equal(ours[1:, col.PG], theirs[1:, col.PG])
    np.testing.assert_array_equal(ours[:, col.VG], theirs[:, col.VG])


def test_aliases_and_capitals_name_the_same_case():
    assert load_case("case14") == load_case("IEEE14") == load_case("ieee14")


def test_other_sources_go_to_the_reader(tmp_path):
    assert len(load_case(case_dict()).bus) == len(load_case(str(saved(tmp_path, M_TEXT))).bus) == 4
    with pytest.raises(GridleewayError, match="Cannot read"):
        load_case(str(tmp_path / "ieee14.m"))


def test_a_file_of_the_same_name_wins_but_a_folder_of_other_things_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, M_TEXT, "ieee14")
    with pytest.raises(GridleewayError, match=r"a case is a \.m"):
        load_case("ieee14")
    (tmp_path / "ieee30").mkdir()
    saved(tmp_path / "ieee30", "x,y", "outline.csv")
    assert len(load_case("ieee30").bus) == 30


def test_an_unknown_name_lists_the_builtins():
    with pytest.raises(GridleewayError, match=r"ieee15.*two_bus, wscc9, .*pegase1354\.$"):
        load_case("ieee15")
