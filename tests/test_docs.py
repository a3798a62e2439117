"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
import shapely
from pypower.api import ppoption, runopf

from gridleeway import core
from gridleeway.main import main
from support.contingency_oracle import After, Before
from support.range_checks import oracle_of
from support.raw_files import EXAMPLE
from support.secure_checks import secure_against

pytestmark = pytest.mark.usefixtures("remembering")

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    for page in PAGES:
        for block in re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M):
            yield page.name, block


COMMANDS = [
    line for _, block in blocks("sh") for line in block.splitlines() if re.match(r"gridleeway \w+ ", line)
]


@pytest.mark.parametrize(
    "line", [pytest.param(line, marks=[pytest.mark.slow] * ("--report" in line)) for line in COMMANDS]
)
def test_a_documented_command_succeeds(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLE.parent, tmp_path / "docs" / "examples")
    assert main(shlex.split(line, comments=True)[1:]) == 0


def test_pypower_finds_the_tutorials_figures():
    axes = "gen:area:1/load:area:3,gen:area:2/load:area:3"
    section = core.cross_section(core.load_case(EXAMPLE), axes, model="operator")
    intact = Before(section)
    after = After(intact, "104-302:2", [])
    assert intact.reach((1, 0), 64) == pytest.approx(280, abs=5)
    assert after.reach((1, 0), 64) == pytest.approx(120, abs=0.5)
    assert secure_against(section, ["104-302#2"], quick=False).certified.contains(shapely.Point(118, 0))
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    assert all(f"{figure} MW" in text for figure in (280, 120, 118))


def test_the_api_example_prints_what_it_promises(capsys):
    exec(dict(blocks("python"))["command-line.md"], {})
    share, verdict, violation, *_ = capsys.readouterr().out.splitlines()
    assert int(share.split("%")[0]) > 80
    assert verdict == "violated" and violation.startswith("Q")


def test_the_dispatch_example_finds_a_certified_corner(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["slice", "wscc9", "--axes", "5,7", "--inequalities", "region.csv"]) == 0
    exec(dict(blocks("python"))["file-formats.md"], names := {})
    vertices = core.cross_section(core.load_case("wscc9"), (5, 7)).restriction.vertices
    assert names["p"].value.sum() == pytest.approx(vertices.sum(axis=1).min(), rel=1e-6)


def many_buses_example(number, capsys):
    exec([block for page, block in blocks("python") if page == "many-buses.md"][number], names := {})
    return names, [float(line.split()[0]) for line in capsys.readouterr().out.splitlines()]


def test_the_example_of_most_load_is_feasible_for_pypower(capsys):
    names, (load,) = many_buses_example(0, capsys)
    region = names["region"]
    assert load > 100 and not oracle_of(region._terms).broken(names["p"].value - region.base)


@pytest.mark.slow
def test_the_redispatch_falls_at_every_step_to_near_pypowers_optimum(capsys):
    _, costs = many_buses_example(1, capsys)
    case = core.load_case("epri39")
    tables = {name: getattr(case, name).copy() for name in ("bus", "gen", "branch", "gencost")}
    optimum = runopf({"version": "2", "baseMVA": case.base_mva, **tables}, ppoption(VERBOSE=0, OUT_ALL=0))[
        "f"
    ]
    assert (np.diff(costs) < 0).all() and optimum < costs[-1] < 1.002 * optimum


def test_the_public_names_and_attributes_stay():
    assert dir(core) == ["GridleewayError", "convex_restriction", "cross_section", "load_case", "probe"]
    section = core.cross_section(
        core.load_case("wscc9"), axes="5,7", limits="v", band="1%", method="tight", base="auto",
        uncertainty=0, outages=(), atlas=True,
    )  # fmt: skip
    normals, offsets = section.restriction.inequalities()
    assert section.restriction.contains(section.base) and (normals @ section.base < offsets).all()
    assert section.restriction.vertices.shape[1] == section.curves[0].points.shape[1] == 2
    assert (
        section.restriction.area
        < section.atlas.area
        == section.atlas.shape.area
        < 1.01 * section.feasible.area
    )
    assert section.notes == ()
    limit = core.probe(section, (0, -150)).violations[0].limit
    assert (limit.kind, limit.side, limit.label) == ("v", "upper", f"Vmax bus {limit.element}")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_their_headings(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or unquote(anchor) in anchors(target)), f"{name}#{anchor}"
