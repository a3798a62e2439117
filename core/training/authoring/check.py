"""Showing that a lesson can be done and a drill won, by playing them."""

from dataclasses import replace

from ...errors import GridleewayError
from ...progress import Progress, silent
from ...section.engine import Engine
from .. import words
from ..content.keys import prefixed
from ..content.model import Drill, Lesson, LessonStep
from ..drills import call
from ..drills.deal import deal, naive_run, reference_run
from ..drills.score import score_calls, score_run, ticks_taken
from ..learner.exercise import Exercise, ghost_request
from ..simulation.scenario import TICKS_PER_SECOND


def check(item: Lesson | Drill, seed: int, engine: Engine, progress: Progress = silent) -> str:
    """What was shown, in a few words. Raises `GridleewayError` with the key at fault."""
    if isinstance(item, Lesson):
        for at, step in enumerate(item.steps, 1):
            with prefixed(f"step {at}"):
                _check_step(step, engine, progress)
        return f"all {len(item.steps)} steps can be done"
    # Dealing passes over a trip that is of no use, and its author should hear of it.
    for trip in item.trips if len(item.trips) > 1 else ():
        deal(replace(item, trips=(trip,)), seed, engine, progress)
    scenario = deal(item, seed, engine, progress)
    if item.kind == "call":
        task = scenario.task
        questions = [call.question(scenario.grid, task.start, point, progress) for point in task.points]
        answers = [asked.answer for asked in questions]
        best = score_calls(questions, answers)
        lazy = score_calls(questions, [answers[0]] * len(answers))
        return f"the reference scores {best.total}; giving one answer to all scores {lazy.total}"
    run = reference_run(scenario, progress)
    naive = "the straight line" if item.kind == "steer" else "doing nothing"
    outcome = "passes" if score_run(naive_run(scenario, progress), run).passed else "fails"
    taken = f" in {ticks_taken(run) / TICKS_PER_SECOND:.1f} of" if item.kind != "ride" else " over"
    return (
        f"the reference scores {score_run(run, run).total}, "
        f"moving {words.amount(run.now.moved)} {scenario.unit}{taken} {item.seconds:g} s; {naive} {outcome}"
    )


def _check_step(step: LessonStep, engine: Engine, progress: Progress) -> None:
    request = step.grid.request(progress)
    earlier = ghost_request(request)
    ghost = engine.section(earlier, progress).restriction if earlier else None
    if not Exercise(step, engine.section(request, progress), ghost, progress).solve().done:
        raise GridleewayError("'wait': The engine's own solution does not do what the step asks.")
