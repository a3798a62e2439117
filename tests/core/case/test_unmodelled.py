import pytest

from gridleeway.core.case import columns as col
from gridleeway.core.case.read import read_case
from support.case_files import GEN, case_dict, edited


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (case_dict(reserves={"req": 1, "qty": [1, 2]}), "kept when the case is saved: 'reserves'."),
        (case_dict(Bus=[[1, 2]]), "'Bus'"),
        (case_dict(userfcn=print), "left out when the case is saved: 'userfcn'"),
        (case_dict(**{"a = 1; b": 2}), "left out when the case is saved: 'a = 1; b'"),
        (case_dict(bus_name=["a", "b"]), "there are 2 for 4 buses"),
        (case_dict(gen=[[*GEN[0], 0, 0], [*GEN[1], 0, 90]]), "capability curve of 1 generator "),
        (edited("gen", 1, [col.PMIN, col.PMAX], [-20, 0]), "1 dispatchable load "),
    ],
)
def test_one_note_says_what_is_left_out(fields, words):
    (note,) = read_case(fields).notes
    assert words in note


def test_labels_and_empty_tables_need_no_note():
    assert read_case(case_dict(areas=[[1, 11]], genfuel=["coal", "wind"], dcline=[], source="x")).notes == ()
