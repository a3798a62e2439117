"""Sentences on slack buses that are not taken as the file has them.

They are no part of a case's own notes, which count towards its digest.
"""

from ..case import columns as col
from ..wording import in_words
from .model import Network


def takeover_notes(network: Network) -> list[str]:
    declared = network.case.bus[network.bus_rows, col.BUS_TYPE]
    heir = network.ref[0]
    if declared[heir] == col.REF:
        return []
    idle = [str(number) for number in network.numbers[declared == col.REF]]
    cause = (
        f"No generator is in service at slack bus {in_words(idle, 3, 'other')}"
        if idle
        else "The case has no slack bus in service"
    )
    return [f"{cause}, so PV bus {network.numbers[heir]} takes over as the slack bus."]


def unranged_notes(network: Network) -> list[str]:
    return [
        f"Slack bus {number} has a reactive range of 0 to 0, which is taken to mean no limit."
        for number in network.numbers[network.unranged_slacks]
    ]


def slack_notes(network: Network) -> list[str]:
    return [*takeover_notes(network), *unranged_notes(network)]
