"""The nine pictures of Lee, Nguyen, Dvijotham and Turitsyn (2019), by the paper's own method."""

from dataclasses import dataclass

from ..case.builtin import load_case
from ..network.limits import Limits
from ..progress import Progress, silent
from .axes import Axis
from .request import Request

_WITHOUT_Q = Limits(frozenset({"v", "angle"}))
_WITH_Q = Limits(frozenset({"v", "angle", "q"}))


@dataclass(frozen=True)
class Example:
    title: str
    case: str  # a built-in's name
    buses: tuple[int, int]
    limits: Limits
    published: bool = False  # the very figure of the paper. The others have other base points and buses

    def request(self, progress: Progress = silent) -> Request:
        x, y = self.buses
        return Request(load_case(self.case, progress), (Axis((x,)), Axis((y,))), self.limits, method="paper")


EXAMPLES = (
    Example(
        "9 buses, voltages within 1% of base", "wscc9", (5, 7), Limits(_WITHOUT_Q.kinds, band_percent=1.0)
    ),
    Example("14 buses, without reactive limits", "ieee14", (9, 14), _WITHOUT_Q),
    Example("30 buses, without reactive limits", "ieee30", (7, 21), _WITHOUT_Q),
    Example("39 buses, without reactive limits", "epri39", (4, 20), _WITHOUT_Q),
    Example("118 buses, without reactive limits", "ieee118", (59, 90), _WITHOUT_Q),
    Example("14 buses, with reactive limits", "ieee14_opf", (2, 3), _WITH_Q, published=True),
    Example("30 buses, with reactive limits", "ieee30", (7, 21), _WITH_Q),
    Example("39 buses, with reactive limits", "epri39", (4, 20), _WITH_Q),
    Example("118 buses, with reactive limits", "ieee118", (59, 90), _WITH_Q),
)
