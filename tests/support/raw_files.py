"""Small PSS/E files. The order of sections is written out here apart from the reader's own."""

from pathlib import Path

from gridleeway.core.case.read import read_case

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "three_areas.raw"
EARLY = (
    "bus load generator branch transformer area dc vsc swshunt impcor mtdc msline zone transfer owner facts"
)
LATER = (
    "bus load shunt generator branch switch transformer area dc vsc impcor mtdc msline zone transfer owner "
    "facts swshunt gne motor substation"
)
SINCE = {"gne": 32, "motor": 33, "switch": 34, "substation": 34}

# Three buses in a row, in the columns of version 33, with all that may be omitted left out.
PLAIN = {
    "bus": "1,'NORTH',230,3\n2,'MID',115\n3,'SOUTH',13.8",
    "load": "3,'1',1,,,40,10",
    "generator": "1,'1',40,0,300,-300,1.02",
    "branch": "1,2,'1',0.01,0.1\n2,3,'1',0.02,0.2",
}


def raw_text(version=33, heading=None, **sections):
    order = [name for name in (EARLY if version < 31 else LATER).split() if SINCE.get(name, 0) <= version]
    given = PLAIN | sections
    assert set(given) <= set(order)
    lines = [heading or f"0, 100, {version}", "A small grid", "", *(["0"] if version >= 34 else [])]
    for name in order:
        lines += [*filter(None, [given.get(name)]), "0"]
    return "\n".join([*lines, "Q", ""])


def read_raw(folder, text=None, name="small.raw", **sections):
    path = folder / name
    path.write_text(raw_text(**sections) if text is None else text, encoding="utf-8")
    return read_case(path)


# A ring with a three-winding transformer, a reactor on one line's end and two circuits in parallel.
# Bus 5 is a tertiary with nothing but a reactor. Its stored state is flat.
RING = {
    "bus": "1,'NORTH',230,3,1\n2,'EAST',230,1,1\n3,'WEST',115,1,2\n4,'SOUTH',115,1,2\n5,'TERTIARY',13.8,1,2",
    "load": "3,'1',1,,,60,15\n4,'1',1,,,40,10",
    "shunt": "5,'1',1,0,-5",
    "generator": "1,'G1',100,0,300,-300,1.03,0,100,0,1,0,0,1,1,100,400,0",
    "branch": "1,2,'A',0.01,0.08,0.1,200,220,240,0.01,-0.2,0.02,-0.3\n"
    "1,2,'B',0.01,0.09,0.1,200\n3,4,'1',0.02,0.1",
    "transformer": (
        "2,3,5,'1',1,1,1,0.002,-0.01\n0.002,0.08,100,0.003,0.15,100,0.003,0.2,100\n"
        "0.98,0,0,150\n1,0,0,120\n1,0,0,30\n"
        "1,4,0,'1',1,1,1,0.001,-0.005\n0.002,0.1\n1\n1"
    ),
    "area": "1,0,0,10,'UPLAND'\n2,0,0,10,'COAST'",
    "swshunt": "4,1,0,1,1.05,0.95,0,100,'',7.5,2,10",
}


def with_state(sections, flow, error=0.0):
    """The sections with a solution stored in the bus records, and `error` added to the last bus's voltage."""
    records = sections["bus"].split("\n")
    for at, record in enumerate(records):
        cells = [*record.split(","), "", "", "", ""][:7]
        vm = flow.vm[at] + error * (at == len(records) - 1)
        records[at] = ",".join([*cells, f"{vm:.6f}", f"{flow.va[at] * 57.29577951308232:.5f}"])
    return sections | {"bus": "\n".join(records)}
