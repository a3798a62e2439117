from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QCheckBox, QComboBox, QSlider, QWidget

from gridleeway.core.network.monitoring import Monitoring


def controls_seen(root):
    kinds = QAbstractButton, QComboBox, QAbstractSpinBox, QSlider
    return [each for each in root.findChildren(QWidget) if isinstance(each, kinds) and each.isVisible()]


def test_the_first_screen_has_few_controls_and_none_twice(user):
    controls = user.controls
    assert controls.verticalScrollBar().maximum() == 0
    assert len(controls_seen(controls)) <= 16
    assert len([each for each in controls_seen(user.window) if not each.visibleRegion().isEmpty()]) <= 26
    assert len(user.window.menuBar().actions()) <= 7
    names = [box.text() for box in controls.findChildren(QCheckBox)]
    for limit in controls.limits.boxes.values():
        assert [name for name in names if limit.text() in name] == [limit.text()]

    for fold, last in (
        (controls.more, controls.proof.atlas),
        (controls.drawn, controls.layers.boxes["heat"]),
    ):
        user.press(fold.heading)
        user.until(lambda last=last: not last.visibleRegion().isEmpty())


def test_a_shut_fold_lists_what_is_not_the_default(user):
    controller, more, drawn = user.controller, user.controls.more, user.controls.drawn
    assert not more.changes.isVisible() and not drawn.changes.isVisible()
    user.choose(user.controls.band.choice, "absolute")
    controller.set_balance("reserve")
    controller.set_monitoring(Monitoring(ignored=("Vmin bus 9",)))
    controller.change_request("prove otherwise", method="paper", uncertainty=2.5, atlas=True)
    controller.change("draw otherwise", hidden=frozenset({"v", "atlas"}))
    assert more.changes.isVisible() and more.changes.text().splitlines() == [
        "Balance: generators, by reserve",
        "Voltage band 0.95 to 1.05 p.u.",
        "Some limits not monitored",
        "Other loads may vary by ±2.5%",
        "Proof as published (Lee et al. 2019)",
        "Proving more (atlas) is on",
    ]
    assert drawn.changes.text() == "Hidden: Also proved safe and Voltage lines\nMargin map on"
    more.heading.click()
    assert not more.changes.isVisible()

    user.open("wscc9")
    user.choose(user.controls.model, "operator")  # whose own defaults are no change
    assert more.changes.text() == drawn.changes.text() == ""


def test_the_key_shows_until_it_is_dismissed_and_help_brings_it_back(launch):
    first = launch()
    assert first.window.key.isVisible()
    first.press(first.window.key.dismiss)
    assert not first.window.key.isVisible()
    second = launch()
    assert not second.window.key.isVisible()
    second.do("Show the Key")
    assert second.window.key.isVisible()
