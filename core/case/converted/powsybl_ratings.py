"""The ratings of a pypowsybl network, in MVA."""

import math
from collections import defaultdict
from typing import Any

_SIDES = {"ONE": 1, "TWO": 2, "THREE": 3}
_PERMANENT = -1  # as an acceptable duration
_NO_LIMIT = 1e8  # and above: exporters write the largest number for none


class LoadingLimits:
    """The selected limits. The network must not be in per unit: amperes are converted here."""

    def __init__(self, network: Any) -> None:
        self.kinds_used: set[str] = set()
        self._limits: defaultdict[tuple[str, int], dict[str, dict[int, float]]] = defaultdict(dict)
        for limit in network.get_loading_limits().reset_index().itertuples():
            if 0 < limit.value < _NO_LIMIT:
                by_kind = self._limits[limit.element_id, _SIDES.get(limit.side, 1)]
                by_kind.setdefault(limit.type, {})[limit.acceptable_duration] = limit.value

    def of(self, *sides: tuple[str, int, float], plate: float = math.nan) -> tuple[float, float]:
        """The normal and emergency ratings, or 0: the tightest at these sides, each an element, side and kV.

        The emergency rating is the temporary limit that may last longest. `plate` stands in for no limit.
        """
        normal = emergency = math.inf
        for element, side, kv in sides:
            for kind, by_duration in self._limits.get((element, side), {}).items():
                self.kinds_used.add(kind)
                scale = math.sqrt(3) * kv / 1000 if kind == "CURRENT" else 1.0
                lasting = by_duration[max(by_duration)]
                normal = min(normal, scale * by_duration.get(_PERMANENT, lasting))
                emergency = min(emergency, scale * lasting)
        if math.isinf(normal):
            return (plate if 0 < plate < _NO_LIMIT else 0.0), 0.0
        return normal, emergency if emergency > normal else 0.0
