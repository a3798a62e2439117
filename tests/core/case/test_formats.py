"""One entry in the list of formats reaches the reader, its refusal and the Open dialog."""

import shutil
from pathlib import Path

import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.case import formats
from gridleeway.core.case.builtin import BUILTINS
from gridleeway.core.study.source import is_study
from gridleeway.gui.files.documents import _filters

STUDY = Path(__file__).parents[2] / "fixtures" / "version1.gridleeway"


@pytest.fixture
def other_format():
    formats.FORMATS.append(formats.Format("Other cases", (".other",), "m_file:read_m_file"))
    yield
    formats.FORMATS.pop()


def test_a_new_entry_is_read_named_and_offered(other_format, tmp_path):
    case = load_case(shutil.copy(BUILTINS["wscc9"].path, tmp_path / "nine.OTHER"))
    assert (case.name, len(case.bus)) == ("nine", 9)
    with pytest.raises(GridleewayError, match=r"a case is a \.m, .* or \.other file, or a folder of \.csv"):
        load_case(shutil.copy(STUDY, tmp_path / "nine.txt"))
    everything, *kinds = _filters().split(";;")
    assert "*.other" in everything and kinds[-2:] == ["Other cases (*.other)", "All files (*)"]


def test_a_study_is_told_from_a_case_of_the_same_suffix(tmp_path):
    assert is_study(str(shutil.copy(STUDY, tmp_path / "study.json")))
    assert not is_study(str(shutil.copy(BUILTINS["wscc9"].path, tmp_path / "case.json")))
    assert is_study("missing.GRIDLEEWAY") and not is_study("wscc9")
