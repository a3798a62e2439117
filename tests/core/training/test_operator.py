"""Lessons and drills in the operator's model, with the reserve and transfers."""

from dataclasses import replace
from itertools import product

import pytest

from gridleeway.core import GridleewayError, load_case, probe
from gridleeway.core.case import columns as col
from gridleeway.core.case.write import case_text
from gridleeway.core.network.criteria import NORMAL, Criteria
from gridleeway.core.network.limits import KINDS, Limit
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.section.request import parse_request
from gridleeway.core.section.transfers import parse_axis
from gridleeway.core.study.model import Study
from gridleeway.core.training import words
from gridleeway.core.training.authoring.author import Choices, make_drill
from gridleeway.core.training.authoring.check import check
from gridleeway.core.training.content.file import load
from gridleeway.core.training.drills.deal import deal, naive_run, rebuild
from gridleeway.core.training.drills.debrief import debrief_run
from gridleeway.core.training.drills.hint import advice
from gridleeway.core.training.learner.attempts import load_attempt
from gridleeway.core.training.simulation.run import Run
from gridleeway.core.training.simulation.scenario import Task
from support.drills import ENGINE, FIXTURES, builtin, dealt, edited

DRILL = FIXTURES / "version2.drill.toml"
SHARED = ("axes", "limits", "base", "model", "balance")


def made(folder, kind, request):
    choices = Choices(kind, "Title", "Act.", seconds=30)
    return make_drill(Study(request), ENGINE.section(request), choices, folder / "made.toml", ENGINE)


def driven_to(request, target):
    """A run that heads straight from the base point for a target."""
    section, drill = ENGINE.section(request), builtin("steer")
    view, choices = section.view.padded(0.5), {key: getattr(request, key) for key in SHARED}
    drill = replace(drill, seconds=10, grid=replace(drill.grid, case_text=case_text(request.case), **choices))
    return naive_run(rebuild(drill, Task(view, section.base, view.extent.max() / 4, target), ENGINE))


def test_the_version_2_samples_take_the_models_defaults_and_can_be_done():
    drill, lesson = load(DRILL), load(FIXTURES / "version2.lesson.toml")
    expected = parse_request(load_case("wscc9"), "2/pf:5,3/pf:7", model="operator", criteria=NORMAL)
    assert drill.grid.request() == expected
    assert [step.grid.balance for step in lesson.steps] == ["reserve", "3"]
    assert "the reference scores 100" in check(drill, 1, ENGINE, seeds=1).summary
    assert check(lesson, 1, ENGINE).summary == "all 2 steps can be done"


def test_a_version_2_attempt_replays_to_its_recorded_result(tmp_path):
    attempt = load_attempt(FIXTURES / "version2.attempt.json")
    run = Run.played(rebuild(attempt.read(tmp_path), attempt.task, ENGINE), attempt.orders)
    assert (run.ending, debrief_run(run).score.total) == ("restored", attempt.score)


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ('"operator"', '"dc"', "grid.model"),
        ("model =", 'balance = "all"\nmodel =', "grid.balance"),
        ("model =", 'balance = "2"\nmodel =', "grid.balance.*on an axis"),
        ("2/pf:5", "gen:area:9/5", "grid.axes.*no area 9"),
    ],
)
def test_a_mistake_is_named_by_its_key(tmp_path, old, new, key):
    with pytest.raises(GridleewayError, match=key):
        check(load(edited(tmp_path, old, new, DRILL)), 1, ENGINE)


@pytest.mark.parametrize(
    ("kind", "axes", "choices"),
    [
        ("call", "2/5,7", {}),
        ("steer", "2,q:5", {"limits": "v,angle,q", "band": "1%", "balance": "slack"}),
        ("restore", "pf:9,2/pf:5", {"balance": "1:30+3:70", "base": "auto"}),
        ("ride", "pf:5,pf:7", {}),
    ],
)
def test_each_kind_is_made_from_a_view_and_keeps_its_choices(tmp_path, kind, axes, choices):
    request = parse_request(load_case("wscc9"), axes, model="operator", criteria=NORMAL, **choices)
    assert made(tmp_path, kind, request) == load(tmp_path / "made.toml")
    assert load(tmp_path / "made.toml").grid.request() == request


