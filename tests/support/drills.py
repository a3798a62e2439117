"""Drills to test with. One engine and one deal of each serve a whole process."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge

from gridleeway.core.section.engine import Engine
from gridleeway.core.training.content.file import FOLDER, load
from gridleeway.core.training.drills.deal import deal
from support.contingency_oracle import After, Before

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


def broken_in_pypower(scenario, moment, *outages):
    """Each broken limit's excess after the trip and these outages. The actions are put in the tables here."""
    drill, section = scenario.drill, scenario.intact.section
    case = section.base_point.case
    bus, gen, branch, opened = case.bus.copy(), case.gen.copy(), case.branch.copy(), []
    for action in (*drill.grid.actions, *(drill.offers[at].action for at in moment.taken)):
        numbers = [int(number) for number in action.element.split("-")]
        if action.kind == "vg":
            gen[gen[:, ge.GEN_BUS] == numbers[0], ge.VG] = action.value
        elif action.kind == "shunt":
            bus[bus[:, bu.BUS_I] == numbers[0], bu.BS] = action.value
        elif action.kind == "tap":
            branch[(branch[:, [br.F_BUS, br.T_BUS]] == numbers).all(axis=1), br.TAP] = action.value
        else:
            opened.append(action.element)
    acted = SimpleNamespace(case=replace(case, bus=bus, gen=gen, branch=branch))
    before = Before(SimpleNamespace(request=section.request, base_point=acted))
    after = After(before, ",".join([scenario.task.trip, *opened, *outages]))
    return after.broken(np.subtract(moment.point, section.base))
