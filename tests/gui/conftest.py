import gc
import pickle
from functools import cache

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from gridleeway.core import load_case
from gridleeway.core.formulation.build import Restriction
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.request import parse_request
from gridleeway.gui.files import documents, recovery
from gridleeway.gui.process.runtime import responsive
from gridleeway.gui.state import picture, probing, ranges, security
from gridleeway.gui.widgets import prompts
from support.window import User


@pytest.fixture
def answers(monkeypatch):
    """Put the answer to each expected question here. A question without one fails the test."""
    given = {}
    for name in ("ask_text", "ask_open", "ask_save", "ask_unsaved"):
        monkeypatch.setattr(prompts, name, lambda *_, name=name: given.pop(name))
    return given


@pytest.fixture
def launch(qtbot, tmp_path, answers, monkeypatch):
    """Starts windows that share one home folder."""
    users = []
    for module in (picture, probing, ranges, security):
        monkeypatch.setattr(module, "SETTLE_MS", 20)
    monkeypatch.setattr(recovery, "DELAY_MS", 20)

    def start():
        users.append(User(qtbot, tmp_path / "home"))
        return users[-1]

    QApplication.setStyle("Fusion")
    with responsive():
        yield start
        for user in users:
            answers["ask_unsaved"] = "discard"
            user.window.close()
            user.until(user.window.isHidden)
            user.window.deleteLater()
        users.clear()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()  # here, and not later on some other test's worker thread
    gc.freeze()  # again, since `responsive` thawed everything


@cache
def nine_bus_stages():
    """Pickled, so that what one test does to its copy, such as preparing a shape, reaches no other."""
    engine = Engine()
    engine.section(parse_request(load_case("wscc9"), "5,7"))
    # A restriction's factors cannot be pickled. The window builds it again if it needs it.
    return pickle.dumps(
        {key: kept for key, kept in engine._cache.items() if not isinstance(kept, Restriction)}
    )


@pytest.fixture
def user(launch, monkeypatch):
    """At the 9-bus case, computed once for all windows. Cases open without the atlas, which is slow."""
    monkeypatch.setattr(documents, "ATLAS_BUSES", 0)
    user = launch()
    user.controller.picture._engine._cache.update(pickle.loads(nine_bus_stages()))
    user.open("wscc9")
    return user
