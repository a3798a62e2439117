"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from gridleeway import core
from gridleeway.main import main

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


@pytest.mark.parametrize("line", COMMANDS)
def test_a_documented_command_succeeds(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(line, comments=True)[1:]) == 0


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


def test_the_public_names_and_attributes_stay():
    assert dir(core) == ["GridleewayError", "cross_section", "load_case", "probe"]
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
