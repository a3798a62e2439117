import csv
import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gridleeway.core.training.content.file import FOLDER
from gridleeway.core.training.drills import call
from gridleeway.core.training.drills.deal import reference_run
from gridleeway.core.training.learner import session
from gridleeway.core.training.learner.attempts import load_attempt, load_attempts, save_attempt
from gridleeway.core.training.simulation.scenario import TICKS_PER_SECOND
from gridleeway.gui.plot.network_view import OUT
from gridleeway.gui.process.worker import Worker
from gridleeway.gui.process.writes import file_writer
from gridleeway.gui.training.debrief.report import pages_of
from gridleeway.gui.training.drill import clock
from gridleeway.gui.training.library import make_dialog, marking
from support.classroom import first_unused, set_exam
from support.drills import EASY, FIXTURES, SAMPLE, dealt, edited
from support.raw_files import EXAMPLE
from support.window import LEFT, SlowDisk


class Learner:
    """At the real training window, with the clock in the test's hands."""

    def __init__(self, user):
        self.user = user
        user.window.menus.actions["Lessons and Drills"].trigger()
        self.window = user.window.training.window
        self.drill, self.lesson = self.window.drill, self.window.lesson
        self.settle()

    def settle(self):
        workers = [file_writer(), *self.window.findChildren(Worker)]
        self.user.until(lambda: self.lesson.controller.settled and not any(worker.busy for worker in workers))
        self.window.grab()

    def press(self, button):
        assert button.isEnabled() and button.isVisible()
        button.click()
        self.settle()

    def begin(self, name, aids=None):
        catalogue = self.window.catalogue
        catalogue.select(FOLDER, EASY.get(name, name))
        if aids:
            catalogue.aids.show_key(aids)
        self.press(catalogue.start)

    def click(self, point):
        chart = self.window.pages.currentWidget().plot.chart
        QTest.mouseClick(chart.viewport(), LEFT, pos=chart.position_of(point))
        self.settle()

    def wait(self, seconds):
        assert self.drill.clock.running
        self.drill.clock.tick(round(seconds * TICKS_PER_SECOND))
        self.settle()

    def follow_the_reference(self, kind):
        best = reference_run(dealt(kind))
        orders = best.orders
        if kind == "ride":  # it gives a set-point every tick, and a hand gives one a second
            orders = [(m.tick - TICKS_PER_SECOND, m.point) for m in best.moments[::TICKS_PER_SECOND][1:]]
        ends = [tick for tick, _ in orders[1:]] + [dealt(kind).ticks]
        for (tick, point), end in zip(orders, ends, strict=True):
            self.click(point)
            self.wait((end - tick) / TICKS_PER_SECOND)

    @property
    def result(self):
        return self.drill.debriefing.result.heading.text() if self.drill.debriefing.isVisible() else None

    @property
    def legend(self):
        return [key.name for key in self.drill.plot.legend.keys]

    @property
    def attempts(self):
        return load_attempts(self.window.store.attempts)[0]


@pytest.fixture
def learner(launch, remembering, monkeypatch):
    monkeypatch.setattr(clock, "TICK_MS", 10**9)
    learner = Learner(launch())
    QTest.keyClicks(learner.window.name, "Learner 1")
    return learner


def test_steering_straight_fails_and_the_way_round_passes(learner, answers, tmp_path):
    learner.begin("steer", "meters")
    assert "Feasible by power flow (true set)" not in learner.legend and not learner.drill.plot.picture.curves
    learner.click(dealt("steer").task.target)
    learner.wait(1)
    assert "Near a limit" in learner.legend
    learner.wait(44)
    assert learner.drill.bar.time_left.text() == "Debrief"
    assert learner.result.startswith("✕ Not passed")
    assert {"Feasible by power flow (true set)", "Reference", "Outside the limits"} <= set(learner.legend)
    (breach,) = learner.drill.debriefing.events
    QTest.mouseClick(breach, LEFT)
    assert "Vmax bus 5" in breach.heading.text()
    assert learner.drill.status.heading.text().endswith(" s  ✕ Violated: Vmax bus 5")

    answers["ask_save"] = tmp_path / "report.pdf"
    learner.press(learner.drill.debriefing.report)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")

    learner.press(learner.drill.debriefing.retry)
    learner.follow_the_reference("steer")
    assert learner.result.startswith("✓ Passed")
    assert learner.drill.status.heading.text().startswith("Your run ended")
    assert sorted(attempt.result for attempt in learner.attempts) == ["failed", "passed"]


