import threading

import pytest
from PySide6.QtCore import QObject

from gridleeway.core.errors import GridleewayError
from gridleeway.gui.process.worker import FAULT, Worker, stop_workers


@pytest.fixture
def worker(qapp):
    owner = QObject()
    yield Worker(owner)
    stop_workers(owner)


def endless(started):
    def work(progress):
        started.set()
        while True:
            progress("Spinning", 0.25)

    return work


def fail(error):
    def work(progress):
        raise error

    return work


def test_work_runs_on_another_thread_and_is_delivered_on_this_one(qtbot, worker):
    seen = []
    worker.submit(lambda _: threading.get_ident(), lambda ident: seen.append((ident, threading.get_ident())))
    qtbot.waitUntil(lambda: not worker.busy)
    ((there, here),) = seen
    assert there != here == threading.get_ident()


def test_a_new_job_stops_the_running_one_and_replaces_the_waiting_one(qtbot, worker):
    started, seen = threading.Event(), []
    worker.submit(endless(started), seen.append)
    started.wait()
    worker.submit(lambda _: "second", seen.append)
    worker.submit(lambda _: "third", seen.append)
    qtbot.waitUntil(lambda: not worker.busy)
    assert seen == ["third"]


def test_a_result_already_on_its_way_is_dropped_by_a_newer_job(qtbot, worker):
    sent, seen = threading.Event(), []

    def work(progress):
        yield "stale"
        sent.set()

    worker.stream(work, seen.append)
    sent.wait()
    worker.submit(lambda _: "fresh", seen.append)
    qtbot.waitUntil(lambda: not worker.busy)
    assert seen == ["fresh"]


def test_without_interrupting_the_first_and_the_latest_are_delivered(qtbot, worker):
    seen = []
    for number in range(5):
        worker.submit(lambda _, number=number: number, seen.append, interrupt=False)
    qtbot.waitUntil(lambda: not worker.busy)
    assert seen == [0, 4]


def test_enqueued_jobs_all_run_in_order_whatever_is_cancelled_or_fails(qtbot, worker):
    released, seen = threading.Event(), []
    worker.enqueue(lambda _: released.wait(), seen.append)
    worker.enqueue(fail(GridleewayError("Disk full.")), print, lambda error: seen.append(str(error)))
    worker.submit(endless(threading.Event()), seen.append)
    worker.enqueue(lambda progress: progress("Writing", 0.5) or "last", seen.append)
    worker.cancel()
    assert worker.backlog == 3
    released.set()
    worker.close()
    qtbot.waitUntil(lambda: not worker.busy)
    assert seen == [True, "Disk full.", "last"]


def test_a_stream_that_outruns_the_window_gives_only_its_newest(qtbot, worker):
    ended, seen = threading.Event(), []

    def work(progress):
        yield from range(100)
        ended.set()

    worker.stream(work, seen.append)
    ended.wait()
    qtbot.waitUntil(lambda: not worker.busy)
    assert seen == [99]


def test_progress_is_reported_until_cancel(qtbot, worker):
    worker.submit(endless(threading.Event()), print)
    qtbot.waitUntil(lambda: worker.report == ("Spinning", 0.25))
    worker.cancel()
    assert not worker.busy


@pytest.mark.parametrize(
    ("error", "words"), [(GridleewayError("No such bus."), "No such bus."), (MemoryError(), "memory")]
)
def test_an_expected_error_goes_to_the_caller(qtbot, worker, error, words):
    seen = []
    worker.submit(fail(error), print, seen.append)
    qtbot.waitUntil(lambda: bool(seen))
    assert words in str(seen[0])


def test_a_fault_is_raised_on_the_gui_thread_and_the_worker_goes_on(qtbot, worker):
    seen = []
    with qtbot.captureExceptions() as caught:
        worker.submit(fail(ZeroDivisionError()), print, lambda error: seen.append(str(error)))
        qtbot.waitUntil(lambda: not worker.busy)
    worker.submit(lambda _: "next", seen.append)
    qtbot.waitUntil(lambda: not worker.busy)
    assert [kind for kind, *_ in caught] == [ZeroDivisionError]
    assert seen == [FAULT, "next"]


def test_a_background_job_pauses_for_any_other_and_can_be_cancelled_meanwhile(qtbot, worker):
    other, started, steps = Worker(worker), threading.Event(), []

    def work(progress):
        yield None
        while True:
            progress("Growing", 0.5)
            steps.append(1)

    def give_way():
        started.clear()
        other.submit(endless(started), print)
        started.wait()
        before = len(steps)
        qtbot.wait(60)
        assert len(steps) <= before + 1  # the step that was under way

    worker.stream(work, lambda _: worker.go_to_background())
    qtbot.waitUntil(lambda: worker.in_background)
    give_way()
    other.cancel()
    paused_at = len(steps)
    qtbot.waitUntil(lambda: len(steps) > paused_at + 1)
    give_way()
    seen = []
    worker.submit(lambda _: "next", seen.append)
    assert not worker.in_background
    qtbot.waitUntil(lambda: seen == ["next"])
    assert other.busy
