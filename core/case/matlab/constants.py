"""MATPOWER's `idx_*` functions. Their outputs come in an order that is not the order of the columns."""

from ..columns import NAMES


def _numbered(names: tuple[str, ...]) -> dict[str, int]:
    return {name: position for position, name in enumerate(names, start=1)}


def _outputs(table: str, *runs: slice) -> dict[str, int]:
    columns = list(_numbered(NAMES[table]).items())
    return dict(column for run in runs for column in columns[run])


INDEX_FUNCTIONS = {
    "idx_bus": _numbered(("PQ", "PV", "REF", "NONE")) | _numbered(NAMES["bus"]),
    "idx_brch": _outputs("branch", slice(11), slice(13, 19), slice(11, 13), slice(19, 21)),
    "idx_gen": _outputs("gen", slice(10), slice(21, 25), slice(10, 21)),
    "idx_cost": _numbered(("PW_LINEAR", "POLYNOMIAL"))
    | _numbered(("MODEL", "STARTUP", "SHUTDOWN", "NCOST", "COST")),
}
