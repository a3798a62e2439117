"""What the window says beside a good verdict that does not tell the whole story."""

from dataclasses import replace

import pytest

from gridleeway.core.case import columns as col
from gridleeway.core.network.limits import Limits
from gridleeway.core.section.request import parse_request
from gridleeway.gui.plot.network_view import STRESS_NAMES

pytestmark = pytest.mark.usefixtures("remembering")


def with_rating(user, rows, rating):
    case = user.study.request.case
    branch = case.branch.copy()
    branch[rows, col.RATE_A] = rating
    user.controller.change_request("rate", case=replace(case, branch=branch))
    user.settle()


def test_an_overload_with_ratings_off_is_named_with_and_without_outages(user):
    verdict = user.inspector.verdict
    with_rating(user, 0, 50)
    assert verdict.headline.text() == "△ Proved, but breaks a limit"
    assert "switched off: Rating 1-4" in verdict.explanation.text()
    assert user.inspector.limits.texts(0)[0] == "Rating 1-4 (off)"
    user.controller.change("list", contingencies=("5-6",))
    user.settle()
    assert "with exceptions" in verdict.headline.text() and "Rating 1-4" in verdict.explanation.text()
    with_rating(user, 0, 90)  # enough for the intact grid only
    assert "with exceptions" in verdict.headline.text()
    assert verdict.breached.label.text() == "Rating 1-4 (off) after 5-6"


def test_past_pmax_the_verdict_says_so_and_the_bus_is_not_ample(user):
    user.controller.set_axes(parse_request(user.study.request.case, "2,7").axes)
    user.controller.move_marker((305, -240))
    user.settle()
    verdict = user.inspector.verdict
    assert verdict.headline.text().startswith("△") and "Pmax bus 2" in verdict.explanation.text()
    user.until(lambda: STRESS_NAMES[user.window.diagram.bus_stress[1]] == "Over")


def test_switching_on_ratings_that_the_case_lacks_says_so(user):
    with_rating(user, slice(None), 0)
    user.controller.change_request("limits", limits=Limits.parse("v,angle,q,flow"))
    user.settle()
    assert user.notice("absent").startswith("The case has no branch ratings")
    assert "ratings" in user.inspector.verdict.absent.label.text()
    user.do("Undo")
    assert not user.notice("absent")


def test_the_pv_curve_says_what_it_assumes_and_a_load_is_not_shed_past_zero(user):
    inspector = user.inspector
    inspector.tabs.setCurrentWidget(inspector.margins)
    user.settle()
    assert inspector.margins.texts(0)[:2] == ["← more load", "→ into generation"]
    inspector.tabs.setCurrentWidget(inspector.pv_curve)
    user.settle()
    assert "unlimited reactive power" in inspector.pv_curve.assumption.text()
    user.controller.set_model("operator")
    user.settle()
    assert "saturate" in inspector.pv_curve.assumption.text()
