"""No command reassures while a limit that is switched off is broken."""

import json

import pytest

from gridleeway.core.case.write import write_case
from gridleeway.main import main
from support.grids import matpower_case30

pytestmark = pytest.mark.usefixtures("remembering")

AXES = ["--axes", "7,8"]


@pytest.mark.parametrize(
    ("words", "key"),
    [
        (["info"], "unenforced"),
        (["base"], "unenforced"),
        (["slice", *AXES], "base_unenforced"),
        (["probe", *AXES, "--at", "-22.8,-30"], "unenforced"),
        (["path", *AXES, "--to", "-20,-29"], "unenforced"),
        (["ranges", "--buses", "7,8"], "base_unenforced"),
        (["screen", *AXES, "--outage", "2-4"], "base_unenforced"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_each_command_names_the_overload_of_case30(tmp_path, capsys, words, key):
    write_case(matpower_case30(), path := tmp_path / "case30.m")
    command = [words[0], str(path), *words[1:]]
    assert main(command) == 0
    text = capsys.readouterr().out
    assert "but switched off" in text and "Rating 6-8: 34.83 MVA, limit 32.00" in text
    assert "The case has no angle limits" in text
    assert {"probe": "is certified, but breaks 1 limit", "screen": "with exceptions"}.get(
        words[0], ""
    ) in text
    assert main([*command, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    (breach,) = result[key]
    assert (breach["kind"], breach["element"], breach["limit"], breach["reason"]) == (
        "flow",
        "6-8",
        32,
        "off",
    )
    assert result["absent_limits"] == ["angle"] and not result.get("violations")
