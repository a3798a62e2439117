"""The expected values are those that Octave prints."""

import random

import pytest

from gridleeway.core.case.matlab import values
from gridleeway.core.case.matlab.script import run_script
from gridleeway.core.case.matlab.values import LimitError, ScriptError, Unknown
from gridleeway.core.progress import Cancelled
from support.programs import random_program

LOOPS = [
    ("for k = 1:3, a(k) = k^2; end", [[1, 4, 9]]),
    ("for (k = 3:-1:1) a = [a k]; endfor", [[3, 2, 1]]),
    ("for k = 1:2 a(end + 1) = k; end", [[1, 2]]),
    ("for column = [1 2; 3 4]\n a = [a; column'];\nend", [[1, 3], [2, 4]]),
    ("for column = [1; 2], a(end + 1) = numel(column); end", [[2]]),
    ("for c = {5, 7}, a(end + 1) = c{1}; end", [[5, 7]]),
    ("a = 1; for k = 1:0, a = 2; end; a = [a isempty(k)];", [[1, 1]]),
    ("a = [1 2 3]; for k = a, a(3) = 10 * k; end", [[1, 2, 30]]),
    ("n = 2; for k = 1:n, n = 9; a = [a k]; k = 7; end; a = [a k];", [[1, 2, 7]]),
    ("for k = 1:9, if k == 2, continue; elseif k > 3, break, end, a = [a k]; end", [[1, 3]]),
    ("for i = 1:2, for j = 1:3, if j > i, break; end, a = [a 10*i+j]; end, end", [[11, 21, 22]]),
    ("k = 5; while k > 1, a = [a k]; k = k - 2; end", [[5, 3]]),
    ("a = 0; while 1\n a = a + 1; % on\n if a == 4, break end\nend", [[4]]),
    ("a = 0; while a < 5, a = a + 1; if mod(a, 2), continue; end, a = a + 2; end", [[5]]),
    ("b = [4 5]; a = 1; while a <= 2 && b(a) > 0, a = a + 1; end", [[3]]),
    ("a = [1 || no(1), 0 && no(1) || 1, 1 || no && no, 0 && no && no];", [[1, 1, 1, 0]]),
    ("a = 1; if 0 && no a = 2; end", [[1]]),
    ("a = 1; while [], a = 2; end", [[1]]),
    ("[m, n] = size(ones(2, 3)); a = [m n mod(-1, 3) rem(-1, 3)];", [[2, 3, 2, -1]]),
    ("s = struct('p', 1, 'q', 2); for f = {'q', 'p'}, a = [a s.(f{1})]; s.(f{1}) = 0; end", [[2, 1]]),
    ("s.p = 1; s.q = 2; s = rmfield(s, 'p'); a = [isfield(s, 'p') isfield(s, 'q')];", [[0, 1]]),
    ("a = find(strcmp({'x', 'y', 3, 'y'}, 'y'));", [[2, 4]]),
    ("s = sparse(2, 2); s(2, 1) = 3; a = full([s; -sparse([1 1], [1 2], 4)]);", [[0, 0], [3, 0], [-4, -4]]),
    ("for k = 1:3, a = k; while 1, if k == 2, return; end, break; end, end, a = 9;", [[2]]),
]


def run(text, report=lambda share: None):
    return run_script(text, report)


@pytest.mark.parametrize(("statements", "expected"), LOOPS)
def test_loops_and_what_they_use(statements, expected):
    script = run("a = [];\n" + statements)
    assert (script.variables["a"].tolist(), script.passed_over) == (expected, {})


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("break", "outside any loop"),
        ("for k = 1:2\n a = 1;", "'for' that begins here has no 'end'"),
        ("while 0", "'while' that begins here has no 'end'"),
        ("for k = 1:2, if no, return; end, end", "'no' is neither"),
        ("for k = 1:2, adjust; end", "'adjust' is neither"),
    ],
)
def test_refusals(statements, cause):
    with pytest.raises(ScriptError, match=cause) as caught:
        run("\n" + statements)
    assert caught.value.line == 2


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("while 1, end", "limit of 500 passes"),
        ("for i = 1:30, for j = 1:30, end, end", "limit of 500 passes"),
        ("while 1, " + "x = 1; " * 50 + "end", "limit of 9,000 words"),
        ("while 1\n%" + "-" * 5000 + "\nend", "limit of 9,000 words"),
        ("while 1, x = ones(1000); end", "computes more"),
        ("x = no; " * 21, "limit of 20 statements"),
    ],
    ids=lambda text: text[:30],
)
def test_a_budget_cannot_be_passed_over(monkeypatch, statements, cause):
    for name, limit in (("MAX_LOOP_PASSES", 500), ("MAX_LOOP_TOKENS", 9000), ("MAX_PASSED_OVER", 20)):
        monkeypatch.setattr(values, name, limit)
    with pytest.raises(LimitError, match=cause):
        run(statements)


def test_an_endless_loop_can_be_cancelled():
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        run("while 1, end", cancel)


def test_what_stays_known_does_not_depend_on_what_was_passed_over():
    """Each program calls `mystery`. Whatever that gives, the values that are claimed must be the same."""
    chance, compared, unknown = random.Random(14), 0, 0
    for _ in range(150):
        program = random_program(chance)
        try:
            claimed = run(program).variables["s"]
        except ScriptError:
            continue
        known = {name: held.tolist() for name, held in claimed.items() if not isinstance(held, Unknown)}
        unknown += len(claimed) - len(known)
        for answer in "013":
            script = run(program.replace("mystery", answer))
            assert not script.passed_over
            assert {name: script.variables["s"][name].tolist() for name in known} == known, program
            compared += len(known)
    assert compared > 500
    assert unknown > 50
