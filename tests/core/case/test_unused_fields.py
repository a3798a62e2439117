"""A field that the network never uses may hold or call anything, but must never hide a change to it."""

import pytest

from gridleeway.core.case.read import read_case
from gridleeway.core.errors import GridleewayError
from support.case_files import M_TEXT, TABLES, saved, tables_of

BODY = M_TEXT.partition("\n")[2]


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.side = [1 'A '; 2 'B '];",
        "mpc.side = [1 2\n3];",
        "mpc.side = datestr(now, 'yyyy; %mm');",
        "mpc.side = [1+2i, 0x1F];",
        "mpc.side = @(x, y) x(end) + y;",
        "mpc.side = {struct('a', {1, 2}), {3}};",
        "mpc.side = containers.Map({'a'}, {1});",
        "mpc.side = zeros(1e5);",
        "mpc.side(2).name{3} = 'x';",
        "mpc.side = scale_load(2, mpc);",
        "[mpc.side, ~, n] = unique(mpc.bus(:, 1));",
        "mpc.side = 1; mpc.side += 1;",
        "words = strsplit('a b'); mpc.side = words';",
        "for k = 1:4, mpc.side{k} = sprintf('Bus %d', k); end",
        "if exist('costs', 'file'), mpc.side = 1; else, warning('none'); end",
        "switch getenv('X'), case 'a%', mpc.side = 1; otherwise, mpc.side = 2; end",
        "try, mpc.side = xlsread('x.xls'); catch problem, end",
        "for k = 1:2, if ispc, break; end, mpc.side = k; end",
        "mpc.side = twice(2); mpc.kept = 7;\nfunction y = twice(x)\nif x, y = 2 * x; end\nmpc.baseMVA = 1;",
        "mpc.side = twice(2); mpc.kept = 7; end\nfunction y = twice(x)\ny = 2 * x; end\nfunction z\nend %",
    ],
)
def test_opens_with_a_note(tmp_path, statement):
    last = "" if "function" in statement else "\nmpc.kept = 7;"
    case = read_case(saved(tmp_path, M_TEXT + statement + last))
    assert tables_of(case) == TABLES
    assert {name: held.tolist() for name, held in case.extras} == {"kept": [[7]]}
    assert case.notes[-2].startswith("Line 20 of ring.m could not be followed")
    assert case.notes[-1] == "Not read, and left out when the case is saved: 'side'."


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("mpc.bus(:, 3) = loads;", "'loads' is neither"),
        ("mpc.side = loads;\nmpc.bus(:, 3) = mpc.side;", "'loads' is neither"),
        ("k = factor; m = k;\nmpc.baseMVA = 100 * m;", "'factor' is neither"),
        ("mpc.version = release;", "'release' is neither"),
        ("mpc.imported.branch = shunts;", "'shunts' is neither"),
        ("mpc = adjust(mpc);\nmpc.side = 1;", "'adjust' is neither"),
        ("[mpc.side, mpc.gen] = pair(1);", "not understood"),
        ("mpc.(name) = 1;", "'name' is neither"),
        ("mpc(2).side = 1;", "takes subscripts"),
        ("mpc.bus.side = 1;", "not a struct"),
        ("mpc.branch(1, 3) *= 2;", "not understood"),
        ("mpc.side = flag;\nif mpc.side, mpc.baseMVA = 1; end", "'flag' is neither"),
        ("if flag, return; end\nmpc.baseMVA = 1;", "'flag' is neither"),
        ("if flag mpc.baseMVA = 1; end", "'flag' is neither"),
        ("if flag, clear mpc; end", "'flag' is neither"),
        ("if flag, mpc.s.a = 1; end\nif isfield(mpc, 's'), mpc.baseMVA = 1; end", "'flag' is neither"),
        ("for k = 1:2, if flag, continue; end\nmpc.bus(k, 3) = 0; end", "'flag' is neither"),
        ("k = 1; for k = list, end\nmpc.bus(k, 3) = 0;", "'list' is neither"),
        ("k = 1; try, x = 1; catch k, end\nmpc.bus(k, 3) = 0;", "'try' is not supported"),
        ("for k = 1:2, break x = 1; end\nmpc.bus = no;", ""),
        ("mpc.side = evalc('mpc.baseMVA = 1');", "'evalc' is neither"),
        ("mpc.side = cellfun('eval', {'mpc.baseMVA = 1'});", "'cellfun' is neither"),
        ("mpc.side = cellfun(@eval, {'mpc.baseMVA = 1'});", "'cellfun' is neither"),
        ("mpc.side = abs(mpc.baseMVA = 1);", "not understood"),
        ("mpc.side = mpc.baseMVA = 1;", "not understood"),
        ("mpc.side = mpc.baseMVA++;", "not understood"),
        ("mpc.side = what(1) mpc.baseMVA = 1;", "'what' is neither"),
        ("mpc.side = meddle(1);", "'meddle' is not supported"),
        ("mpc.side = meddle;", "'assignin' is neither"),
        ("disp '; mpc.baseMVA = 1 %'", "'disp' is neither"),
        ("mpc.side = [1 2", "file ends inside"),
        ("mpc.side = f(1);\nfunction y = f(x)\nmpc.baseMVA = 1;\nend\nend", "inside the first"),
        ("mpc.side = f(1);\nfunction y = f(x)\nevalin('caller', 'mpc.baseMVA = 1');", "reach its caller"),
        ("mpc.baseMVA = abs(100);\nfunction y = abs(x)\ny = 1;", "stand in for"),
        ("end\nfunction f\nend\nmpc.baseMVA = 1;", "not understood"),
    ],
)
def test_whatever_may_change_the_network_is_refused(tmp_path, statement, cause):
    saved(tmp_path, "function y = meddle(x)\nassignin('caller', 'mpc', 1);", "meddle.m")
    with pytest.raises(GridleewayError, match=rf"^(ring\.m, line 2\d|meddle\.m, line 2): .*{cause}"):
        read_case(saved(tmp_path, M_TEXT + statement))


def test_the_refusal_points_at_the_first_cause(tmp_path):
    with pytest.raises(GridleewayError, match=r"ring\.m, line 20: 'factor'"):
        read_case(saved(tmp_path, M_TEXT + "k = factor;\nm = k;\nmpc.bus = m * mpc.bus;\nmpc.bus(1) = no;"))


@pytest.mark.parametrize(
    "script",
    [
        BODY.replace("mpc", "old") + "mpc = adjust(old);",
        BODY.replace("mpc", "old") + "new = adjust(old);",
        BODY.replace("mpc.", "") + "mpc = adjust(bus);",
        BODY.replace("mpc.", "") + "gen = adjust(gen);",
    ],
)
def test_an_unknown_case_does_not_give_way_to_another(tmp_path, script):
    with pytest.raises(GridleewayError, match="'adjust' is neither"):
        read_case(saved(tmp_path, script))


def test_costs_names_and_dc_lines(tmp_path):
    case = read_case(saved(tmp_path, M_TEXT + "mpc.gencost = c;\nmpc.bus_name = n;\nmpc.dcline = d;"))
    assert (tables_of(case), case.gencost, case.bus_names) == (TABLES, None, ())
    assert case.notes == (
        "Lines 20, 21 and 22 of ring.m could not be followed, but the network does not depend on them.",
        "DC lines are not modelled, so they carry no power here (dcline).",
        "Not read, and left out when the case is saved: 'gencost', 'bus_name' and 'dcline'.",
    )