def test_restoring_with_a_pause_a_hint_and_a_restart(learner):
    learner.begin("restore")
    page, start = learner.drill, dealt("restore").task.start
    learner.click((-10, -10))
    assert page.status.heading.text() == "Ready" and not page.clock.running
    learner.press(page.playing.start)
    learner.wait(1)
    assert page.snapshot.moments[-1].point == start
    assert "Violated" in page.status.heading.text() and "has tripped" in page.status.text.text()
    QTest.keyClick(page.plot.chart, Qt.Key.Key_Space)
    assert page.status.heading.text() == "Paused" and not page.clock.running

    learner.press(page.bar.restart)
    assert (page.snapshot.scenario.task.start, page.bar.time_left.text()) == (start, "30.0 s left")
    learner.press(page.playing.start)
    learner.press(page.bar.hint)
    assert page.playing.hint.isVisible() and not page.clock.running
    learner.press(page.bar.pause)
    learner.click(page.plot.overlay.sketch.aim)
    learner.press(page.bar.skip)
    assert learner.result.startswith("✓ Passed")
    assert 90 <= page.snapshot.attempt.score <= 95


@pytest.mark.slow
def test_riding_through_raises_alarms_and_can_be_won(learner):
    learner.begin("ride")
    page, alarms = learner.drill, []
    learner.press(page.playing.start)
    while not page.snapshot.moments[-1].outside:
        learner.wait(0.25)
        alarms.append(page.status.heading.text().split()[1])
    assert list(dict.fromkeys(alarms))[-3:] == ["Warning:", "Alarm:", "Violated:"]

    before = page.snapshot.moments[-1].point
    QTest.keyPress(page.plot.chart, Qt.Key.Key_Down)
    learner.wait(1)
    QTest.keyRelease(page.plot.chart, Qt.Key.Key_Down)
    learner.wait(1)
    assert page.snapshot.moments[-1].point[1] == pytest.approx(before[1] - dealt("ride").task.ramp)

    learner.press(page.bar.restart)
    learner.follow_the_reference("ride")
    assert learner.result.startswith("✓ Passed")


