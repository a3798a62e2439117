import io
import random
import struct
import zlib

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from gridleeway.core.case import mat_layout
from gridleeway.core.case.read import read_case
from gridleeway.core.errors import GridleewayError
from support.case_files import TABLES, case_dict, saved, tables_of

NAMES = ("Mühle", "", "C", "Dee")


def mat_bytes(variables, **options):
    savemat(buffer := io.BytesIO(), variables, **options)
    return buffer.getvalue()


def read(folder, content):
    return read_case(saved(folder, content, "ring.mat"))


def rich_case():
    return case_dict(
        bus_name=np.array(NAMES, dtype=object), reserves={"req": 25}, A=sparse.csc_array(np.eye(2))
    )


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("holder", ["mpc", "results", None])
def test_struct_or_loose_variables(tmp_path, holder, compressed):
    case = read(
        tmp_path, mat_bytes({holder: rich_case()} if holder else rich_case(), do_compression=compressed)
    )
    assert (tables_of(case), case.bus_names) == (TABLES, NAMES)
    extras = dict(case.extras)
    assert list(extras) == ["reserves.req", "A"]
    assert (extras["reserves.req"].tolist(), extras["A"].toarray().tolist()) == ([[25]], [[1, 0], [0, 1]])


def test_level_4_with_names_in_a_character_matrix(tmp_path):
    case = read(tmp_path, mat_bytes(case_dict(bus_name=np.array(["A", "Bee", "C", "D"])), format="4"))
    assert (tables_of(case), case.bus_names) == (TABLES, ("A", "Bee", "C", "D"))


def test_what_is_left_out_is_named(tmp_path):
    case = read(tmp_path, mat_bytes({"mpc": case_dict(V=np.array([1j])), "old": case_dict()}))
    assert "'old'" in case.notes[0]
    assert "'V'" in case.notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", "7.3 is not supported.*-v7"),
        (b"# Created by Octave 9", "no MATPOWER case"),
        (b"Octave-1-L\0", "Octave's binary"),
        (b"function mpc = ring", "not a MAT-file"),
        (mat_bytes({"mpc": case_dict()})[:-30], "damaged"),
        (
            mat_bytes({"mpc": rich_case()}).replace(
                struct.pack("=3i", 0, 1, 2), struct.pack("=3i", 0, 99, 0)
            ),
            "damaged",
        ),
        (mat_bytes({"x": 1}), "no MATPOWER case"),
        (mat_bytes({"a": case_dict(), "b": case_dict()}), "several cases, 'a' and 'b'"),
        (mat_bytes({"mpc": case_dict(bus=case_dict()["bus"] * 1j)}), "real numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(GridleewayError, match=message):
        read(tmp_path, content)


def test_compression_bomb(tmp_path, monkeypatch):
    monkeypatch.setattr(mat_layout, "MAX_BYTES", 1_000_000)
    packed = zlib.compress(bytes(2_000_000))
    with pytest.raises(GridleewayError, match="unpacks to more than the limit of 1 MB"):
        read(tmp_path, mat_bytes({}) + struct.pack("=II", 15, len(packed)) + packed)


def test_many_large_sparse_matrices(tmp_path):
    fields = {f"m{count}": sparse.csc_array((100_000, 100)) for count in range(11)}
    with pytest.raises(GridleewayError, match="holds more than the limit"):
        read(tmp_path, mat_bytes({"mpc": case_dict(**fields)}))


def test_deep_structs(tmp_path):
    nested = {"x": 1}
    for _ in range(40):
        nested = {"x": nested}
    with pytest.raises(GridleewayError, match="nested deeper"):
        read(tmp_path, mat_bytes({"mpc": case_dict(deep=nested)}))


def test_damaged_bytes_give_a_case_or_a_refusal(tmp_path):
    whole, chance, refused = mat_bytes({"mpc": rich_case()}), random.Random(1), 0
    for _ in range(400):
        data = bytearray(whole)
        data[chance.randrange(124, len(data))] = chance.choice([0, 1, 2, 5, 8, 14, 15, 127, 255])
        try:
            assert read(tmp_path, bytes(data)).bus.shape == (4, 13)
        except GridleewayError:
            refused += 1
    assert 0 < refused < 400
