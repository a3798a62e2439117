"""The commands as a user runs them: output, JSON keys and exit codes."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
import shapely

from gridleeway.core import load_case
from gridleeway.core.case import columns as col
from gridleeway.core.case.write import write_case
from gridleeway.main import main
from support import oracle
from support.case_files import edited
from support.grids import two_bus_case

pytestmark = pytest.mark.usefixtures("remembering")

BAND = ["wscc9", "--axes", "5,7", "--limits", "v,angle", "--band", "1%"]


@pytest.fixture
def run(capsys):
    def run(*words):
        assert main([str(word) for word in words]) == 0
        out, run.err = capsys.readouterr()
        return json.loads(out) if "--json" in words else out

    return run


@pytest.fixture
def insecure(tmp_path):
    case = load_case("ieee14")
    gen = case.gen.copy()
    gen[:, 5] = 1.0
    write_case(replace(case, gen=gen), tmp_path / "flat.m")
    return tmp_path / "flat.m"


def test_info_agrees_with_pypower(run, insecure):
    result, solved = run("info", insecure, "--json"), oracle.solve(load_case(insecure), (), ())
    assert (result["buses"], result["branches"], result["converged"]) == (14, 20, True)
    assert result["vm_min"] == pytest.approx(solved["bus"][:, 7].min(), abs=1e-8)
    assert result["losses_mw"] == pytest.approx(solved["branch"][:, [13, 15]].sum(), abs=1e-6)
    assert set(result["violations"][0]) == {"kind", "element", "side", "value", "limit"}
    assert "Broken limits" in run("info", insecure)


def test_info_on_a_case_that_does_not_converge(run, tmp_path):
    write_case(two_bus_case(load=(900.0, 0.0)), tmp_path / "heavy.m")
    result = run("info", tmp_path / "heavy.m", "--json")
    assert result["converged"] is False and result["vm_min"] is None


@pytest.mark.parametrize("mode", ["auto", "widen"])
def test_base_writes_a_case_that_breaks_no_limit(run, insecure, tmp_path, mode):
    result = run("base", insecure, "--base", mode, "--out", tmp_path / "secure.m", "--json")
    assert result["changes"] and result["summary"] in run.err
    assert run("info", tmp_path / "secure.m", "--json")["violations"] == []


def test_slice_gives_polygons_and_curves(run):
    result = run("slice", *BAND, "--atlas", "--json")
    shapes = {
        key: shapely.MultiPolygon([(r[0], r[1:]) for r in result[key]["polygons"]])
        for key in ("feasible", "atlas")
    }
    shapes["restriction"] = shapely.Polygon(result["restriction"]["polygon"])
    assert result["base"] == pytest.approx([-90, -100])
    assert {key: result[key]["area"] for key in shapes} == pytest.approx(
        {k: s.area for k, s in shapes.items()}
    )
    assert shapes["restriction"].area < shapes["atlas"].area <= 1.001 * shapes["feasible"].area
    assert {"kind", "element", "side", "points"} <= set(result["curves"][0])


def test_slice_says_on_stderr_that_it_redispatched(run, insecure):
    assert "Certified region (paper)" in run("slice", insecure, "--axes", "9,14", "--method", "paper")
    assert "moved" in run.err


def test_slice_writes_its_files(run, tmp_path):
    files = {
        "--image": tmp_path / "a.png",
        "--data": tmp_path / "a.csv",
        "--inequalities": tmp_path / "b.csv",
    }
    run("slice", *BAND, "--preset", "column", "--caption", *(word for pair in files.items() for word in pair))
    assert files["--image"].read_bytes().startswith(b"\x89PNG")
    assert sorted(tmp_path.iterdir()) == sorted(files.values())


def test_probe_gives_a_verdict_and_margins(run):
    inside = run("probe", *BAND, "--at", "-90,-100", "--json")
    assert inside["verdict"] == "certified" and inside["violations"] == []
    assert 0 < inside["margins"]["+x"]["certified"] <= inside["margins"]["+x"]["feasible"]
    assert 0 < inside["bearable_uncertainty"] < 100
    (broken, *_) = run("probe", *BAND, "--at=0,-150", "--json")["violations"]
    assert (broken["kind"], broken["side"]) == ("v", "upper") and broken["value"] > broken["limit"]
    assert "is unsolved" in run("probe", *BAND, "--at=-900,-900")
    assert "Other loads may be off by" in run("probe", *BAND, "--at=-90,-100")


def test_path_goes_round_or_says_that_there_is_none(run):
    stops = run("path", *BAND, "--from=25,-78", "--to=-57,-178", "--json")["waypoints"]
    assert stops[0] == [25, -78] and stops[-1] == [-57, -178] and len(stops) > 2
    assert run("path", *BAND, "--to=0,-150", "--json")["waypoints"] == []
    assert "No certified path" in run("path", *BAND, "--to=0,-150")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("slice wscc9 --axes 1,5", "slack"),
        ("slice wscc9 --axes 5,5", "both axes"),
        ("slice wscc9 --axes 5,77", "no bus 77"),
        ("slice wscc9 --axes 5", "two axes"),
        ("slice wscc9 --limits v,x", "'x' is not a limit"),
        ("slice wscc9 --method best", "'best' is not a method"),
        ("slice wscc9 --base new", "'new' is not a base point"),
        ("base wscc9 --base new", "'new' is not a base point"),
        ("slice wscc9 --band 1.1,0.9", "voltage band"),
        ("slice wscc9 --uncertainty -1", "between 0 and 100"),
        ("slice wscc9 --uncertainty nan", "between 0 and 100"),
        ("slice wscc9 --outage 5-7", "no branch between buses 5 and 7"),
        ("slice wscc9 --outage 3-6", "splits the grid: bus 3"),
        ("slice wscc9 --image a.bmp", ".png"),
        ("slice wscc9 --image no/such/folder/a.png", "Cannot write"),
        ("probe wscc9 --at=1", "not a point"),
        ("probe wscc9 --at=inf,0", "not a point"),
        ("probe wscc9", "--at"),
        ("info missing.m", "missing.m"),
        ("slise wscc9", "slise"),
    ],
)
def test_bad_input_exits_2_with_one_line(capsys, words, cause):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert not out and cause in err and err.count("\n") == 1


def test_the_installed_command_needs_no_display_no_qt_and_no_utf8(tmp_path):
    env = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    script = "import sys; sys.modules['PySide6'] = None; from gridleeway.main import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "slice", "two_bus", "--image", "two.svg"]
    done = subprocess.run(
        command, cwd=tmp_path, env={**env, "PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert b"Certified region" in done.stdout and (tmp_path / "two.svg").is_file()


def test_a_plain_slice_loads_only_what_it_needs(run):
    run("slice", "ieee14")  # compiles the kernels, if no test has
    script = "import sys; from gridleeway.main import main; main(); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script, "slice", "ieee14"], capture_output=True, text=True)
    assert "Certified region" in done.stdout
    heavy = (
        "PySide6 clarabel cvxpy matplotlib matpowercaseframes openpyxl pandas scipy.cluster scipy.io "
        "scipy.interpolate scipy.optimize scipy.spatial numba.np.linalg numpy.f2py.f2py2e unittest"
    )
    assert set(heavy.split()) & set(done.stderr.split()) == set()


def test_base_warns_of_a_name_that_matpower_cannot_load(run, tmp_path):
    (warning,) = run("base", "wscc9", "--out", tmp_path / "9-bus.m", "--json")["notes"]
    assert "case_9_bus.m" in warning
    assert run.err == warning + "\n"


@pytest.mark.parametrize("command", ["info", "base", "slice"])
def test_slacks_that_differ_from_the_files_are_told_once(run, tmp_path, command):
    fields = edited("gen", 0, col.GEN_STATUS, 0)
    fields["gen"][1, [col.QMAX, col.QMIN]] = 0
    write_case(case := load_case(fields), tmp_path / "heir.m")
    notes = run(command, tmp_path / "heir.m", "--json")["notes"]
    assert notes[:2] == [
        "No generator is in service at slack bus 11, so PV bus 4 takes over as the slack bus.",
        "Slack bus 4 has a reactive range of 0 to 0, which is taken to mean no limit.",
    ]
    assert [run.err.count(note) for note in notes[:2]] == [1, 1]
    assert case.notes == ()  # they would change the digest, by which journals know their case
