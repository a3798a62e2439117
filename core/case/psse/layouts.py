"""The sections and columns of each version, under the names that RAWX gives them.

A layout is one text for each line of a record. A column in quotes holds text, and any other a number.
A version uses the layout listed under the highest number that does not exceed its own.
"""

from functools import cache

VERSIONS = range(29, 36)

_OWNERS = "o1 f1 o2 f2 o3 f3 o4 f4"
_MACHINE = "mbase zr zx rt xt gtap stat rmpct pt pb"
_LOAD = "ibus 'loadid' stat area zone pl ql ip iq yp yq owner scale intrpt"
_TRANSFORMER = f"ibus jbus kbus 'ckt' cw cz cm mag1 mag2 nmet 'name' stat {_OWNERS} 'vecgrp'"
_IMPEDANCES = "r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1 vmstar anstar"
_TAPS = "rma@ rmi@ vma@ vmi@ ntp@ tab@ cr@ cx@ cnxa@"
_DC_LINE = "'name' mdc rdc setvl vschd vcmod rcomp delti 'met' dcvmin cccitmx cccacc"
_BRIDGES = "ip@ nb@ anmx@ anmn@ rc@ xc@ ebas@ tr@ tap@ tmx@ tmn@ stp@ ic@"
_CONVERTER = "ibus@ type@ mode@ dcset@ acset@"


def _numbered(columns: str, count: int) -> str:
    return " ".join(_each(columns, *map(str, range(1, count + 1))))


def _each(columns: str, *marks: str) -> list[str]:
    return [columns.replace("@", mark) for mark in marks]


def _windings(ratings: int, control: str) -> list[str]:
    rates = " ".join(f"wdg@rate{number}" for number in range(1, ratings + 1))
    return _each(f"windv@ nomv@ ang@ {rates} cod@ cont@ {control}", "1", "2", "3")


_LAYOUTS: dict[str, dict[int, list[str]]] = {
    "caseid": {29: ["ic sbase rev xfrrat nxfrat basfrq 'title1' 'title2'"]},
    "general": {34: ["thrshz"]},
    "bus": {
        29: ["ibus 'name' baskv ide gl bl area zone vm va owner"],
        31: ["ibus 'name' baskv ide area zone owner vm va nvhi nvlo evhi evlo"],
    },
    "load": {29: [_LOAD], 34: [f"{_LOAD} dgenp dgenq dgenm 'loadtype'"]},
    "fixshunt": {31: ["ibus 'shntid' stat gl bl"]},
    "generator": {
        29: [f"ibus 'machid' pg qg qt qb vs ireg {_MACHINE} {_OWNERS} wmod wpf"],
        35: [f"ibus 'machid' pg qg qt qb vs ireg nreg {_MACHINE} baslod {_OWNERS} wmod wpf"],
    },
    "acline": {
        29: [f"ibus jbus 'ckt' rpu xpu bpu rate1 rate2 rate3 gi bi gj bj stat len {_OWNERS}"],
        31: [f"ibus jbus 'ckt' rpu xpu bpu rate1 rate2 rate3 gi bi gj bj stat met len {_OWNERS}"],
        34: [
            f"ibus jbus 'ckt' rpu xpu bpu 'name' {_numbered('rate@', 12)} gi bi gj bj stat met len {_OWNERS}"
        ],
    },
    "sysswd": {34: [f"ibus jbus 'ckt' xpu {_numbered('rate@', 12)} stat nstat met stype 'name'"]},
    "transformer": {
        29: [_TRANSFORMER, _IMPEDANCES, *_windings(3, _TAPS)],
        34: [f"{_TRANSFORMER} zcod", _IMPEDANCES, *_windings(12, f"{_TAPS} node@")],
        35: [f"{_TRANSFORMER} zcod", _IMPEDANCES, *_windings(12, f"node@ {_TAPS}")],
    },
    "area": {29: ["iarea isw pdes ptol 'arname'"]},
    "twotermdc": {
        29: [_DC_LINE, *_each(f"{_BRIDGES} if@ it@ 'id@' xcap@", "r", "i")],
        35: [_DC_LINE, *_each(f"{_BRIDGES} nd@ if@ it@ 'id@' xcap@", "r", "i")],
    },
    "vscdc": {29: ["'name' mdc rdc", *_each(_CONVERTER, "1", "2")]},
    "impcor": {29: ["itable tap refact imfact"]},  # one point. In a RAW file a record is a whole table
    "ntermdc": {29: ["'name' nconv ndcbs ndcln mdc"]},
    "ntermdcconv": {29: ["'name' ib"]},
    "msline": {29: ["ibus jbus 'mslid'"]},
    "zone": {29: ["izone 'zoname'"]},
    "iatrans": {29: ["arfrom arto 'trid' ptran"]},
    "owner": {29: ["iowner 'owname'"]},
    "facts": {29: ["'name' ibus jbus mode"]},
    "swshunt": {
        29: [f"ibus modsw vswhi vswlo swreg 'rmidnt' binit {_numbered('n@ b@', 8)}"],
        30: [f"ibus modsw vswhi vswlo swreg rmpct 'rmidnt' binit {_numbered('n@ b@', 8)}"],
        32: [f"ibus modsw adjm stat vswhi vswlo swreg rmpct 'rmidnt' binit {_numbered('n@ b@', 8)}"],
        35: [
            "ibus 'shntid' modsw adjm stat vswhi vswlo swreg nreg rmpct 'rmidnt' binit "
            + _numbered("s@ n@ b@", 8)
        ],
    },
    "gne": {32: ["'name' 'model' nterm bus1 bus2 nreal nintg nchar stat"]},
    "indmach": {33: ["ibus 'imid' stat"]},
    "sub": {34: ["isub 'name'"]},
    "subnode": {34: ["isub inode 'name' ibus stat"]},
    "subswd": {34: ["isub inode jnode 'swdid' 'name' type stat"]},
    "subterm": {34: ["isub ibus inode 'type'"]},
}

