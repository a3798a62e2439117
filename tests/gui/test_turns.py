from PySide6.QtCore import QObject, QTimer

from gridleeway.gui.process import turns


def test_each_is_called_once_in_order_and_the_loop_turns_between(qtbot, monkeypatch):
    monkeypatch.setattr(turns, "TRIFLE_SECONDS", -1)
    owner, calls = QObject(), []
    queue = turns.Turns(owner)

    def first():
        calls.append("first")
        QTimer.singleShot(0, lambda: calls.append("input"))

    ask_first, ask_second = queue.later(first), queue.later(lambda: calls.append("second"))
    for ask in (ask_first, ask_second, ask_first):
        ask()
    assert queue.pending and not calls
    qtbot.waitUntil(lambda: not queue.pending)
    assert calls == ["first", "input", "second"]


def test_a_fault_in_one_does_not_stop_the_next(qtbot):
    owner, calls = QObject(), []
    queue = turns.Turns(owner)
    with qtbot.captureExceptions() as faults:
        queue.later(lambda: 1 / 0)()
        queue.later(lambda: calls.append("next"))()
        qtbot.waitUntil(lambda: not queue.pending)
    assert calls == ["next"] and len(faults) == 1
