from dataclasses import replace

import pytest

from gridleeway.core.network.limits import Limits
from gridleeway.core.study.model import Study
from gridleeway.drawing.figure.caption import caption_of, heading_of, percent
from gridleeway.drawing.picture import Picture
from support import pictures
from support.outages import crowded_screening


def test_it_gives_the_conditions_and_each_share():
    section = pictures.with_everything()
    caption = caption_of(Picture(section, Study(section.request)))
    for words in (
        f"Case {section.request.case.name}, 9 buses.",
        "Base point (−90 MW, −100 MW), as given.",
        "Limits: voltage (within 1% of base), angle difference.",
        "±0.5% in every other load",
        f"(tight): {percent(section.share(section.restriction))} of the feasible area.",
        f"(Lee et al. 2019): {percent(section.share(section.other))}.",
        f"Atlas: {percent(section.share(section.atlas))}.",
    ):
        assert words in caption


def test_it_names_outages_and_follows_the_units():
    section = pictures.nine_bus()
    request = replace(section.request, limits=Limits(frozenset()), outages=("4-5", "gen:3"))
    caption = caption_of(Picture(replace(section, request=request), Study(request, per_unit=True)))
    assert "100 MVA base. Base point (−0.9 p.u., −1 p.u.)" in caption
    assert "Limits: none (solvability only)." in caption
    assert "Out of service: branch 4-5, generation at bus 3." in caption


def test_it_says_why_nothing_is_drawn():
    section = pictures.with_nothing_feasible()
    assert caption_of(Picture(section, Study(section.request))).endswith(section.notes[-1])


@pytest.mark.parametrize(
    ("share", "words"), [(1e-5, "under 0.1%"), (0.028, "2.8%"), (0.766, "77%"), (0.99999, "99.9%")]
)
def test_a_share_is_never_rounded_to_all_or_nothing(share, words):
    assert percent(share) == words


def test_it_names_the_model_the_balance_and_what_was_relaxed():
    paper, operator = (
        Picture(section, Study(section.request))
        for section in (pictures.with_everything(), pictures.with_relaxed_limits())
    )
    assert "Paper's model" in caption_of(paper) and "Relaxed" not in caption_of(paper)
    assert paper.heading == "Slack bus 1 takes up the difference." and paper.heading in caption_of(paper)
    for words in (
        "Operator's model",
        "by their reserve",
        "generator active power",
        "Relaxed: Vmin bus 9 from 1 to 0.95",
    ):
        assert words in caption_of(operator)
    assert operator.heading.split()[-3:] == ["5", "limits", "relaxed."]


def test_it_counts_the_buses_of_the_case_and_says_what_an_outage_cuts_off():
    section = pictures.with_a_bus_cut_off()
    picture = Picture(section, Study(section.request))
    for words in ("9 buses", "Out of service: G3.", "no voltage drop over 0.03 p.u.", "cuts off bus 3"):
        assert words in caption_of(picture)
    assert heading_of(picture).endswith("Part of the grid is cut off.")


def test_it_stays_short_with_hundreds_of_exceptions_and_counts_them_all():
    section, secure = crowded_screening(300)
    picture = Picture(section, Study(section.request), secure=secure)
    caption = caption_of(picture)
    for words in (
        "and 5 other limits",
        "sensitivity under 3%: Vmin bus",
        "and 296 other violations",
        "no point cures them all: Vmin bus 1000",
        "cut off by 300 outages, losing up to 299.0 MW of load",
        "Left out with no region (300): Split",
        "Unticked (300): Unticked 0,",
    ):
        assert words in caption
    assert len(caption) < 1400 and "=" not in caption
    assert "not monitored. Outages left out: 300 with no region and 300 unticked. Waived: 300" in heading_of(
        picture
    )
