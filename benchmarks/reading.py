"""How long a PSS/E RAW file takes to read and to check, by its size."""

import tempfile
import time
from pathlib import Path

from common import heading, row

from gridleeway.core import load_case
from gridleeway.core.basepoint.selfcheck import self_check

SIZES = (1_000, 10_000, 40_000)
OWNERS = "   1,1.0000,   0,1.0000,   0,1.0000,   0,1.0000"
BANDS = "1.10000,0.90000,1.10000,0.90000"
RATINGS = ",".join(["  250.00"] * 12)
WINDING = f"1.00000,   0.000,   0.000,{RATINGS}, 0, 0, 0,1.10000,0.90000,1.10000,0.90000, 33, 0,0.0,0.0,0.0"


def raw_text(size: int) -> str:
    """Version 35 with every column filled. It is a ladder with as many elements to a bus as a real grid."""
    every = range(1, size + 1)
    two = [f"{n},{n + 2},0,'T',1,1,1,0.0,-0.001,2,'',1,{OWNERS}\n0.001,0.05,100" for n in every[:-2:4]]
    three = [
        f"{n},{n + 1},{n + 2},'T',1,1,1,0.0,0.0,2,'',1,{OWNERS}\n0,0.1,100,0,0.1,100,0,0.1,100,1,0\n{WINDING}"
        for n in every[:-2:30]
    ]
    sections = [
        [],
        [
            f"{n},'BUS {n:<8}',230.0,{1 + (n % 5 == 1) + (n == 1)},1,1,1,1.0,{-(n % 5) / 10},{BANDS}"
            for n in every
        ],
        [f"{n},'1 ',1,1,1,10.000,2.000,0.000,0.000,0.000,0.000,1,1,0,0.0,0.0,0,''" for n in every],
        [],
        [f"{n},'1 ',50.0,10.0,90.0,-90.0,1.0,0,0,100.0,0,1,0,0,1,1,100,99,0,0,{OWNERS}" for n in every[::5]],
        [
            f"{n},{n + 1},'1 ',0.0,2.0E-02,0.01,'{' ' * 40}',{RATINGS},0.0,0.0,0.0,0.0,1,1,0.0,{OWNERS}"
            for n in every[:-1]
        ],
        [],
        [f"{start}\n{WINDING}\n{WINDING}" for start in (*two, *three)],
    ]
    return "\n".join(["0,100,35", "", "", *("\n".join([*records, "0"]) for records in sections), "Q\n"])


def main() -> None:
    heading("buses", "MB", "reading, CPU s", "self-check, CPU s")
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            path = Path(folder) / "ladder.raw"
            path.write_text(raw_text(size), encoding="utf-8")
            start = time.process_time()
            case = load_case(path)
            read = time.process_time()
            self_check(case)
            seconds = read - start, time.process_time() - read
            row([f"{size:,}", f"{path.stat().st_size / 1e6:.1f}", *(f"{each:.2f}" for each in seconds)])


if __name__ == "__main__":
    main()
