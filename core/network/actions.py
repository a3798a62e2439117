"""What an operator does to the plant: `vg:6=1.03`, `shunt:14=12`, `tap:4-7=1.0` or `branch:4-7=open`.

Each sets an absolute value, so their order matters only if two set the same thing. None adds or removes
a bus or a generator, and none changes the dispatch.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Ints
from ..case import columns as col
from ..case import imported
from ..case.model import Case
from ..case.topology import IslandError, in_service
from ..errors import GridleewayError
from ..wording import lower_first
from .contingency import ELEMENT, Contingency
from .labels import branch_labels, outage_of
from .model import Network, build_network
from .outage import element_rows, with_outages

OPEN, CLOSED = 0.0, 1.0
"""The values of a `branch` action."""
ACTION_UNITS = {"vg": "p.u.", "shunt": "MVAr", "tap": "", "branch": ""}
AT_BUS = ("vg", "shunt")
PLAUSIBLE = {"vg": (0.5, 1.5), "tap": (0.5, 1.5), "shunt": (-1e5, 1e5)}  # beyond these it is a typing error
SAME = 1e-9  # values no farther apart are one setting

_NOUNS = {"vg": "voltage set-point", "shunt": "shunt", "tap": "tap ratio"}
_STATES = {"open": OPEN, "closed": CLOSED, "close": CLOSED}
_TEXT = re.compile(r"([a-z]+)\s*:\s*(\S+?)\s*=\s*([^\s=]+)", re.IGNORECASE)
_FORMS = "vg:6=1.03, shunt:14=12, tap:4-7=1.0 or branch:4-7=open"


@dataclass(frozen=True)
class Action:
    kind: str  # a key of `ACTION_UNITS`
    element: str  # a bus number, or a branch as an outage names it
    value: float  # p.u., MVAr injected at 1 p.u., the ratio at the from end, or `OPEN` or `CLOSED`

    def __post_init__(self) -> None:
        object.__setattr__(self, "element", str(self.element))
        object.__setattr__(self, "value", float(self.value) + 0.0)
        if self.kind not in ACTION_UNITS:
            raise GridleewayError(f"'{self.kind}' is not a kind of action: write one as {_FORMS}.")
        if self.kind in AT_BUS:
            if not re.fullmatch(r"[0-9]{1,15}", self.element):
                raise GridleewayError(
                    f"'{self.element}' is not a bus number, which a {self.kind} action needs."
                )
            object.__setattr__(self, "element", str(int(self.element)))
        elif not (match := ELEMENT.fullmatch(self.element.lower())) or match["bus"]:
            raise GridleewayError(
                f"'{self.element}' is not a branch: write it as 4-7, or 4-7:2 for the second."
            )
        if self.kind == "branch":
            if self.value not in (OPEN, CLOSED):
                raise GridleewayError(f"Branch {self.element} can be only open or closed.")
        elif not (span := PLAUSIBLE[self.kind])[0] <= self.value <= span[1]:
            raise GridleewayError(
                f"The {self.subject} must lie between {span[0]:,g} and {self.amount(span[1]).rstrip('.')}."
            )

    @classmethod
    def parse(cls, text: "str | Action") -> "Action":
        if isinstance(text, Action):
            return text
        if (match := _TEXT.fullmatch(str(text).strip())) is None:
            raise GridleewayError(f"'{text}' is not an action: write it as {_FORMS}.")
        kind, word = match[1].lower(), match[3].lower().replace("−", "-")
        try:
            return cls(kind, match[2], _STATES.get(word, math.nan) if kind == "branch" else float(word))
        except ValueError:
            raise GridleewayError(f"'{text}' is not an action: write it as {_FORMS}.") from None

    def __str__(self) -> str:
        number = np.format_float_positional(self.value, trim="-")
        return f"{self.target}={self.amount(self.value) if self.kind == 'branch' else number}"

    @property
    def target(self) -> str:
        """What it sets, such as `vg:6`."""
        return f"{self.kind}:{self.element}"

    @property
    def subject(self) -> str:
        """The target in words, without an article."""
        if self.kind == "branch":
            return f"branch {self.element}"
        return f"{_NOUNS[self.kind]} {'at bus' if self.kind in AT_BUS else 'of transformer'} {self.element}"

    def amount(self, value: float) -> str:
        """Any value of its target, with the unit."""
        if self.kind == "branch":
            return "closed" if value else "open"
        return f"{value:z.6g} {ACTION_UNITS[self.kind]}".rstrip()

    @property
    def label(self) -> str:
        """The state that it leaves, for a list in a sentence: `shunt at bus 14 set to 12 MVAr`."""
        if self.kind == "branch":
            return f"{self.subject} {'closed' if self.value else 'opened'}"
        return f"{self.subject} set to {self.amount(self.value)}"

    def order(self, network: Network | None = None) -> str:
        """As one operator would ask it of another, with no full stop. The network says what it was before."""
        if self.kind == "branch":
            return f"{'Close' if self.value else 'Open'} {self.subject}"
        if network is None or abs(self.value - (before := self.present(network))) <= SAME:
            return f"Set the {self.subject} to {self.amount(self.value)}"
        if self.kind == "shunt" and not (before and self.value):
            size = before or self.value
            what = f"{self.amount(abs(size))} {'capacitor' if size > 0 else 'reactor'} at bus {self.element}"
            return f"Switch out the {what}" if before else f"Switch in a {what}"
        verb = "Raise" if self.value > before else "Lower"
        return f"{verb} the {self.subject} from {round(before, 4):zg} to {self.amount(self.value)}"

    def present(self, network: Network) -> float:
        """The value of its target in a network. Refuses a target that the network lacks."""
        case, rows = network.case, _rows(network, self)
        if self.kind == "vg":
            return float(case.gen[rows[-1], col.VG])
        if self.kind == "shunt":
            return round(float(imported.bus_shunts(case)[rows[0]].imag), 9) + 0.0
        if self.kind == "tap":
            return float(case.branch[rows[0], col.TAP] or 1.0)
        return float(in_service(case)[2][rows].any())


def parse_actions(texts: str | Iterable[str | Action], network: Network) -> tuple[Action, ...]:
    """Checked against the network, with branches named as lists name them. The last for a target counts."""
    labels, actions = branch_labels(network.case), {}
    for action in map(Action.parse, [texts] if isinstance(texts, str) else texts):
        rows = _rows(network, action)
        named = action if action.kind in AT_BUS else replace(action, element=outage_of(labels[rows[0]]))
        actions[named.target] = named
    return tuple(actions.values())


def with_action(actions: Sequence[Action], action: Action, network: Network) -> tuple[Action, ...]:
    """With one more. `network` is before them all: an action that puts its value back leaves the list."""
    (action,) = parse_actions([action], network)
    changes = abs(action.value - action.present(network)) > SAME
    return tuple(
        each for each in parse_actions([*actions, action], network) if changes or each.target != action.target
    )


def network_after(network: Network, actions: Sequence[Action]) -> Network:
    """Refuses switching that would cut a bus off, or join two islands."""
    if not (actions := parse_actions(actions, network)):
        return network
    case = network.case
    bus, gen, branch, opened = case.bus.copy(), case.gen.copy(), case.branch.copy(), []
    for action in actions:
        rows, before = _rows(network, action), action.present(network)
        if action.kind == "vg":
            gen[rows, col.VG] = action.value
        elif action.kind == "shunt":
            bus[rows, col.BS] += action.value - before  # the table may hold branches' own shunts too
        elif action.kind == "tap":
            branch[rows, col.TAP] = action.value
        elif action.value > before:
            branch[rows, col.BR_STATUS] = 1
        elif action.value < before:
            opened.append(action.element)
    closed = np.flatnonzero(branch[:, col.BR_STATUS] != case.branch[:, col.BR_STATUS])
    case = imported.with_end_shunts(replace(case, bus=bus, gen=gen, branch=branch), closed)
    try:
        after = build_network(with_outages(case, opened))
    except IslandError as error:
        raise GridleewayError(
            f"Opening {' and '.join(opened)} would split the grid: {lower_first(error)}"
        ) from None
    if not np.array_equal(after.islands, network.islands):
        raise GridleewayError("That switching would join or part islands that each have their own slack bus.")
    return after


def with_closings(case: Case, actions: Sequence[Action]) -> Case:
    """Where outages are looked up: what actions close can trip, and what they open stays known."""
    closing = [each.element for each in actions if each.kind == "branch" and each.value == CLOSED]
    if not closing:
        return case
    branch = case.branch.copy()
    for element in closing:
        branch[element_rows(case, element)[1], col.BR_STATUS] = 1
    return replace(case, branch=branch)


def still_to_trip(case: Case, outages: Sequence[str], actions: Sequence[Action]) -> tuple[str, ...]:
    """The outages without the branches that the actions have opened already."""

    def first_row(element: str) -> tuple[bool, int]:
        is_gen, rows = element_rows(case, element)
        return is_gen, int(rows[0])

    states = {first_row(each.element): each.value for each in actions if each.kind == "branch"}
    if OPEN not in states.values():
        return tuple(outages)
    left = (
        replace(each, elements=tuple(one for one in each.elements if states.get(first_row(one)) != OPEN))
        for each in map(Contingency.parse, outages)
    )
    return tuple(str(each) for each in left if each.elements)


def is_transformer(network: Network, rows: Ints) -> bool:
    """Whether these rows of the branch table are one two-winding transformer. A ratio of 0 means 1."""
    case, row = network.case, network.case.branch[rows[0]]
    if len(rows) > 1 or row[col.TAP] or row[col.SHIFT]:
        return len(rows) == 1
    return bool(np.ptp(case.bus[np.isin(case.bus[:, col.BUS_I], row[[col.F_BUS, col.T_BUS]]), col.BASE_KV]))


def _rows(network: Network, action: Action) -> Ints:
    """Of its target, in the table of generators, buses or branches."""
    case, element = network.case, action.element
    if action.kind in AT_BUS:
        bus = network.index(int(element))
        if action.kind == "shunt":
            if network.is_star[bus]:
                raise GridleewayError(
                    f"Bus {element} is the star point of a transformer, and takes no shunt."
                )
            return network.bus_rows[[bus]]
        if bus not in network.regulated:
            raise GridleewayError(f"No generator holds the voltage at bus {element}, so it has no set-point.")
        return network.gen_rows[network.gen_bus == bus]
    rows = element_rows(case, element)[1]
    if action.kind == "tap" and not is_transformer(network, rows):
        raise GridleewayError(f"Branch {element} is no two-winding transformer, so it has no tap to set.")
    if action.kind == "branch" and action.value == CLOSED:
        for number in case.branch[rows][:, [col.F_BUS, col.T_BUS]].ravel():
            network.index(int(number))  # refuses an isolated bus
        if not case.branch[rows][:, [col.BR_R, col.BR_X]].any(axis=1).all():
            raise GridleewayError(f"Branch {element} has no impedance, so it cannot be closed.")
    return rows
