"""Data flows one way through the packages, Qt stays out of the core, and the wheel holds them all."""

import ast
import re
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SOURCES = [
    path for folder in ("core", "drawing", "gui", "cli") for path in sorted((ROOT / folder).rglob("*.py"))
]
# A stage may import those before it. Modules directly in core/ serve them all.
STAGES = [
    "certify", "case", "network", "basepoint", "continuation", "formulation", "restriction", "trueset",
    "section", "ranges", "study", "export", "screening", "training",
]  # fmt: skip


def package_of(path):
    return ".".join(("gridleeway", *path.relative_to(ROOT).parent.parts))


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield resolve_name("." * node.level + (node.module or ""), package_of(path))


def offenders(folder, forbidden):
    paths = (path for path in SOURCES if path.is_relative_to(ROOT / folder))
    return [
        (str(path.relative_to(ROOT)), name)
        for path in paths
        for name in imports_of(path)
        if forbidden(path, name)
    ]


def test_the_core_imports_neither_qt_nor_its_users():
    above = ("PySide6", "shiboken6", "pyqtgraph", "matplotlib", "gridleeway.gui", "gridleeway.cli")
    assert offenders("core", lambda _, name: name.startswith(above)) == []


def test_the_window_imports_no_solver():
    assert (
        offenders("gui", lambda _, name: name.startswith(("scipy", "numba", "cvxpy", "gridleeway.cli"))) == []
    )


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_only_earlier_ones(stage):
    later = tuple(f"gridleeway.core.{name}" for name in STAGES[STAGES.index(stage) + 1 :])
    assert offenders(f"core/{stage}", lambda _, name: name.startswith(later)) == []


def modules_used_by(path):
    """As paths without a suffix. Imports inside functions and for type checking count too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = ROOT.joinpath(
                *resolve_name("." * node.level + (node.module or ""), package_of(path)).split(".")[1:]
            )
            for module in (source / alias.name for alias in node.names):
                exists = module.is_dir() or module.with_suffix(".py").exists()
                yield module if exists else source / "__init__" if source.is_dir() else source


def test_no_modules_or_packages_import_each_other_in_a_circle():
    """Each import is an arrow between the two files or folders at which its ends' paths part."""
    arrows = defaultdict(set)
    for path in (*SOURCES, *ROOT.glob("*.py")):
        user = path.with_suffix("")
        for used in modules_used_by(path):
            ends = zip(*([*reversed(end.parents), end] for end in (user, used)), strict=False)
            if parted := next((pair for pair in ends if pair[0] != pair[1]), None):
                arrows[parted[0]].add(parted[1])
    assert ROOT / "gui/shell" in arrows[ROOT / "gui/window"]
    TopologicalSorter(arrows).prepare()  # it raises an error that lists the circle


def test_no_class_name_is_used_twice():
    homes = defaultdict(list)
    for path in (*SOURCES, *ROOT.glob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(str(path.relative_to(ROOT)))
    assert {name: paths for name, paths in homes.items() if paths[1:]} == {}


def test_time_is_read_from_the_clock_that_is_fine_on_windows_too():
    """There `monotonic` and `time` tick every 15.6 ms before Python 3.13. Use `perf_counter`."""
    coarse = re.compile(r"\btime\.(monotonic|time)(_ns)?\b|from time import")
    assert [path.name for path in SOURCES if coarse.search(path.read_text(encoding="utf-8"))] == []


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"][
        "packages"
    ]
    assert {package_of(path) for path in SOURCES} <= set(listed)
    assert {path.name for path in (ROOT / "core").glob("[a-z]*/")} == set(STAGES)
