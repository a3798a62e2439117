"""A small network to write into case files, in any of the ways that users do."""

import numpy as np

# fmt: off
BUS = [
    [11, 3, 0,    0,  0, 0, 1, 1, 0, 132, 1, 1.1, 0.9],
    [4,  2, 15,   5,  0, 0, 1, 1, 0, 132, 1, 1.1, 0.9],
    [30, 1, 70,   25, 1, 8, 1, 1, 0, 132, 1, 1.1, 0.9],
    [8,  1, 32.5, 10, 0, 0, 1, 1, 0, 132, 1, 1.1, 0.9],
]
GEN = [
    [11, 0,  0, 120, -120, 1.04, 100, 1, 300, 0],
    [4,  40, 0, 50,  -50,  1.01, 100, 1, 90,  10],
]
BRANCH = [
    [11, 4,  0.015, 0.07, 0.03, 150, 0, 0, 0,    0, 1, -30,  30],
    [11, 30, 0.02,  0.1,  0.02, 0,   0, 0, 0,    0, 1, -360, 360],
    [4,  8,  0.005, 0.08, 0,    0,   0, 0, 0.97, 3, 1, -360, 360],
    [30, 8,  0.03,  0.15, 0.01, 0,   0, 0, 0,    0, 1, -360, 360],
]
# fmt: on
TABLES = {"bus": BUS, "gen": GEN, "branch": BRANCH}


def case_dict(**fields):
    """The network as PYPOWER holds it, with `fields` added or replaced."""
    tables = {name: np.array(rows, dtype=float) for name, rows in TABLES.items()}
    return {"version": "2", "baseMVA": 100.0, **tables, **fields}


def edited(table, row, column, value):
    fields = case_dict()
    fields[table][row, column] = value
    return fields


def matrix_text(rows):
    return "[\n" + "".join("\t" + "\t".join(f"{cell:g}" for cell in row) + ";\n" for row in rows) + "]"


M_TEXT = "function mpc = ring\nmpc.version = '2';\nmpc.baseMVA = 100;\n" + "".join(
    f"mpc.{name} = {matrix_text(rows)};\n" for name, rows in TABLES.items()
)
"""The bus rows are lines 5 to 8, the generators 11 and 12, the branches 15 to 18, and line 19 is the last."""


def saved(folder, content, name="ring.m"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def tables_of(case):
    """Compare with `TABLES`."""
    assert case.base_mva == 100
    return {name: getattr(case, name).tolist() for name in TABLES}
