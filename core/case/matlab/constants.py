"""MATPOWER's `idx_*` functions. Their outputs come in an order that is not the order of the columns."""

from ..columns import NAMES


def _numbered(names: tuple[str, ...]) -> dict[str, int]:
    return {name: position for position, name in enumerate(names, start=1)}


def _outputs(table: str, *runs: slice) -> dict[str, int]:
    columns = list(_numbered(NAMES[table]).items())
    return dict(column for run in runs for column in columns[run])


_AREA_TABLES = ("CT_TAREABUS", "CT_TAREAGEN", "CT_TAREABRCH")
_LOADS = tuple(f"CT_LOAD_{loads}_{powers}" for powers in ("PQ", "P") for loads in ("ALL", "FIX", "DIS"))
CHANGE_TABLE = (
    _numbered(("CT_LABEL", "CT_PROB", "CT_TABLE"))
    | _numbered(("CT_TBUS", "CT_TGEN", "CT_TBRCH", *_AREA_TABLES))
    | {"CT_ROW": 4, "CT_COL": 5, "CT_CHGTYPE": 6}
    | _numbered(("CT_REP", "CT_REL", "CT_ADD"))
    | {"CT_NEWVAL": 7, "CT_TLOAD": 7, "CT_TAREALOAD": 8}
    | _numbered(_LOADS)
    | {"CT_TGENCOST": 9, "CT_TAREAGENCOST": 10, "CT_MODCOST_F": -1, "CT_MODCOST_X": -2}
)

INDEX_FUNCTIONS = {
    "idx_bus": _numbered(("PQ", "PV", "REF", "NONE")) | _numbered(NAMES["bus"]),
    "idx_brch": _outputs("branch", slice(11), slice(13, 19), slice(11, 13), slice(19, 21)),
    "idx_gen": _outputs("gen", slice(10), slice(21, 25), slice(10, 21)),
    "idx_cost": _numbered(("PW_LINEAR", "POLYNOMIAL"))
    | _numbered(("MODEL", "STARTUP", "SHUTDOWN", "NCOST", "COST")),
    "idx_ct": CHANGE_TABLE,
}
