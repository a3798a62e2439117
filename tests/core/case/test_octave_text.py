"""The sample is the network of `support.case_files` with a field of each type, as Octave 7 saved it."""

import random
from pathlib import Path

import numpy as np
import pytest

from gridleeway.core.case.read import read_case
from gridleeway.core.case.sparse import Sparse
from gridleeway.core.errors import GridleewayError
from support.case_files import TABLES, saved, tables_of

SAMPLE = (Path(__file__).parents[2] / "fixtures" / "octave_text.mat").read_bytes().replace(b"\r\n", b"\n")


def read(folder, content):
    return read_case(saved(folder, content, "ring.mat"))


@pytest.mark.parametrize(
    "content",
    [
        SAMPLE,
        SAMPLE.replace(b"\n", b"\r\n"),
        SAMPLE.partition(b"\n")[2],
        b"\xef\xbb\xbf" + SAMPLE,
        SAMPLE.decode().encode("utf-16"),
        SAMPLE.replace(b"\n", b"\r"),
        SAMPLE.replace(b"Dee\n", b"Dee  \n"),
    ],
    ids=["plain", "Windows", "no header", "marked", "UTF-16", "CR", "trailing blanks"],
)
def test_every_type(tmp_path, content):
    case = read(tmp_path, content)
    assert (tables_of(case), case.bus_names) == (TABLES, ("Mühle", "", "C", "Dee"))
    assert case.notes[-1].endswith("'hook', 'plain', 'V', 'many' and 'cube'.")
    extras = dict(case.extras)
    assert isinstance(constraints := extras.pop("A"), Sparse)
    assert constraints.toarray().tolist() == [[0] * 9 + [1, 0, 0], [0, 0, -2.5] + [0] * 9]
    expected = {
        "note": "a\n# name: bus\n",
        "side.on": [[1, 0], [1, 1]],
        "side.whole": [[1, 2, 3], [4, 5, 6]],
        "side.steps": [[2, 5, 8]],
        "side.odd": [[np.nan, np.inf]],
        "side.none": np.zeros((0, 3)),
        "side.cells": ((1, "a"), ("b", 2)),
        "side.tags": (("ab",), ("cd",)),
        "last": [[0.5]],
    }
    np.testing.assert_equal(extras, expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b" 32.5 10", b" 32.5", "line 2[0-9]: this is not valid"),
        (b" 32.5", b" 32,5", "line 2[0-9]: this is not valid"),
        (b"# rows: 4", b"# rows: 3", "not valid"),
        (b"# rows: 4", b"# rows: 4000000", "larger than the limit"),
        (b"# name: gen", b"# name: bus", "'bus' is there twice"),
        (b"# name: last", b"# name: s\n# type: scalar struct\n# length: 1\n" * 40 + b"# name: x", "nested"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(GridleewayError, match=message):
        read(tmp_path, SAMPLE.replace(old, new, 1))


def test_a_file_that_is_cut_off_is_refused(tmp_path):
    for length in range(len(SAMPLE.rstrip()), 0, -7):
        with pytest.raises(GridleewayError):
            read(tmp_path, SAMPLE[:length])


def test_a_damaged_line_gives_the_same_tables_or_a_refusal(tmp_path):
    lines, chance, refused = SAMPLE.split(b"\n"), random.Random(2), 0
    pieces = [[], [b"# length: -1"], [b"# type: cell"], [b"# ndims: 0"], [b"\xff"], [b"# rows: 1e99"]]
    for _ in range(400):
        at = chance.randrange(len(lines))
        damaged = lines[:at] + chance.choice([*pieces, [lines[at]] * 2]) + lines[at + 1 :]
        try:
            assert tables_of(read(tmp_path, b"\n".join(damaged))) == TABLES
        except GridleewayError:
            refused += 1
    assert 200 < refused < 400