@pytest.mark.slow
def test_calling_every_point_and_exporting_the_results(learner, answers, tmp_path):
    learner.window.name.setText("<b>Learner 2</b>")
    learner.begin("call")
    side, scenario = learner.drill.calling, dealt("call")
    assert "Feasible by power flow (true set)" not in learner.legend and not side.call.isEnabled()
    halfway = side.meters.readings
    learner.click(scenario.task.start)
    assert side.meters.readings != halfway
    for point in scenario.task.points:
        answer = call.question(scenario.grid, scenario.task.start, point).answer
        (side.safe if answer.safe else side.unsafe).click()
        next(button for button in side.limits if button.text() == answer.limit).click()
        learner.press(side.call)
        if side.isVisible():  # the verdict goes to the list of calls, and not above the next question
            done = len(learner.drill.snapshot.called)
            assert learner.drill.status.heading.text() == f"Point {done + 1}: scout, then call"
            assert learner.drill.board.log.texts(1)[0].startswith(f"✓ Right: point {done} ")
    assert learner.result == "✓ Passed: 100 of 100"
    assert "Where the first limit goes" in learner.legend
    assert learner.drill.bar.detail.textFormat() == Qt.TextFormat.PlainText
    answers["ask_save"] = tmp_path / "report.pdf"
    learner.press(learner.drill.debriefing.report)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")

    learner.press(learner.drill.bar.back)
    results = learner.window.results
    learner.window.tabs.setCurrentWidget(results)
    answers["ask_save"] = tmp_path / "class.csv"
    learner.press(results.export)
    (row,) = csv.DictReader((tmp_path / "class.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["learner"], row["drill"], row["score"]) == ("<b>Learner 2</b>", EASY["call"], "100")
    learner.press(results.open)
    assert learner.result == "✓ Passed: 100 of 100"


def test_an_unfinished_run_is_resumed_by_its_own_learner_only(learner, launch):
    learner.begin("ride")
    learner.press(learner.drill.playing.start)
    learner.wait(3)
    later = Learner(launch())  # as after a crash: the first window was never closed
    later.window.tabs.setCurrentWidget(later.window.results)
    later.window.name.setText("Learner 2")
    assert not later.window.results.open.isEnabled()
    later.window.name.setText("Learner 1")
    assert later.window.results.open.isEnabled()
    later.window.name.setText("Learner 2")
    later.window.tabs.setCurrentWidget(later.window.catalogue)
    later.window.catalogue.select(FOLDER, EASY["ride"])
    assert not later.window.catalogue.resume.isVisible()
    later.window.name.setText("Learner 1")
    later.press(later.window.catalogue.resume)
    assert (later.drill.bar.time_left.text(), later.drill.status.heading.text()) == ("37.0 s left", "Paused")


@pytest.mark.parametrize("fails", [False, True])
def test_closing_the_program_waits_for_the_attempt_to_its_last_tick(learner, monkeypatch, fails):
    learner.begin("ride")
    learner.press(learner.drill.playing.start)
    learner.wait(0.5)
    if fails:
        learner.window.store.attempts.touch()  # a file, where the folder should be
    main = learner.user.window
    with SlowDisk(monkeypatch, (session, "save_attempt")):
        assert not main.close()
    learner.user.until(lambda: not learner.drill.runner.worker.backlog)
    assert main.isVisible() == ("not being kept" in learner.window.message.text()) == fails
    assert [attempt.seconds for attempt in learner.attempts] == ([] if fails else [0.5])


def test_a_failed_export_is_shown_after_later_ones_and_after_the_window_was_closed(
    learner, answers, monkeypatch, tmp_path
):
    window, paths = learner.window, [tmp_path / name for name in ("a.csv", "missing/b.csv", "c.csv")]
    window.results.export.setEnabled(True)
    with SlowDisk(monkeypatch, (marking, "load_attempts")):
        for path in paths:
            answers["ask_save"] = path
            window.results.export.click()
        window.close()
    learner.settle()
    assert [path.exists() for path in paths] == [True, False, True]
    assert window.message.isVisible() and "b.csv" in window.message.text()


def test_a_lesson_waits_for_each_step(learner):
    learner.begin("lesson-1-picture")
    page = learner.lesson
    for at in range(4):
        if at == 2:
            learner.press(page.bar.back)
            assert learner.window.catalogue.resume.text() == "Res&ume at Step 3"
            learner.press(learner.window.catalogue.resume)
        assert page.at == at and not page.next.isEnabled()
        learner.click((550, 150))
        assert not page.next.isEnabled()
        learner.click(page.exercise.solution.points[-1])
        learner.press(page.next)
    learner.press(page.show_me)
    assert learner.attempts[0].result == "passed"  # without Finish
    learner.press(page.next)
    assert learner.window.home.isVisible() and learner.window.catalogue.current.name == "lesson-2-nose"
    assert [(attempt.result, attempt.hints) for attempt in learner.attempts] == [("passed", 1)]


@pytest.mark.slow
def test_an_exam_is_set_sat_and_marked(learner, answers, tmp_path, monkeypatch):
    monkeypatch.setattr(session, "fresh_seed", first_unused)
    window, page = learner.window, learner.drill
    window.offer(set_exam(tmp_path / "handout"))
    learner.settle()
    assert not (window.catalogue.seed.isVisible() or window.catalogue.aids.isVisible())
    learner.press(window.catalogue.start)
    learner.press(page.bar.back)
    assert not window.catalogue.resume.isVisible()
    shutil.rmtree(window.store.attempts)  # to hide that start
    learner.press(window.catalogue.start)
    assert "Exam, try 2" in page.bar.detail.text() and not page.board.log.rowCount()
    learner.press(page.playing.start)
    learner.wait(0.5)
    assert not (page.bar.hint.isVisible() or page.bar.restart.isVisible())
    assert page.bar.time_left.text() == "29:00 min left"
    assert "Not secure" in page.status.heading.text() or "Violated" in page.status.heading.text()

    best, (capacitor,) = reference_run(page.snapshot.scenario), page.playing.offers.buttons
    learner.press(page.bar.pause)
    learner.click((-2, -2))
    page.clock.take(0)
    learner.settle()
    assert (page.clock.order, page.snapshot.pending) == (best.scenario.task.start, frozenset())
    assert not capacitor.isEnabled()
    learner.user.until(lambda: OUT in page.board.diagram.branch_stress)
    assert page.board.diagram.isVisible() and page.board.log.isVisible()
    assert page.board.log.texts(1)[0] == f"✕ Branch {best.scenario.task.trip} tripped"

    learner.press(page.bar.pause)
    learner.press(capacitor)
    learner.click((-2, -2))
    assert page.order.heading.text().startswith("Your order: shed ")
    learner.wait(0.05)
    learner.click([value + 0.3 for value in best.now.point])
    learner.press(page.bar.skip)
    assert learner.result.startswith("✓ Passed") and not page.debriefing.retry.isVisible()
    said = pages_of(page.snapshot.attempt, page.snapshot.debrief).figures[0].texts
    assert {"• Use the capacitor before shedding load", "Signature"} <= {text.get_text() for text in said}

    answers["ask_open"] = str(tmp_path / "handed in.json")
    answers["ask_save"] = tmp_path / "handed in.json"
    learner.press(page.bar.keep)
    result = learner.result
    shutil.rmtree(tmp_path / "handout")
    window.name.setText("Instructor")
    window.ask_open()
    learner.settle()
    assert learner.result == result and not page.debriefing.doubt.isVisible()


def test_results_come_in_by_themselves_and_the_csv_has_them_as_listed(learner, answers, tmp_path):
    window, results = learner.window, learner.window.results
    honest = load_attempt(FIXTURES / "version1.attempt.json")
    results._poll.setInterval(20)
    window.tabs.setCurrentWidget(results)
    learner.settle()
    save_attempt(
        replace(honest, learner="Learner 10", id="a", score=99, result="passed"), window.store.attempts
    )
    save_attempt(honest, window.store.attempts / "desk 1")
    learner.user.until(lambda: sorted(results.table.texts(8)) == ["✓ Confirmed", "✕ Mismatch: file says 99"])
    results.table.horizontalHeader().sectionClicked.emit(0)
    assert results.table.texts(0) == ["Learner 1", "Learner 10"]
    assert results.table.texts(1) == ["Über the bend (old rule)"] * 2
    results.table.setCurrentCell(1, 0)
    assert "replays as failed with 35" in results.doubt.text.text()

    results._poll.stop()
    save_attempt(replace(honest, learner="Learner 2", id="b"), window.store.attempts)  # as the dialog is open
    answers["ask_save"] = tmp_path / "class.csv"
    learner.press(results.export)
    rows = list(csv.DictReader((tmp_path / "class.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["learner"] for row in rows] == results.table.texts(0) == [f"Learner {n}" for n in (1, 2, 10)]
    assert [rows[2][key] for key in ("result", "score", "recorded_score", "check")] == [
        "failed",
        "35",
        "99",
        "mismatch",
    ]
    assert results.table.currentRow() == 2
    learner.user.choose(results.kind, "drill")
    assert [results.table.texts(at) for at in (1, 2, 6)] == [["3"], ["0"], ["✕ Mismatch"]]


def test_an_opened_drill_stays_listed_until_it_is_removed(learner, launch, tmp_path):
    for name in ("kept, for now.toml", "lost.toml"):
        learner.window.offer(shutil.copy(SAMPLE, tmp_path / name))
    (tmp_path / "lost.toml").unlink()
    later = Learner(launch())
    assert [item.name for item in later.window.store.contents.own] == ["kept, for now"]
    assert "lost.toml" in later.window.problems.text.text()
    later.press(later.window.forget)
    later.window.catalogue.select(tmp_path, "kept, for now")
    later.press(later.window.catalogue.remove)
    assert not later.window.store.contents.own and not later.window.problems.isVisible()


def test_a_name_is_asked_for_and_bad_files_are_explained(learner, answers, tmp_path):
    window = learner.window
    window.name.clear()
    learner.begin("steer")
    assert window.home.isVisible() and "name" in window.message.text()
    window.name.setText("Learner 1")
    answers["ask_open"] = str(edited(tmp_path, "level = 2", "level = 9"))
    window.ask_open()
    learner.settle()
    assert "'level'" in window.problems.text.text()
    answers["ask_open"] = str(edited(tmp_path, "ramp = 40", "ramp = 1"))
    window.ask_open()
    learner.settle()
    assert not window.problems.isVisible()
    learner.press(window.catalogue.start)
    assert "'ramp'" in learner.drill.plot.message


def test_a_drill_is_made_from_the_view_and_offered(user, answers, tmp_path, monkeypatch):
    monkeypatch.setattr(make_dialog, "SETTLE_MS", 0)
    user.do("Make a Drill from This View")
    dialog = user.window.findChild(make_dialog.MakeDialog)
    user.choose(dialog.kind, "steer")
    user.until(lambda: "straight line is safe" in dialog.verdict.text.text())
    assert not dialog.save.isEnabled() and "'grid'" not in dialog.verdict.text.text()
    user.choose(dialog.kind, "call")
    dialog.title.setText("Morning class")
    user.until(dialog.save.isEnabled)
    answers["ask_save"] = tmp_path / "morning.toml"
    with SlowDisk(monkeypatch, (make_dialog, "make_drill")):
        dialog.save.click()
        assert not dialog.close()
    user.until(lambda: (window := user.window.training.window) and window.catalogue.current)
    assert user.window.training.window.catalogue.current.title == "Morning class"


def test_a_drill_on_an_imported_case_says_what_is_frozen_and_has_room_for_its_orders(learner, tmp_path):
    shutil.copy(EXAMPLE, tmp_path / "own.raw")
    (tmp_path / "tie.toml").write_text(
        'version = 3\nkind = "restore"\ntitle = "Tie"\nbrief = "A tie trips."\ntrips = ["204-303#2"]\n'
        '[grid]\ncase = "own.raw"\nmodel = "operator"\n'
        'axes = ["gen:area:1/load:area:3", "gen:area:2/load:area:3"]\n'
    )
    learner.window.offer(tmp_path / "tie.toml")
    learner.settle()
    learner.press(learner.window.catalogue.start)
    drill = learner.drill
    assert "Imported with 3 approximations" in drill.provisos.text()
    learner.press(drill.playing.start)
    height = drill.order.height()
    learner.click((-150, -150))
    learner.wait(0.1)
    assert drill.order.heading.text().count("HIGHLAND") == 1 and drill.order.height() == height
    for label in (drill.order.heading, drill.order.text):
        room = label.fontMetrics().boundingRect(label.rect(), Qt.TextFlag.TextWordWrap, label.text())
        assert room.height() <= label.height()
