"""Which limits are watched, beyond the kinds that are switched on."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools
from ..case import columns as col
from ..errors import GridleewayError
from ..wording import in_words
from .model import Network

MOST_NAMED = 4  # in a sentence

_KV = re.compile(r"(\d+\.?\d*)(?:\s*-\s*(\d+\.?\d*))?")


@dataclass(frozen=True)
class Monitoring:
    """A bus's voltage is monitored if the bus passes every filter, and a branch if either end does."""

    kv: tuple[float, float] | None = None  # the lowest and the highest, which may be infinite
    areas: tuple[int, ...] = ()  # all, if empty
    zones: tuple[int, ...] = ()
    ignored: tuple[str, ...] = ()  # single limits of any kind, as `Limit.label` has them

    def __post_init__(self) -> None:
        if self.kv is not None and not 0 <= self.kv[0] <= self.kv[1]:
            raise GridleewayError("The monitored kV range needs its lower value first.")
        for name in ("areas", "zones", "ignored"):
            object.__setattr__(self, name, tuple(sorted(set(getattr(self, name)))))

    def __bool__(self) -> bool:
        """Whether anything is left out."""
        return bool(self.kv or self.areas or self.zones or self.ignored)

    @classmethod
    def parse(
        cls, kv: str = "", areas: str = "", zones: str = "", ignored: tuple[str, ...] = ()
    ) -> "Monitoring":
        """From `100` (and above) or `100-345`, and lists such as `1,2`. Empty or `all` is no filter."""
        return cls(_kv_range(kv), _numbers(areas, "areas"), _numbers(zones, "zones"), ignored)

    @property
    def kv_text(self) -> str:
        if self.kv is None:
            return ""
        return "-".join(np.format_float_positional(kv, trim="-") for kv in self.kv if kv < math.inf)

    def ignoring(self, label: str) -> "Monitoring":
        return replace(self, ignored=(*self.ignored, label))

    def buses(self, network: Network) -> Bools:
        bus = network.case.bus[network.bus_rows]
        watched = np.ones(network.size, bool)
        if self.kv is not None:
            watched &= (self.kv[0] <= bus[:, col.BASE_KV]) & (bus[:, col.BASE_KV] <= self.kv[1])
        for numbers, column in ((self.areas, col.BUS_AREA), (self.zones, col.ZONE)):
            if numbers:
                watched &= np.isin(bus[:, column], numbers)
        return watched

    def branches(self, network: Network) -> Bools:
        watched = self.buses(network)
        return watched[network.f] | watched[network.t]

    def sentence(self, most: int = MOST_NAMED) -> str:
        """What is not monitored, or nothing if all is."""
        outside = []
        if self.kv is not None:
            low, high = self.kv
            outside.append(f"below {low:g} kV" if high == math.inf else f"outside {low:g} to {high:g} kV")
        for noun, numbers in (("area", self.areas), ("zone", self.zones)):
            if numbers:
                listed = in_words([str(number) for number in numbers], most, "other")
                outside.append(f"outside {noun}{'s' * (len(numbers) > 1)} {listed}")
        parts = [f"buses and branches {' or '.join(outside)}"] if outside else []
        parts += [in_words(self.ignored, most, "other limit")] if self.ignored else []
        return f"Not monitored: {'; '.join(parts)}." if parts else ""


def _kv_range(text: str) -> tuple[float, float] | None:
    if text.strip().lower() in ("", "all"):
        return None
    if (match := _KV.fullmatch(text.strip())) is None or len(text) > 30:
        raise GridleewayError(f"'{text}' is not a range of kV: write 100 for 100 kV and above, or 100-345.")
    return float(match[1]), float(match[2] or math.inf)


def _numbers(text: str, what: str) -> tuple[int, ...]:
    if text.strip().lower() in ("", "all"):
        return ()
    words = [word.strip() for word in text.split(",")]
    if not all(re.fullmatch(r"\d{1,15}", word) for word in words):
        raise GridleewayError(f"'{text}' is not a list of {what}: write their numbers, such as 1,2.")
    return tuple(map(int, words))
