"""Who takes up the difference: `slack`, `reserve`, or generator buses in given shares."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..arrays import Ints
from ..errors import GridleewayError
from ..network.model import Network
from ..network.sharing import Sharing
from ..wording import in_words
from .axes import Axis, parse_members
from .transfers import AnyAxis

BALANCES = ("slack", "reserve")
MOST_NAMED = 4  # buses in a sentence


class BalanceError(GridleewayError):
    """The shares name a bus that cannot take part."""


def spelled_balance(text: str) -> str:
    """As a request holds it. Raises `GridleewayError` if the text is no balance."""
    word = str(text).strip().lower()
    return word if word in BALANCES else str(_group(word))


def sharing_of(balance: str, intact: Network, network: Network, on_axes: Ints) -> Sharing | None:
    """In the `network` that any outages leave. None if the slack bus takes it all.

    `on_axes` are buses of the intact network.
    """
    if balance == "slack":
        return None
    if balance == "reserve":
        return Sharing.by_reserve(network, np.flatnonzero(np.isin(network.numbers, intact.numbers[on_axes])))
    group, weights = _group(balance), np.zeros(intact.size)
    for number, share in zip(group.buses, group.fractions, strict=True):
        bus = intact.index(number)
        if bus not in intact.gen_bus:
            raise BalanceError(f"Bus {number} has no generator in service, so it cannot share the balance.")
        if bus in on_axes:
            raise BalanceError(f"Bus {number} is on an axis, so it cannot also share the balance.")
        weights[bus] = share * (number in network.numbers[network.gen_bus])
    return Sharing.by_shares(network, weights[network.among(intact)])


def free_generators(network: Network, axes: Sequence[AnyAxis]) -> set[int]:
    """The numbers of the buses that may be given a share: those with a generator that no axis moves."""
    free = np.isin(np.arange(network.size), network.gen_bus)
    for axis in axes:
        with suppress(GridleewayError):  # a wrong axis moves nothing, and is reported elsewhere
            free &= axis.move(network).injection == 0
    return set(network.numbers[free].tolist())


def balance_in_words(
    network: Network, sharing: Sharing | None, reserve: str = "Generators off the axes"
) -> str:
    """A sentence that says who takes up the difference. `reserve` names those that hold it."""
    if sharing is not None and sharing.reserve is not None and np.isfinite(sharing.reserve).any():
        return f"{reserve} take up the difference, by their reserve."
    buses = network.ref if sharing is None else np.flatnonzero(sharing.up)
    names = [str(number) for number in network.numbers[buses]]
    if sharing is None or np.isin(buses, network.ref).all():
        who = "Slack bus" if len(buses) == 1 else "Slack buses"
    else:
        who = "The generation at bus" if len(buses) == 1 else "Generators at buses"
        if len(buses) > 1:
            names = [f"{name} ({share:.0%})" for name, share in zip(names, sharing.up[buses], strict=True)]
    verb = "takes" if len(buses) == 1 else "take"
    return f"{who} {in_words(names, MOST_NAMED, 'other')} {verb} up the difference."


def _group(text: str) -> Axis:
    if (members := parse_members(text)) is None:
        raise GridleewayError(
            f"'{text}' is not a balance: use slack, reserve, or shares such as 10:60+25:40."
        )
    buses, shares = members
    if len(set(buses)) < len(buses):
        raise GridleewayError("A balance takes each bus only once.")
    return Axis(buses, shares=shares)
