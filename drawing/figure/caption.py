"""The words that let a reader reproduce a figure."""

from collections.abc import Sequence

from ...core.basepoint.model import BasePoint
from ...core.export.provisos import (
    import_in_words,
    outages_in_words,
    section_provisos,
    unenforced_in_words,
)
from ...core.export.ranges import bound_in_words, choice_in_words
from ...core.network.contingency import label_of
from ...core.network.limits import KINDS, Limits
from ...core.network.outage import named
from ...core.network.unenforced import breaches_in_words, reasons_in_words
from ...core.ranges.model import Ranges
from ...core.restriction.region import Atlas, Region
from ...core.screening.secure import Secure
from ...core.screening.verdict import is_plain, secure_provisos, unenforced_after_outages
from ...core.section.probe import probe
from ...core.section.request import Request
from ...core.section.result import Terms
from ...core.wording import counted, in_words, power_decimals
from ..palette import METHOD_NAMES
from ..picture import Picture, changes_counted
from ..ranges import NOT_SECURE

LIMIT_NAMES = {
    "v": "voltage",
    "angle": "angle difference",
    "q": "reactive power",
    "flow": "branch rating",
    "slack": "slack power",
    "p": "generator active power",
}
MODEL_SENTENCES = {
    "paper": "Paper's model: generators hold their voltage.",
    "operator": "Operator's model: generators saturate at their reactive limits.",
}
MOST_NAMED = 10  # outages: more are only counted
MOST_RELAXED = 3
ORIGINS = {"redispatched": "redispatched", "widened": "with its broken limits widened"}
STARTS = {"moved": "moved from the file's own", "saved": "redispatched"}


def caption_of(picture: Picture) -> str:
    section, request = picture.section, picture.section.request
    x, y = (
        f"{_coordinate(value, picture)} {unit}"
        for value, unit in zip(section.base, picture.units, strict=True)
    )
    system = f", {request.case.base_mva:g} MVA base" if picture.study.per_unit else ""
    sentences = _terms(section, system, f" ({x}, {y}),")
    if (marker := picture.study.marker) and marker != section.base:
        sentences += filter(None, [breaches_in_words(probe(section, marker).breaches, "at the marker")])
    secure = (
        [*_secure(picture.secure), *unenforced_after_outages(section, picture.secure)]
        if picture.secure
        else []
    )
    if picture.secure and picture.path:  # or it would pass for secure
        secure.append("The path is certified for the intact grid only.")
    if picture.rectangle and picture.ranges:
        sentences.append(choice_in_words(picture.ranges))
        secure += [NOT_SECURE] if secure else []
    if picture.move:
        sentences.append(f"The move to the nearest safe point: {picture.move.words}.")
    return " ".join([*sentences, *_coverage(picture), *secure, *section.notes])


def ranges_caption(ranges: Ranges) -> str:
    sentences = [choice_in_words(ranges), *_terms(ranges)]
    sentences += ["Every combination is proved feasible."] if ranges.ranges else []
    sentences += filter(None, [bound_in_words(ranges)])
    return " ".join([*sentences, f"Method: {METHOD_NAMES[ranges.request.method]}.", *ranges.notes])


def heading_of(picture: Picture) -> str:
    """Above the plot. A figure travels without the window's verdict, and often without its caption."""
    secure = picture.secure
    caveats = secure.caveats if secure and not is_plain(secure) else ()
    if secure and secure.breaches:
        caveats += ("After an outage the base point breaks a limit that is not enforced.",)
    return " ".join([picture.heading, *_exceptions(picture.section), *caveats])


def ranges_heading(ranges: Ranges) -> str:
    return " ".join([ranges.balance, *exceptions_in_short(ranges)])


def exceptions_in_short(terms: Terms) -> list[str]:
    """For a panel that has the caption too."""
    out = [f"Out of service: {_outages(terms.request.outages)}."] if terms.request.outages else []
    return [*out, *changes_counted(terms), *_exceptions(terms)]


def model_in_words(request: Request) -> str:
    if "q" in request.limits.kinds:
        return MODEL_SENTENCES[request.model]
    return f"{request.model.capitalize()}'s model, with unlimited reactive power."


