"""Showing that a lesson can be done, and that a drill can be won but not blindly, by playing them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...errors import GridleewayError
from ...parallel import cores
from ...progress import Progress, silent
from ...screening.executors import local_pool
from ...section.engine import Engine
from ...wording import counted, upper_first
from .. import words
from ..content.file import FOLDER, SUFFIX
from ..content.keys import prefixed
from ..content.model import Drill, Lesson, LessonStep
from ..drills.blind import blind_winners, constant_winners
from ..drills.deal import Dealt, deal_on
from ..drills.score import score_calls, score_run, ticks_taken
from ..learner.exercise import Exercise, ghost_request
from ..simulation.grids import Grids

SEEDS = 8  # on which the blind strategies are played
MOSTLY = 0.75
MOST_WORKERS = 4  # more would take longer to start than they save


@dataclass(frozen=True)
class Checked:
    summary: str  # what was shown, in a few words
    warnings: tuple[str, ...] = ()  # sentences

    def __str__(self) -> str:
        return self.summary


def check(
    item: Lesson | Drill, seed: int, engine: Engine, progress: Progress = silent, seeds: int = SEEDS
) -> Checked:
    """Raises `GridleewayError` with the key at fault. For a built-in drill, a warning is such a fault."""
    if isinstance(item, Lesson):
        for at, step in enumerate(item.steps, 1):
            with prefixed(f"step {at}"):
                _check_step(step, engine, progress)
        return Checked(f"all {len(item.steps)} steps can be done")
    grids = Grids(item, None, engine, progress)
    deals = [deal_on(grids, item, seed + at, progress) for at in range(seeds)]
    # Dealing passes over a trip that is of no use, and its author should hear of it.
    for trip in item.trips:
        if all(dealt.scenario.task.trip != trip for dealt in deals):
            deal_on(grids, replace(item, trips=(trip,)), seed, progress)
    passes = Counter(name for dealt in deals for name in _winners(dealt, progress))
    warnings = [
        f"{upper_first(name)} passes {count} of {seeds} seeds, so a pass shows no skill."
        for name, count in passes.most_common()
        if 2 * count > seeds
    ]
    if item.offers and not any(dealt.reference and dealt.reference.now.taken for dealt in deals):
        warnings.append("The reference takes none of the actions: they do not help, or they cost too much.")
    firsts = Counter(asked.exit.limit for dealt in deals for asked in dealt.questions)
    warnings += [
        f"{limit.label} goes first in {count} of {firsts.total()} calls, so naming it shows no skill."
        for limit, count in firsts.items()
        if count > MOSTLY * firsts.total()
    ]
    if warnings and item.grid.folder == FOLDER:
        raise GridleewayError(warnings[0])
    most = max(passes.values(), default=0)
    blind = f"a blind strategy passes at most {most}" if most else "no blind strategy passes any"
    return Checked(f"{_reference_in_words(deals[0])}; {blind} of {seeds} seeds", tuple(warnings))


def check_all(items: Sequence[Lesson | Drill], seed: int) -> Iterator[Checked]:
    """In their order. Several are checked on all cores."""
    if len(items) == 1 or cores() == 1:
        yield from (_check_named(item, seed) for item in items)
        return
    with local_pool(min(cores(), MOST_WORKERS)) as pool:
        for future in [pool.executor.submit(_check_named, item, seed) for item in items]:
            yield future.result()


def _check_named(item: Lesson | Drill, seed: int) -> Checked:
    with prefixed(item.name + SUFFIX):
        return check(item, seed, Engine())


def _winners(dealt: Dealt, progress: Progress) -> Iterator[str]:
    scenario, best, questions = dealt
    return blind_winners(scenario, best, progress) if best else constant_winners(scenario, questions)


def _reference_in_words(dealt: Dealt) -> str:
    scenario, run, questions = dealt
    if run is None:
        return f"the reference scores {score_calls(questions, [asked.answer for asked in questions]).total}"
    clock = scenario.duration(scenario.ticks)
    taken = f"in {scenario.duration(ticks_taken(run))} of" if scenario.drill.kind != "ride" else "over"
    actions = f"taking {counted(len(run.now.taken), 'action')} and " if run.now.taken else ""
    return (
        f"the reference scores {score_run(run, run).total}, "
        f"{actions}moving {words.amount(run.now.moved)} {scenario.unit} {taken} {clock}"
    )


def _check_step(step: LessonStep, engine: Engine, progress: Progress) -> None:
    request = step.grid.request(progress)
    earlier = ghost_request(request)
    ghost = engine.section(earlier, progress).restriction if earlier else None
    if not Exercise(step, engine.section(request, progress), ghost, progress).solve().done:
        raise GridleewayError("'wait': The engine's own solution does not do what the step asks.")
