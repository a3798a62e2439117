import numpy as np
import pytest

from gridleeway.core.training.content.file import builtins, load
from gridleeway.core.training.learner.exercise import Exercise, ghost_request
from support.drills import ENGINE, FIXTURES, builtin
from support.oracle import worst_excess


def exercise_of(step):
    request = step.grid.request()
    ghost = ghost_request(request) and ENGINE.section(ghost_request(request)).restriction
    return Exercise(step, ENGINE.section(request), ghost), ENGINE.section(request)


@pytest.mark.parametrize(
    "name", [item.name for item in builtins() if item.kind == "lesson" and item.grid.model == "paper"]
)
def test_every_step_waits_and_can_be_done(name):
    for step in builtin(name).steps:
        exercise, section = exercise_of(step)
        if step.wait != "certified":
            assert not exercise.move(exercise.marker or section.base).done
        assert exercise.solve().done
        if step.wait != "curve":
            unsafe = worst_excess(section, exercise.solution.points[-1]) > 1e-6
            assert unsafe == (step.wait in ("violated", "unsolved"))


def test_a_blocked_line_has_safe_ends_and_an_unsafe_middle():
    exercise, section = exercise_of(builtin("lesson-4-between").steps[0])
    line = np.linspace(exercise.start, exercise.solution.points[-1], 3)
    assert [worst_excess(section, point) > 0 for point in line] == [False, True, False]


def test_a_detour_refuses_the_straight_leg_and_goes_on_from_the_trail():
    exercise, _ = exercise_of(builtin("lesson-4-between").steps[1])
    refused = exercise.move(exercise.target)
    assert (refused.done, refused.trail) == (False, (exercise.start,))
    assert refused.exit.limit.label in refused.remark
    assert [exercise.move(point).done for point in exercise.solution.points][-1]


def test_the_way_back_to_security_starts_at_a_point_that_is_not_secure():
    exercise, _ = exercise_of(load(FIXTURES / "version3.lesson.toml").steps[2])
    assert exercise.move(exercise.marker).remark.startswith("If 9-14 trips")


def test_a_miss_is_explained():
    steps = builtin("lesson-1-picture").steps
    (blue, section), (edge, _) = exercise_of(steps[1]), exercise_of(steps[4])
    assert "is proved safe" in blue.move(section.base).remark
    assert "breaks Vmin bus 5" in blue.move((-350, -80)).remark
    assert "no solution" in blue.move((2000, 2000)).remark
    assert "closer" in edge.move(section.base).remark
    assert edge.move((180, -440)).remark == "Too far. That point breaks Vmin bus 7."
