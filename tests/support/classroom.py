"""An instructor's exam on a case of their own, and a learner who sits it."""

import shutil
from itertools import count

from gridleeway.core.case.builtin import BUILTINS
from gridleeway.core.training.drills.deal import reference_run

EXAM = """
version = 3
kind = "secure"
title = "End of term"
brief = "A line is about to trip."
objectives = ["Use the capacitor before shedding load"]
exam = true
seconds = 15
trips = ["6-13"]
contingencies = ["6-12", "4-9"]

[[action]]
set = "shunt:14=8"
cost = 4

[grid]
case = "own.m"
model = "operator"
axes = ["pf:13", "pf:14"]
view = [-60, -40, 0, 0]
criteria = { band = "normal" }
"""


def set_exam(folder):
    folder.mkdir(parents=True)
    shutil.copy(BUILTINS["ieee14"].path, folder / "own.m")
    (folder / "exam.toml").write_text(EXAM)
    return folder / "exam.toml"


def play_the_reference(session):
    best = reference_run(session.snapshot.scenario)
    for _, offer in best.switchings:
        session.take(offer)
    session.advance(best.now.point, best.scenario.ticks)
    return session.snapshot.attempt


def first_unused(seeds):
    """In place of `fresh_seed`, so that a test is dealt the same each time."""
    return next(seed for seed in count(1) if seed not in seeds)
