"""Taking a branch or a bus's generators out of service."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..case import columns as col
from ..case.model import Case
from ..errors import GridleewayError

_OUTAGE = re.compile(r"(?:gen:(?P<bus>\d{1,15})|(?P<f>\d{1,15})-(?P<t>\d{1,15}))(?::(?P<nth>\d{1,6}))?")


def with_outages(case: Case, outages: Iterable[str]) -> Case:
    """The case with these elements switched off and its dispatch as it was.

    An outage is `F-T`, `F-T:2` for the second branch between those buses, `gen:BUS` for all
    generators at a bus, or `gen:BUS:2` for the second of them.
    """
    gen, branch = case.gen.copy(), case.branch.copy()
    for outage in outages:
        is_gen, rows = outage_rows(case, outage)
        if is_gen:
            gen[rows, col.GEN_STATUS] = 0
        else:
            branch[rows, col.BR_STATUS] = 0
    return replace(case, gen=gen, branch=branch)


def outage_rows(case: Case, outage: str) -> tuple[bool, Ints]:
    """Whether an outage is of generators, and its rows in that table of the case."""
    match = _OUTAGE.fullmatch(outage.strip().lower())
    if match is None:
        raise GridleewayError(f"'{outage}' is not an outage: write it as F-T, F-T:2 or gen:BUS.")
    is_gen = match["bus"] is not None
    if is_gen:
        rows = np.flatnonzero(case.gen[:, col.GEN_BUS] == int(match["bus"]))
        live, what = case.gen[:, col.GEN_STATUS] > 0, f"generator at bus {match['bus']}"
    else:
        ends = np.sort(case.branch[:, [col.F_BUS, col.T_BUS]], axis=1)
        rows = np.flatnonzero((ends == sorted((int(match["f"]), int(match["t"])))).all(axis=1))
        live, what = case.branch[:, col.BR_STATUS] != 0, f"branch between buses {match['f']} and {match['t']}"
    if not rows.size:
        raise GridleewayError(f"There is no {what} in {case.name}.")
    if match["nth"] or not is_gen:
        nth = int(match["nth"] or 1)
        if not 1 <= nth <= len(rows):
            raise GridleewayError(f"There is no {what} numbered {nth}: {case.name} has {len(rows)}.")
        rows = rows[nth - 1 : nth]
    if not live[rows].any():
        raise GridleewayError(f"The {what} ({outage}) is already out of service.")
    return is_gen, rows
