"""What a study has made of a picture's labels, and the numbers that stand for them in a crowded figure."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..core.geometry import View
from ..core.study.model import Study
from .items import Callout


def point_name(label: str) -> str:
    """In the study. A pin may be called anything, even what a limit is."""
    return f"point:{label}"


def as_arranged(callouts: Sequence[Callout], study: Study, view: View) -> list[Callout]:
    """Without the hidden ones. Of several with one name, the one that was moved is the nearest."""
    shown = [callout for callout in callouts if callout.name not in study.hidden_labels]
    for moved in study.moved_labels:
        here = shapely.Point(moved.point / view.extent)
        distances = {
            at: here.distance(shapely.multipoints(callout.anchor / view.extent))
            for at, callout in enumerate(shown)
            if callout.name == moved.name
        }
        if distances:
            nearest = min(distances, key=distances.__getitem__)
            shown[nearest] = shown[nearest]._replace(moved_to=moved.point)
    return shown


def key_of(callouts: Sequence[Callout], view: View) -> list[Callout]:
    """One for each number, from 1: the secure edge clockwise from the left, and then the intact one."""
    key: dict[str, Callout] = {}
    for role in ("outage", "limit"):
        own = [callout for callout in callouts if callout.role == role]
        if own:
            middles = np.array([callout.anchor.mean(axis=0) for callout in own]) / view.extent
            x, y = (middles - middles.mean(axis=0)).T
            for at in np.argsort(-np.arctan2(y, x), kind="stable"):
                key.setdefault(own[at].name, own[at])
    return list(key.values())


def numbered(callouts: Sequence[Callout], key: Sequence[Callout]) -> list[Callout]:
    """Points keep their names. Where a generator saturates is no edge, and gives way."""
    numbers = {entry.name: str(number) for number, entry in enumerate(key, 1)}
    return [
        callout._replace(text=numbers.get(callout.name, callout.text))
        for callout in callouts
        if callout.role != "saturation"
    ]