WHOLE = (
    "bus",
    "load",
    "fixshunt",
    "generator",
    "acline",
    "sysswd",
    "transformer",
    "twotermdc",
    "impcor",
    "swshunt",
)
"""The tables whose every column of version 35 is listed. Of the others, only the first few matter here."""

_MIDDLE = "transformer area twotermdc vscdc"
_LATE = "impcor ntermdc msline zone iatrans owner facts"
_ORDER = {
    29: f"bus load generator acline {_MIDDLE} swshunt {_LATE}",
    31: f"bus load fixshunt generator acline {_MIDDLE} {_LATE} swshunt",
    32: f"bus load fixshunt generator acline {_MIDDLE} {_LATE} swshunt gne",
    33: f"bus load fixshunt generator acline {_MIDDLE} {_LATE} swshunt gne indmach",
    34: f"bus load fixshunt generator acline sysswd {_MIDDLE} {_LATE} swshunt gne indmach sub",
}
OFTEN_LEFT_OUT = ("sysswd", "gne", "indmach", "sub")
"""Sections that other programs' files lack."""

TITLES = {
    "sub": ("substation", "substation"),
    "sysswd": ("switching device", "switch(ing|es)|breaker"),
    "swshunt": ("switched shunt", "switch"),
    "fixshunt": ("fixed shunt", "shunt"),
    "impcor": ("impedance correction", "imp.*cor|correction"),
    "ntermdc": ("multi-terminal DC", "multi.?term|n.?term|mtdc"),
    "vscdc": ("VSC DC line", "vsc|source conv"),
    "twotermdc": ("two-terminal DC", r"(two|2).?term|\bdc\b|hvdc"),
    "msline": ("multi-section line", "multi.?sec"),
    "iatrans": ("inter-area transfer", "inter.?area|transfer|transaction"),
    "acline": ("branch", "non.?transformer|^(ac )?(branch|line)"),
    "transformer": ("transformer", "transformer|xfmr"),
    "indmach": ("induction machine", "induction"),
    "gne": ("GNE device", r"\bgne\b"),
    "generator": ("generator", r"generat|machine|\bgen\b|^source"),
    "load": ("load", "load"),
    "bus": ("bus", "bus"),
    "area": ("area", "area"),
    "zone": ("zone", "zone"),
    "owner": ("owner", "owner"),
    "facts": ("FACTS device", "facts"),
    "caseid": ("case", "^case|system.?wide"),
}
"""Each section's name, and a pattern for what various programs' comments call it. The first match wins."""

Columns = tuple[tuple[str, bool], ...]
"""Each column's name, and whether it holds text."""


def sections(version: int) -> list[str]:
    return _ORDER[max(since for since in _ORDER if since <= version)].split()


def is_table(name: str) -> bool:
    return name in _LAYOUTS


@cache
def layout(table: str, version: int) -> tuple[Columns, ...]:
    lines = _LAYOUTS[table][max(since for since in _LAYOUTS[table] if since <= version)]
    return tuple(tuple((word.strip("'"), word[0] == "'") for word in line.split()) for line in lines)
