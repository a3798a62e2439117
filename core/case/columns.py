"""MATPOWER's column positions, counted from 0, and its bus types."""

PQ, PV, REF, ISOLATED = 1, 2, 3, 4

BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, VA, BASE_KV, ZONE, VMAX, VMIN = range(13)
GEN_BUS, PG, QG, QMAX, QMIN, VG, MBASE, GEN_STATUS, PMAX, PMIN = range(10)
F_BUS, T_BUS, BR_R, BR_X, BR_B, RATE_A, RATE_B, RATE_C, TAP, SHIFT, BR_STATUS, ANGMIN, ANGMAX = range(13)

NAMES = {
    "bus": (
        "BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV", "ZONE", "VMAX",
        "VMIN", "LAM_P", "LAM_Q", "MU_VMAX", "MU_VMIN",
    ),
    "gen": (
        "GEN_BUS", "PG", "QG", "QMAX", "QMIN", "VG", "MBASE", "GEN_STATUS", "PMAX", "PMIN", "PC1", "PC2",
        "QC1MIN", "QC1MAX", "QC2MIN", "QC2MAX", "RAMP_AGC", "RAMP_10", "RAMP_30", "RAMP_Q", "APF",
        "MU_PMAX", "MU_PMIN", "MU_QMAX", "MU_QMIN",
    ),
    "branch": (
        "F_BUS", "T_BUS", "BR_R", "BR_X", "BR_B", "RATE_A", "RATE_B", "RATE_C", "TAP", "SHIFT", "BR_STATUS",
        "ANGMIN", "ANGMAX", "PF", "QF", "PT", "QT", "MU_SF", "MU_ST", "MU_ANGMIN", "MU_ANGMAX",
    ),
}  # fmt: skip
"""Every column of the three tables that a case needs, in the order of format version 2."""

GEN_INPUTS = NAMES["gen"].index("APF") + 1
"""How many columns a generator table of format version 2 has before its results."""

REQUIRED = {"bus": VMIN + 1, "gen": PMIN + 1, "branch": ANGMAX + 1}
"""How many of them a `Case` has at least."""
