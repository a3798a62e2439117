from dataclasses import replace

import numpy as np
import pytest
import shapely

from gridleeway.core.section.engine import Engine
from gridleeway.core.training.content.file import builtins
from gridleeway.core.training.drills import call, ride
from gridleeway.core.training.drills.deal import deal, naive_run, reference_run
from gridleeway.core.training.drills.debrief import debrief_run
from gridleeway.core.training.drills.hint import advice
from gridleeway.core.training.drills.score import FAILED_MOST, score_calls, score_run
from gridleeway.core.training.simulation.run import Run
from gridleeway.core.training.simulation.scenario import TICKS_PER_SECOND
from support.drills import builtin, dealt
from support.oracle import worst_excess

# `drill check` plays those of the operator's model, which take longer.
MOVING = [
    item.name
    for item in builtins()
    if item.kind in ("steer", "restore", "ride") and item.grid.model == "paper"
]


def questions_of(scenario):
    return [call.question(scenario.grid, scenario.task.start, point) for point in scenario.task.points]


@pytest.mark.parametrize("name", MOVING)
@pytest.mark.slow
def test_the_reference_passes_and_doing_nothing_or_going_straight_fails(name):
    scenario = dealt(name, 2)
    best = reference_run(scenario)
    assert (score_run(best, best).passed, score_run(best, best).total) == (True, 100)
    for run in (Run.played(scenario, ()), naive_run(scenario)):
        assert not score_run(run, best).passed
        assert score_run(run, best).total <= FAILED_MOST


