"""Drills to test with. One engine and one deal of each serve a whole process."""

from functools import cache
from pathlib import Path

from gridleeway.core.section.engine import Engine
from gridleeway.core.training.content.file import FOLDER, load
from gridleeway.core.training.drills.deal import deal

FIXTURES = Path(__file__).parents[1] / "fixtures"
SAMPLE = FIXTURES / "version1.drill.toml"
ENGINE = Engine()
EASY = {
    "call": "call-first-shift",
    "steer": "steer-round-the-bay",
    "restore": "restore-shed-load",
    "ride": "ride-evening-peak",
}


def builtin(name):
    return load(FOLDER / f"{EASY.get(name, name)}.toml")


@cache
def dealt(name, seed=1):
    return deal(load(SAMPLE) if name == "sample" else builtin(name), seed, ENGINE)


def edited(folder, old, new, source=SAMPLE):
    text = source.read_text(encoding="utf-8")
    assert old in text
    path = folder / "edited.toml"
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return path
