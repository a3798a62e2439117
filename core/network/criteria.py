"""What the grid must meet after an outage."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..case import columns as col
from ..case import imported
from ..case.model import Case
from ..errors import GridleewayError
from ..wording import against_limit, in_words
from .model import Network

RATINGS = {"A": col.RATE_A, "B": col.RATE_B, "C": col.RATE_C}
BANDS = ("normal", "emergency")
ISLANDS = ("refuse", "drop")
INCURABLE = ("enforce", "waive")
USUAL_EMERGENCY_BAND = (0.9, 1.1)  # p.u., for a case that has none of its own. It is also PSS/E's default
VOLTAGE_SCALE = 1e-3  # p.u. for each 100 MW, and each percent of the threshold
ANGLE_SCALE = 0.1  # degrees, likewise


@dataclass(frozen=True)
class Criteria:
    """The defaults hold the grid to its normal limits, and waive nothing."""

    rating: str = "A"  # a branch that lacks it keeps the nearest one before it
    band: str | tuple[float, float] = "normal"  # `emergency` is never narrower than the normal band
    drop: float | None = None  # p.u.: the most that an outage may lower a bus's voltage
    threshold: float = 0.0  # percent: a violation that is less sensitive to both axes is pre-existing
    islands: str = "refuse"  # or `drop` the part that an outage cuts off
    incurable: str = "enforce"  # or `waive` all violations at the base point, if no point cures them together

    def __post_init__(self) -> None:
        if self.rating not in RATINGS:
            raise GridleewayError(f"'{self.rating}' is not a rating: use A, B or C.")
        if isinstance(self.band, str):
            if self.band not in BANDS:
                raise GridleewayError(
                    f"'{self.band}' is not a voltage band: use normal, emergency or one such as 0.9,1.1."
                )
        elif not 0 <= self.band[0] < self.band[1] < np.inf:
            raise GridleewayError(
                "The band after an outage needs a lower voltage of at least 0 and a higher one above it."
            )
        if self.drop is not None and not 0 < self.drop < 1:
            raise GridleewayError("The largest voltage drop must lie between 0 and 1 p.u., such as 0.08.")
        if not 0 <= self.threshold <= 100:
            raise GridleewayError("The threshold of sensitivity must lie between 0 and 100 percent.")
        if self.islands not in ISLANDS:
            raise GridleewayError(f"'{self.islands}' is not a way to treat islands: use drop or refuse.")
        if self.incurable not in INCURABLE:
            raise GridleewayError(
                f"'{self.incurable}' is not a way to treat violations: use waive or enforce."
            )

    @staticmethod
    def parse_band(text: str) -> str | tuple[float, float]:
        try:
            low, high = map(float, text.split(","))
        except ValueError:
            return text.strip().lower()
        return low, high

    @property
    def band_text(self) -> str:
        return self.band if isinstance(self.band, str) else f"{self.band[0]},{self.band[1]}"

    @property
    def waives_incurable(self) -> bool:
        """With a threshold of 0, nothing at all is waived."""
        return self.incurable == "waive" and self.threshold > 0

    def is_incurable(self, waiver: "Waiver") -> bool:
        """Whether it is waived only since no point cures it, and not for its sensitivity."""
        return waiver.sensitivity >= self.threshold

    def rating_in(self, case: Case) -> str | None:
        """The last of the ratings allowed that any branch has."""
        given = (name for name, column in RATINGS.items() if (case.branch[:, column] > 0).any())
        return max((name for name in given if name <= self.rating), default=None)

    def band_in(self, case: Case) -> str | tuple[float, float]:
        """`emergency` only if the case has such a band of its own."""
        lacking = self.band == "emergency" and not len(imported.table(case, "bus"))
        return USUAL_EMERGENCY_BAND if lacking else self.band

    def sentences(self, case: Case) -> tuple[str, ...]:
        """What they come to in this case."""
        given = self.rating_in(case)
        rating = f"rating {self.rating}" + ("" if self.rating == "A" else " where a branch has one")
        if self.rating not in ("A", given):
            rating = f"rating {given} (the case has no rating {self.rating})" if given else "no ratings"
        held = self.band_in(case)
        if isinstance(held, str):
            band = "the normal voltage band" if held == "normal" else "the case's emergency voltage band"
        else:
            band = f"voltages from {held[0]:g} to {held[1]:g} p.u."
            band += " (the case has no emergency band)" if self.band == "emergency" else ""
        parts = [rating, band, *([f"no voltage drop over {self.drop:g} p.u."] if self.drop else [])]
        sentences = [f"After an outage: {in_words(parts, len(parts), '').removesuffix('.')}."]
        if self.threshold:
            sentences.append(
                "A violation at the base point is waived as pre-existing if each axis moves it by less than "
                f"{self.threshold:g} MW or MVAr, or {self.threshold * VOLTAGE_SCALE:g} p.u., for each 100 MW."
            )
        if self.waives_incurable:
            sentences.append("All violations at the base point are waived if no point cures them together.")
        return (*sentences, *(["A part that is cut off is dropped."] if self.islands == "drop" else []))

    def ratings(self, network: Network) -> Floats:
        """Of each branch in MVA, or 0 if it has none."""
        branch, ratings = network.case.branch[network.branch_rows], np.zeros(len(network.f))
        for name, column in RATINGS.items():
            if name <= self.rating:
                ratings = np.where(branch[:, column] > 0, branch[:, column], ratings)
        return ratings

    def voltage_band(self, network: Network, normal: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        if not isinstance(self.band, str):
            limited = np.isfinite(normal[0]) | np.isfinite(normal[1])  # an idle bus stays without limits
            return np.where(limited, self.band[0], -np.inf), np.where(limited, self.band[1], np.inf)
        own = imported.table(network.case, "bus")
        if self.band == "normal":
            return normal
        columns = [imported.EMERGENCY_VMIN, imported.EMERGENCY_VMAX]
        lower, upper = own[network.bus_rows][:, columns].T if len(own) else USUAL_EMERGENCY_BAND
        return np.minimum(normal[0], lower), np.maximum(normal[1], upper)


NORMAL = Criteria()


@dataclass(frozen=True)
class Waiver:
    """A limit that an outage breaks at the base point, and that the axes hardly move. It is not enforced."""

    limit: str  # its label
    value: float
    bound: float
    unit: str
    sensitivity: float  # to the stronger axis, in the threshold's percent

    def __str__(self) -> str:
        return f"{self.limit}: {against_limit(self.value, self.bound, self.unit, broken=True)}"
