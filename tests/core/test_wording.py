import pytest

from gridleeway.core.network.islanding import CutOff
from gridleeway.core.wording import against_limit, power_text, rounded_down


@pytest.mark.parametrize(
    ("power", "text"),
    [
        (1200.04, "1,200.0"),
        (3.5, "3.5"),
        (3.456, "3.46"),
        (0.008, "0.008"),
        (-0.03412, "-0.0341"),
        (-1e-9, "0.0"),
    ],
)
def test_a_small_power_keeps_three_figures(power, text):
    assert power_text(power) == text


def test_a_feeders_limits_and_losses_are_not_rounded_away():
    assert against_limit(0.0657, 0.1, "MVA", broken=False) == "0.066 MVA, limit 0.100"
    assert against_limit(32.001, 32, "MVA", broken=True) == "32.001 MVA, limit 32.000"
    assert "with 0.008 MW of load." in CutOff((4,), 0.008, 0.0, ()).sentence


def test_room_is_rounded_down_and_the_way_back_up():
    assert [rounded_down(room, 1) for room in (112.97, 0.3, -8.81)] == [112.9, 0.3, -8.9]
