"""The words that let a reader reproduce a figure."""

from ...core.case import imported
from ...core.network.limits import KINDS, Limits
from ...core.network.outage import named
from ...core.restriction.region import Atlas, Region
from ...core.screening.secure import Secure
from ...core.section.request import Request
from ...core.wording import counted, in_words
from ..palette import METHOD_NAMES
from ..picture import Picture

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
ORIGINS = {"given": "as given", "redispatched": "redispatched", "widened": "with its broken limits widened"}


def caption_of(picture: Picture) -> str:
    section, request = picture.section, picture.section.request
    x, y = (
        f"{round(value * picture.scale, 4 if picture.study.per_unit else 2) + 0.0:.10g} {unit}".replace(
            "-", "−"
        )
        for value, unit in zip(section.base, picture.units, strict=True)
    )
    system = f", {request.case.base_mva:g} MVA base" if picture.study.per_unit else ""
    sentences = [
        f"Case {request.case.name[:120]}, {section.base_point.flow.network.size} buses{system}.",
        f"Base point ({x}, {y}), {ORIGINS[section.base_point.origin]}.",
        _model(request),
        section.balance,
        f"Limits: {_limits(request.limits)}.",
    ]
    if section.relaxed:
        sentences.append(
            f"Relaxed: {in_words(list(map(str, section.relaxed)), MOST_RELAXED, 'other limit')}."
        )
    if frozen := imported.texts(request.case, "frozen"):
        sentences.append(f"Imported with {counted(len(frozen), 'approximation')}, such as frozen controls.")
    if request.outages:
        sentences.append(f"Out of service: {named(request.outages)}.")
    if request.uncertainty:
        sentences.append(f"Certified for errors of ±{request.uncertainty:g}% in every other load.")
    secure = _secure(picture.secure) if picture.secure else []
    if picture.secure and picture.path:  # or it would pass for secure
        secure.append("The path is certified for the intact grid only.")
    return " ".join([*sentences, *_coverage(picture), *secure, *section.notes])


def _model(request: Request) -> str:
    if "q" in request.limits.kinds:
        return MODEL_SENTENCES[request.model]
    return f"{request.model.capitalize()}'s model, with unlimited reactive power."


def _limits(limits: Limits) -> str:
    names = dict(LIMIT_NAMES)
    if limits.band is not None:
        names["v"] += f" ({limits.band[0]:g} to {limits.band[1]:g} p.u.)"
    elif limits.band_percent is not None:
        names["v"] += f" (within {limits.band_percent:g}% of base)"
    return ", ".join(names[kind] for kind in KINDS if kind in limits.kinds) or "none (solvability only)"


def _secure(secure: Secure) -> list[str]:
    sentences = [secure.summary]
    for words, outcomes in (("Outages, taken singly", secure.included), ("Left out", secure.left_out)):
        if 0 < len(outcomes) <= MOST_NAMED:
            sentences.append(f"{words}: {named(outcome.outage for outcome in outcomes)}.")
    return sentences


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
