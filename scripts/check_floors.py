"""Runs the tests in a new environment with the lowest versions that pyproject.toml allows.

    python scripts/check_floors.py [PYTEST ARGUMENTS]

Use the lowest Python that the project allows: old releases have no wheels for a newer one.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def lowest_versions() -> list[str]:
    """`scipy==1.15` for `scipy>=1.15`, for every package that the tests need."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = (each for extra in project["optional-dependencies"].values() for each in extra)
    return [each.replace(">=", "==") for each in (*project["dependencies"], *extras) if ">=" in each]


def main() -> int:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        install = ["pip", "install", "--quiet", "--no-compile", "--editable", ".[test]", *lowest_versions()]
        for step in (install, ["pytest", *sys.argv[1:]]):
            if status := subprocess.call([python, "-m", *step], cwd=ROOT, env=environment):
                return status
    return 0


if __name__ == "__main__":
    sys.exit(main())