@pytest.mark.parametrize("kind", ["steer", "restore", "ride"])
def test_pypower_agrees_with_the_verdicts_along_a_run(kind):
    scenario = dealt(kind)
    seen = set()
    for run in (reference_run(scenario), naive_run(scenario)):
        for moment in run.moments[:: len(run.moments) // 7]:
            excess = worst_excess(scenario.grid.section, moment.point)
            if abs(excess) > 1e-3:
                assert moment.outside == (excess > 0)
                seen.add(moment.outside)
    assert seen == {True, False}


def test_no_ramp_is_fast_enough_to_jump_a_violation():
    scenario = dealt("sample")
    run = naive_run(replace(scenario, task=replace(scenario.task, ramp=1e6)))
    assert (run.ending, run.now.tick) == ("arrived", 1)
    assert worst_excess(scenario.grid.section, run.now.point) < 0
    assert not score_run(run, reference_run(scenario)).passed


def test_the_ramp_limits_each_axis_and_the_view_limits_the_set_point():
    run = Run(dealt("sample"))
    run.advance((1e6, 80), TICKS_PER_SECOND)
    assert run.now.point == pytest.approx((-150 + 40, 80))
    assert run.now.order == (350, 80)


def test_the_learner_cannot_move_the_axis_that_drifts():
    scenario = dealt("ride")
    idle, meddling = (
        Run.played(scenario, (), 40),
        Run.played(scenario, ((0, (0, scenario.task.start[1])),), 40),
    )
    assert meddling.now.point == idle.now.point != scenario.task.start
    assert meddling.now.moved == 0


def test_a_run_is_the_same_tick_by_tick_as_when_replayed():
    scenario, live = dealt("sample"), Run(dealt("sample"))
    for tick in range(60):
        live.advance((-100 + 7 * (tick // 9), 60 - tick // 4))
    again = Run.played(scenario, tuple(live.orders), 60)
    assert [(m.point, m.verdict) for m in again.moments] == [(m.point, m.verdict) for m in live.moments]


def test_waste_delay_and_hints_cost_points_but_not_the_pass():
    scenario = dealt("restore")
    best = reference_run(scenario)
    ((_, aim),), start = best.orders, np.array(scenario.task.start)
    late = score_run(Run.played(scenario, ((100, aim),)), best)
    wasteful = score_run(Run.played(scenario, ((0, tuple(start + 1.4 * (aim - start))),)), best)
    for score, lacking in ((late, "Speed"), (wasteful, "Economy")):
        assert score.passed
        assert [part.name for part in score.parts if part.earned < part.possible] == [lacking]
    assert (score_run(best, best, hints=2).total, score_run(best, best, hints=2).passed) == (90, True)


def test_a_meter_stays_once_its_limit_is_mended():
    moments = reference_run(dealt("restore-night-shift")).moments
    broken = {reading.limit for reading in moments[0].meters if reading.margin < 0}
    assert broken and broken <= {reading.limit for reading in moments[-1].meters}


def test_a_collapse_ends_the_run_with_nothing():
    debrief = debrief_run(Run.played(dealt("sample"), ((0, (-200, -60)),)))
    assert (debrief.score.total, debrief.score.passed) == (0, False)
    assert [event.limit.kind for event in debrief.events] == ["v", "solvability"]


def test_the_debrief_says_which_limit_broke_when_and_why():
    scenario = dealt("sample")
    (event,) = debrief_run(naive_run(scenario)).events
    assert event.limit.label == "Vmax bus 2"
    before = np.subtract(event.point, (40 / TICKS_PER_SECOND, 0))
    assert (
        worst_excess(scenario.grid.section, before) < 1e-6 < worst_excess(scenario.grid.section, event.point)
    )
    assert "On your order, the net export at bus 2 rose." in event.text
    assert "take off reactive support at bus 2" in event.text
    assert "With the drift, the load at bus 2" in debrief_run(naive_run(dealt("ride"))).events[0].text
    assert "tripped" in debrief_run(naive_run(dealt("restore"))).events[0].text


@pytest.mark.parametrize("kind", ["steer", "restore", "ride"])
def test_following_the_hints_wins(kind):
    run = Run(dealt(kind))
    while not run.ending:
        run.advance(advice(run)[1] or run.now.point, TICKS_PER_SECOND)
    assert debrief_run(run).score.passed


def test_a_ride_hint_leads_back_inside_from_wherever_the_learner_is():
    scenario = dealt("ride")
    outside = next(moment for moment in naive_run(scenario).moments if moment.outside)
    run = Run.played(scenario, (), outside.tick)
    while not run.ending:
        run.advance(advice(run)[1] or run.now.point, TICKS_PER_SECOND)
    assert not any(moment.outside for moment in run.moments[len(run.moments) // 2 :])


@pytest.mark.parametrize("name", [name for name in MOVING if name.startswith("ride")])
def test_a_ride_needs_moves_both_ways(name):
    scenario = dealt(name, 2)
    steps = np.diff([order[scenario.controls[0]] for _, order in ride.reference(scenario)])
    assert steps.min() < 0 < steps.max()


def test_the_ride_reference_glides():
    levels = [moment.point[1] for moment in reference_run(dealt("ride")).moments]
    steps = np.diff(levels).reshape(-1, TICKS_PER_SECOND)
    assert np.ptp(steps, axis=1).max() < 1e-6 < np.abs(steps).max()


@pytest.mark.parametrize("kind", ["call", "steer", "restore", "ride"])
def test_no_shape_that_other_threads_can_reach_is_prepared(kind):
    grid = dealt(kind).grid
    shapes = grid.area.shape, grid.area.inner, grid.true_set.feasible, grid.section.feasible
    assert not shapely.is_prepared(shapes).any()


def test_calls_are_marked_as_pypower_would():
    scenario = dealt("call")
    section, start, questions = scenario.grid.section, np.array(scenario.task.start), questions_of(scenario)
    assert sum(asked.safe for asked in questions) == len(questions) / 2
    for asked in questions:
        assert asked.safe == (worst_excess(section, asked.point) < 0)
        assert worst_excess(section, start + 0.96 * (asked.exit.point - start)) < 0
        assert worst_excess(section, asked.exit.point) > 0
        assert asked.exit.limit in call.choices(scenario.grid)


def test_right_calls_pass_and_always_saying_safe_does_not():
    questions = questions_of(dealt("call"))
    right = [asked.answer for asked in questions]
    assert (score_calls(questions, right).total, score_calls(questions, right).passed) == (100, True)
    assert not score_calls(questions, [answer._replace(safe=True) for answer in right]).passed
    assert score_calls(questions, []).total == 0


@pytest.mark.parametrize("kind", ["call", "steer", "restore", "ride"])
def test_a_seed_repeats_a_drill_and_another_varies_it(kind):
    assert deal(builtin(kind), 1, Engine()).task == dealt(kind).task != dealt(kind, 2).task
