import pytest

from gridleeway.core.case.builtin import load_case
from gridleeway.core.network.model import build_network
from gridleeway.core.section.axes import telling_name
from gridleeway.core.section.transfers import parse_axis


@pytest.mark.parametrize(
    ("name", "told"),
    [
        *((name, "") for name in ("", "3", "003", "Bus 3", "BUS-3", "bus_03 ", "Node 3")),
        ("Bus 3     HV", "HV"),
        *((name, name) for name in ("Bus 30", "Bus 3.1", "Bus 2", "3 Mile Island", "Busan 3")),
    ],
)
def test_a_name_does_not_repeat_the_number(name, told):
    assert telling_name(3, name) == told


@pytest.mark.parametrize(
    ("axis", "way"),
    [
        ("5", "← more load"),
        ("pf:5", "← more load"),
        ("2+5", "← more load"),
        ("q:5", "← more reactive load"),
        ("2", "more generation →"),
        ("2/5", ""),
    ],
)
def test_an_axis_says_its_way(axis, way):
    assert parse_axis(axis).way(build_network(load_case("wscc9"))) == way
