from dataclasses import replace

import numpy as np
import pytest

from gridleeway.core import load_case
from gridleeway.core.case import columns as col
from gridleeway.core.screening.model import Outcome
from gridleeway.core.screening.report import screening_json
from gridleeway.core.screening.secure import secure_region
from gridleeway.core.screening.tables import margins_table, worst_table
from gridleeway.core.screening.verdict import base_verdict, unenforced_after_outages
from gridleeway.core.section.engine import Engine
from gridleeway.core.section.margins import HEADINGS
from gridleeway.core.section.request import parse_request
from support import oracle
from support.outages import excess_after, nine_bus_screening, screened, switched_off

SURVIVED = ("4-5", "5-6", "7-8", "gen:3")


def secure_against(names, **choices):
    section, intact, outcomes = nine_bus_screening()
    every = outcomes | {"6-7": Outcome("6-7", "failed")}
    return section, secure_region(intact, [every[name] for name in names], **choices)


def test_the_oracle_finds_each_margin_where_its_contingency_begins_to_break_a_limit():
    section, secure = secure_against(SURVIVED)
    margins, rows = screening_json(section, secure)["margins"], margins_table(section, secure).rows
    for (direction, heading), row in zip(list(HEADINGS.items())[:4], rows, strict=False):
        margin, step = margins[direction], np.array(heading)
        assert all(excess_after(section, each, margin["certified"] * step) <= 1e-6 for each in SURVIVED)
        assert excess_after(section, margin["outage"], (margin["feasible"] + 1) * step) > 1e-6
        assert (
            0 <= margin["certified"] - float(row[1]) < 0.1 and 0 <= margin["feasible"] - float(row[2]) < 0.1
        )
        assert (row[0], row[4]) == (margin["move"], margin["outage"])


def test_those_that_set_the_edge_come_first():
    _, secure = secure_against(SURVIVED)
    setting = list(dict.fromkeys(edge.outage for edge in secure.edges if edge.outage))
    rows = worst_table(secure).rows
    assert (
        {row[0] for row in rows if row[1] == "yes"}
        == {row[0] for row in rows[: len(setting)]}
        == set(setting)
    )
    lost = [float(row[2].strip("<>%")) for row in rows[: len(setting)]]
    assert lost == sorted(lost, reverse=True)


@pytest.mark.parametrize(
    ("names", "choices", "word", "qualified"),
    [
        (["5-6"], {}, "certified", False),
        (["5-6"], {"unticked": ("9-4",)}, "certified", True),
        (["5-6", "9-4"], {"skip_empty": True}, "certified", True),
        (["5-6", "9-4"], {}, "violated", False),
        (["5-6", "3-6"], {}, "violated", False),
        (["5-6", "6-7"], {}, "unknown", False),
        (["9-4"], {"skip_empty": True}, "unknown", False),
    ],
)
def test_the_verdict_never_reassures_falsely(names, choices, word, qualified):
    verdict = base_verdict(*secure_against(names, **choices))
    assert (verdict.word, "with exceptions" in verdict.headline) == (word, qualified)


def test_an_overload_after_an_outage_qualifies_the_verdict_while_ratings_are_off():
    case = load_case("wscc9")
    branch = case.branch.copy()
    branch[8, col.RATE_A] = 70  # 9-4 carries less with every line in
    section = Engine().section(parse_request(replace(case, branch=branch), "5,7"))
    intact, outcomes = screened(section, ["7-8", "6-7"])
    secure = secure_region(intact, outcomes.values())
    ((outage, (reading, reason)),) = secure.breaches
    line = oracle.solve(switched_off(section.base_point.case, outage), (), ())["branch"][8]
    assert (reading.limit.label, reason, section.base_breaches) == ("Rating 9-4", "off", ())
    assert reading.value == pytest.approx(max(np.hypot(line[[13, 15]], line[[14, 16]])))
    assert base_verdict(section, secure).qualified
    assert (
        f"With {outage} out, the base point breaks Rating 9-4"
        in unenforced_after_outages(section, secure)[-1]
    )
    assert screening_json(section, secure)["unenforced"][0]["outage"] == outage
