"""Holds a whole screening against the contingency oracle, and makes random ones to hold against it."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from unittest import mock

import numpy as np
import shapely
from pypower import idx_brch as br
from pypower import idx_bus as bu
from pypower import idx_gen as ge

from gridleeway.core.network.criteria import Criteria
from gridleeway.core.network.model import build_network
from gridleeway.core.network.monitoring import Monitoring
from gridleeway.core.network.outage import generator_outages
from gridleeway.core.screening import run
from gridleeway.core.screening.model import Intact
from gridleeway.core.screening.secure import secure_margins, secure_region
from gridleeway.core.section.margins import HEADINGS
from gridleeway.core.section.request import parse_request
from support.contingency_oracle import After, Before
from support.operator_grids import BALANCES, random_choices, saturating_case

SLOPE_ERROR = 0.03  # of a sensitivity, between a tangent and a difference
MARGIN_ERROR, VIEW_ERROR = 0.01, 2e-3  # of a true margin, and of the picture that it is traced in
ODDITIES = ("plain", "narrow", "saturated", "at_p_limits", "past_p_limits", "outside", "two_islands")


@dataclass
class Findings:
    seen: Counter = field(default_factory=Counter)  # what was checked, so that no test passes on nothing
    failures: list = field(default_factory=list)


def secure_against(section, outages, quick):
    """Screened in this process. Outages that have no region are left out."""
    intact = Intact.of(section)
    with mock.patch.object(run, "FEW", np.inf):
        outcomes = {outcome.outage: outcome for outcome in run.screen(intact, outages, quick=quick)}
    return secure_region(intact, outcomes.values(), skip_empty=True)


def check_secure(section, secure, rng, most=np.inf, corners=6, directions=()):
    """Of the included outages, `most` are sampled, beside all that set an edge."""
    findings, before, afters = Findings(), Before(section), {}
    setting = {edge.outage for edge in secure.edges}
    for place, at in enumerate(rng.permutation(len(secure.included))):
        if place < most or secure.included[at].outage in setting:
            afters[secure.included[at].outage] = _oracle_after(before, secure.included[at], findings)
    oracles = {"": before, **afters}
    for point in _points(secure.certified, rng, corners):
        for errors in _load_errors(section, rng):
            for outage, oracle in oracles.items():
                findings.seen["points"] += 1
                if broken := oracle.broken(point - section.base, errors):
                    findings.failures.append(f"Certified {point.tolist()} breaks {broken} after '{outage}'")
    if secure.feasible.contains(shapely.Point(section.base)):
        for margin in secure_margins(secure, section.base):
            if margin.direction in directions:
                _check_margin(margin, oracles, section, findings)
    return findings


def _oracle_after(before, outcome, findings):
    heirs = list(map(int, re.findall(r"Bus (\d+) takes over", outcome.note)))
    after, cut_off = After(before, outcome.outage, heirs), outcome.cut_off
    said = (list(cut_off.buses), cut_off.load, cut_off.generation) if cut_off else ([], 0, 0)
    if said[0] != after.cut_off or not np.allclose(
        said[1:], (after.lost_load, after.lost_generation), atol=1e-3
    ):
        findings.failures.append(f"'{outcome.outage}' cuts off {after.cut_off}, and not {cut_off}")
    findings.seen.update(
        {
            "outages": 1,
            "several elements": "," in outcome.outage,
            "generators": "gen:" in outcome.outage,
            "load cut off": bool(after.lost_load),
            "generation cut off": bool(after.lost_generation),
            "axis cut off": bool(before.on_axes[~after.kept].any()),
            "slack cut off": bool(before.grid.slack[~after.kept].any()),
            "new slack": bool(heirs),
            "untraced": not outcome.traced,
        }
    )
    if outcome.base != "unsolved" or outcome.waived:
        _check_waivers(after, outcome, findings)
    return after


def _check_waivers(after, outcome, findings):
    """From here on the oracle waives those that it agrees to."""
    if after.origin is None:
        findings.failures.append(f"The oracle has no solution at the base point after '{outcome.outage}'")
        return
    criteria, said = after.request.criteria, {waiver.limit: waiver.sensitivity for waiver in outcome.waived}
    violations, threshold = after.violations(), criteria.threshold
    if criteria.incurable == "waive" and any(sensitivity >= threshold for sensitivity in said.values()):
        threshold = np.inf
    may = {label for label, (least, _) in violations.items() if (1 - SLOPE_ERROR) * least < threshold}
    must = {label for label, (_, most) in violations.items() if (1 + SLOPE_ERROR) * most < threshold}
    after.waived = may & said.keys()
    findings.seen.update({"waivers": len(said), "not waived": len(violations.keys() - said.keys())})
    if not must <= said.keys() <= may:
        findings.failures.append(f"'{outcome.outage}' waives {said} of {violations}")
    if (outcome.base == "violated") != bool(violations.keys() - after.waived):
        findings.failures.append(
            f"The base point is not {outcome.base} after '{outcome.outage}': {violations}"
        )


def _check_margin(margin, oracles, section, findings):
    """The named outage allows just that much, and no other allows less."""
    heading = np.array(HEADINGS[margin.direction])
    error = MARGIN_ERROR * margin.feasible + VIEW_ERROR * section.view.extent[heading != 0].min()
    reach = oracles[margin.outage].reach(heading, (margin.feasible + error) / 2)
    findings.seen["margins"] += 1
    if abs(reach - margin.feasible) > error:
        findings.failures.append(f"The oracle reaches {reach:.5g} for {margin}")
    for outage, oracle in oracles.items():
        if broken := oracle.broken(heading * max(margin.feasible - error, 0)):
            findings.failures.append(f"'{outage}' breaks {broken} within {margin}")


def _points(polygon, rng, corners):
    """The corners that lie furthest out all round, and two blends of corners."""
    if polygon.is_empty:
        return []
    vertices = shapely.get_coordinates(polygon)[:-1]
    turns = np.exp(2j * np.pi * (np.arange(corners) + rng.uniform()) / corners)
    chosen = np.unique((vertices / np.ptp(vertices, axis=0) @ [turns.real, turns.imag]).argmax(axis=0))
    return np.r_[vertices[chosen], rng.dirichlet(np.full(len(vertices), 0.1), 2) @ vertices]


def _load_errors(section, rng):
    share, shape = section.request.uncertainty / 100, (section.plane.network.size, 2)
    return share * np.array([np.ones(shape), -np.ones(shape), rng.choice([-1, 1], shape)]) if share else [0]


def random_contingencies(case, rng, count):
    """Single branches and generators, pairs of them, and all branches of a bus."""
    network = build_network(case)
    singles = [*network.branch_outages, *generator_outages(network)]
    found = list(rng.permutation(singles)[: count - 2 * (count // 4)])
    found += [f"Pair {k}=" + ",".join(rng.choice(singles, 2, replace=False)) for k in range(count // 4)]
    for bus in rng.permutation(network.size)[: count // 4]:
        at_bus = np.flatnonzero((network.f == bus) | (network.t == bus))
        found.append(f"Bus {network.numbers[bus]}=" + ",".join(network.branch_labels[at] for at in at_bus))
    return list(map(str, found))


def random_request(seed):
    """On a random network with two voltage levels, and ratings B and C on some branches."""
    rng = np.random.default_rng(seed)
    case = saturating_case(seed, ODDITIES[seed % len(ODDITIES)])
    bus, gen, branch = case.bus.copy(), case.gen.copy(), case.branch.copy()
    bus[:, bu.BASE_KV] = np.where(np.arange(len(bus)) % 3, 230, 69)
    branch[:, br.RATE_A] -= 40
    for column in (br.RATE_B, br.RATE_C):
        branch[:, column] = branch[:, br.RATE_A] * rng.choice([0, 0.9, 1.3], len(branch))
    gen[:, [ge.QMAX, ge.QMIN]] += np.multiply((1, -1), rng.choice([0, 25]))
    case = replace(case, bus=bus, gen=gen, branch=branch)

    def any_of(*choices):
        return choices[rng.integers(len(choices))]

    criteria = Criteria(
        any_of("A", "B", "C"),
        any_of("normal", "emergency", (0.93, 1.06)),
        any_of(None, 0.02, 0.05),
        any_of(0.0, 3.0, 30.0),
        "drop",
        any_of("enforce", "waive"),
    )
    ignored = f"Vmin bus {bus[1, bu.BUS_I]:.0f}", "Rating {:.0f}-{:.0f}".format(*branch[0, :2])
    return parse_request(
        case,
        model=any_of("operator", "operator", "operator", "paper"),
        limits=any_of("v,angle,q,flow,p", "v,angle,q,flow,slack,p"),
        base="keep",
        uncertainty=any_of(0.0, 0.0, 3.0),
        criteria=criteria,
        monitoring=any_of(
            None, Monitoring((100, np.inf)), Monitoring(areas=(1,), zones=(2,)), Monitoring(ignored=ignored)
        ),
        **random_choices(case, rng, any_of(*BALANCES)),
    )