@pytest.mark.parametrize(
    ("kind", "choices"),
    [
        ("restore", {}),
        ("restore", {"criteria": Criteria("C", (0.92, 1.08), 0.07)}),
        ("call", {"outages": ["5-6"], "actions": ["vg:2=1.02"]}),
        ("call", {"monitoring": Monitoring((100, 345), (1,), ignored=("Vmin bus 5",))}),
    ],
)
def test_a_drill_keeps_the_criteria_monitoring_and_actions_of_its_view(tmp_path, kind, choices):
    request = parse_request(load_case("wscc9"), "2/5,7", model="operator", **choices)
    assert made(tmp_path, kind, request).grid.request() == request


@pytest.mark.slow
def test_a_ride_is_dealt_where_most_drifts_need_no_move(tmp_path):
    drill = made(tmp_path, "ride", parse_request(load_case("wscc9"), "pf:9,pf:7", model="operator"))
    assert naive_run(deal(replace(drill, seconds=60), 8, ENGINE)).now.seconds_outside > 2


def test_a_read_only_drill_is_refused(tmp_path):
    (path := tmp_path / "made.toml").write_text("kept")
    path.chmod(0o444)
    with pytest.raises(GridleewayError, match="read-only"):
        made(tmp_path, "call", parse_request(replace(load_case("wscc9"), name="mine"), "5,7"))
    assert list(tmp_path.iterdir()) == [path]


def test_every_limit_has_its_physics():
    limits = [Limit(kind, 1, side) for kind, side in product((*KINDS, "solvability"), ("upper", "lower"))]
    limits.remove(Limit("flow", 1, "lower"))
    assert all(map(words.physics, [*limits, Limit("solvability", "nose")]))
    assert "reserve" in words.physics(Limit("p", "reserve:4", "upper"))


def test_hints_and_places_speak_of_transfers():
    assert "lower the transfer from bus 2 to bus 5 by" in advice(Run(deal(load(DRILL), 1, ENGINE)))[0]
    assert words.where(parse_axis("gen:area:1/load:zone:2")) == "from area 1 generation to zone 2 load"
    assert dealt("ride").place((-50, 2)) == "50.0 MW of load at bus 2, 2.0 MVAr of reactive support at bus 2"


def test_a_debrief_names_the_reserve_and_the_relaxed_limits():
    case = load_case("wscc9")
    bus = case.bus.copy()
    bus[1, col.VMAX] = 0.99
    request = parse_request(replace(case, bus=bus), "2/5,7", model="operator", limits="v,p")
    debrief = debrief_run(driven_to(request, (0, 100)))
    assert debrief.events[0].limit.label == "Downward reserve"
    assert (
        "cannot back down any further. To relieve it, lower the net export at bus 7" in debrief.events[0].text
    )
    assert "Downward reserve" in [meter.limit.label for meter in debrief.moments[-1].meters]
    assert debrief.summary.endswith("Relaxed to fit the file's dispatch: Vmax bus 2.")


def test_a_debrief_tells_a_limit_induced_collapse_from_a_nose():
    request = parse_request(
        load_case("wscc9"), "5,7", model="operator", limits="q,v", band="0.5,1.2", balance="slack"
    )
    section = ENGINE.section(request)
    curve = next(curve for curve in section.curves if curve.limit.kind == "solvability" and curve.limit.side)
    beyond = tuple(section.base + 1.05 * (curve.points[len(curve.points) // 2] - section.base))
    last = debrief_run(driven_to(request, beyond)).events[-1]
    assert last.limit == probe(section, beyond).collapse == curve.limit
    assert last.text.startswith("Limit-induced collapse, Qmax")
