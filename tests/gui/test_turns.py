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
