"""The sentences that explain a cross-section that is not what the user might expect."""

from .result import Section

SLIVER = 1e-5  # p.u.: a feasible set no wider than this is only the tolerance on its limits


def memory_notes(needed: int, available: int) -> tuple[str, ...]:
    if needed <= available:
        return ()
    return (
        f"A certificate for this grid needs about {needed / 2**30:.1f} GB "
        f"and {available / 2**30:.1f} GB is free, so only the true set is drawn.",
    )


def notes(section: Section) -> tuple[str, ...]:
    return (*section.notes, *_on_outages(section), *_on_base(section), *_on_area(section))


def _on_outages(section: Section) -> list[str]:
    intact, network = section.base_point.flow.network, section.plane.network
    sentences = [
        f"Bus {network.numbers[bus]} takes over as the slack bus."
        for bus in network.ref
        if bus not in intact.ref
    ]
    for letter, axis, after in zip("XY", section.request.axes, section.base, strict=True):
        if (before := axis.coordinate(intact)) != after:
            sentences.append(
                f"The lost generation moves the base point along {letter}, "
                f"from {before:.5g} to {after:z.5g} {axis.unit}."
            )
    return sentences


def _on_base(section: Section) -> list[str]:
    plane, outages = section.plane, section.request.outages
    who = f"With {', '.join(outages)} out, the base point" if outages else "The base point"
    if plane.anchor != plane.base:
        return [f"{who} has no power flow solution."]
    broken = plane.table.violations(plane.values(plane.base, plane.flow.vm, plane.flow.va))
    if not broken:
        return []
    others = f", and {len(broken) - 1} more" if len(broken) > 1 else ""
    return [f"{who} is infeasible ({broken[0]}{others})."]


def _on_area(section: Section) -> list[str]:
    feasible, region = section.feasible, section.restriction
    if feasible.is_empty:
        return ["No point of this cross-section meets every limit, so the feasible set has no area."]
    if 2 * feasible.area / feasible.length < SLIVER * section.plane.network.base_mva:
        names = list(dict.fromkeys(curve.limit.label for curve in section.curves if curve.edge is not None))
        return [
            f"The feasible set has no area: {', '.join(names[:4]) or 'its limits'} leave no room. "
            "Switch a limit off, or use a base point with more margin."
        ]
    if section.true_set.runs_out:
        return ["With these limits the feasible set has no end, so its area is that of the part in view."]
    if region is not None and region.area == 0:
        if section.request.uncertainty:
            return [
                "The certified region has no area: "
                f"nothing is proved to bear load errors of {section.request.uncertainty:g}%."
            ]
        return ["The certified region has no area: the limits leave the proof no room."]
    return []