def limits_in_words(limits: Limits) -> str:
    names = dict(LIMIT_NAMES)
    if limits.band is not None:
        names["v"] += f" ({limits.band[0]:g} to {limits.band[1]:g} p.u.)"
    elif limits.band_percent is not None:
        names["v"] += f" (within {limits.band_percent:g}% of base)"
    return ", ".join(names[kind] for kind in KINDS if kind in limits.kinds) or "none (solvability only)"


def _terms(terms: Terms, system: str = "", place: str = "") -> list[str]:
    """`system` follows the case, and `place` the words "Base point"."""
    request = terms.request
    sentences = [
        f"Case {request.case.name[:120]}, {terms.base_point.flow.network.size} buses{system}.",
        f"Base point{place} {_origin(terms.base_point)}.",
        model_in_words(request),
        terms.balance,
        f"Limits: {limits_in_words(request.limits)}.",
        *unenforced_in_words(terms),
    ]
    if terms.relaxed:
        sentences.append(f"Relaxed: {in_words(list(map(str, terms.relaxed)), MOST_RELAXED, 'other limit')}.")
    if frozen := import_in_words(request.case):
        sentences.append(frozen)
    if request.outages:
        sentences.append(f"Out of service: {_outages(request.outages)}.")
    sentences += section_provisos(terms)
    if request.uncertainty:
        sentences.append(f"Certified for errors of ±{request.uncertainty:g}% in every other load.")
    return sentences


def _coordinate(power: float, picture: Picture) -> str:
    decimals = power_decimals(power, 2) + 2 * picture.study.per_unit
    return f"{round(power * picture.scale, decimals):z.10g}".replace("-", "−")


def _origin(base_point: BasePoint) -> str:
    steps = dict.fromkeys(filter(None, [STARTS.get(base_point.start), ORIGINS.get(base_point.origin)]))
    return ", ".join(steps) or "as given"


def _exceptions(terms: Terms) -> list[str]:
    sentences = []
    if terms.request.limits.monitoring:
        sentences.append("Some limits are not monitored.")
    if breaches := terms.base_breaches:
        limits = (
            f"{len(breaches):,} limits that are"
            if breaches[1:]
            else f"{breaches[0].reading.limit.label}, which is"
        )
        sentences.append(f"The base point breaks {limits} {reasons_in_words(breaches)}.")
    if terms.waived:
        sentences.append(f"Waived: {counted(len(terms.waived), 'pre-existing violation')}.")
    if terms.cut_off:
        sentences.append("Part of the grid is cut off.")
    return sentences


def _secure(secure: Secure) -> list[str]:
    sentences = [secure.summary]
    # Where there are provisos, one of them names those that are left out.
    left_out = secure.left_out if is_plain(secure) else ()
    for words, outcomes in (("Outages, taken singly", secure.included), ("Left out", left_out)):
        if 0 < len(outcomes) <= MOST_NAMED:
            sentences.append(f"{words}: {_outages([outcome.outage for outcome in outcomes])}.")
    return sentences + secure_provisos(secure)


def _outages(outages: Sequence[str]) -> str:
    """Lone elements are spelled out. Names, and lists of elements, may be long."""
    lone = all(label_of(outage) == outage for outage in outages)
    return named(outages) if lone else outages_in_words(outages)


def _coverage(picture: Picture) -> list[str]:
    section = picture.section
    sentences: list[str] = []
    proved: list[tuple[str, Region | Atlas]] = [
        (f"Convex restriction ({METHOD_NAMES[region.method]})", region)
        for region in (section.restriction, section.other)
        if region is not None and picture.shows("restriction")
    ]
    proved += [("Atlas", section.atlas)] if section.atlas and picture.shows("atlas") else []
    for name, shape in proved:
        if share := section.share(shape):
            sentences.append(f"{name}: {percent(share)}{'' if sentences else ' of the feasible area'}.")
    return sentences or [f"Method: {METHOD_NAMES[section.request.method]}."]


def percent(share: float) -> str:
    """Never rounded to all or nothing."""
    if share < 0.001:
        return "under 0.1%"
    return f"{min(share, 0.999):.1%}" if share < 0.1 or share > 0.99 else f"{share:.0%}"
