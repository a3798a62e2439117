"""The course of a case file: its function line, its blocks and loops, and what cannot be followed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..caps import MAX_NESTING
from .expressions import Expressions
from .files import Files
from .passing import Targets, skip_local_functions, skip_statement
from .statements import BUILT_IN, Statements
from .tokens import END_OF_FILE, NAME, STATEMENT_ENDS, Token, Tokens
from .values import Budget, LimitError, ScriptError, Unknown, Value, logical, numbers
from .words import BLOCKS, ENDS, KEYWORDS

_CLOSERS = ENDS | {"else", "elseif"}


@dataclass(frozen=True)
class Script:
    """What a file leaves behind."""

    outputs: tuple[str, ...]  # named in its `function` line, if it has one
    variables: dict[str, Value]  # any of them, and any field of a struct, may be `Unknown` instead
    header: str
    tables: list[tuple[Value, list[int]]]  # those written out row by row, with the line of each row
    passed_over: dict[int, ScriptError]  # by the line of each statement that could not be followed

    def row_lines(self, table: object) -> list[int] | None:
        return next((lines for written, lines in self.tables if written is table), None)


def run_script(
    text: str,
    report: Callable[[float], None],
    files: Files | None = None,
    budget: Budget | None = None,
    workspace: dict[str, Value] | None = None,
    source: str = "",
) -> Script:
    """Follow a file. Unless it is a function, it works on `workspace`.

    Whatever a statement that cannot be followed assigns becomes `Unknown`, and so does all that is computed
    from it. If the statement might do anything else, `ScriptError` is raised with its line.
    """
    budget = budget or Budget()
    try:
        tokens = Tokens(text, report, budget)
    except ScriptError as error:
        raise error.located(source, 1) from None
    try:
        outputs = _function_line(tokens) if tokens.first_word() == "function" else ()
        variables = {} if outputs or workspace is None else workspace
        with np.errstate(all="ignore"):  # 1/0 is Inf in MATLAB too
            return _Course(tokens, variables, files or Files(), budget, source).run(outputs)
    except ScriptError as error:
        raise error.located(source, tokens.next.line) from None


def _function_line(tokens: Tokens) -> tuple[str, ...]:
    tokens.take()
    outputs = tokens.name_list() if tokens.next.kind == "[" else [tokens.expect(NAME).text]
    if not outputs or not tokens.accept("="):
        raise ScriptError("the function returns no case")
    tokens.accept(NAME)  # the scanner has dropped it, unless it follows a `...`
    if tokens.accept("("):
        while not tokens.accept(")"):
            tokens.take()
    return tuple(outputs)


class _Course:
    def __init__(
        self, tokens: Tokens, variables: dict[str, Value], files: Files, budget: Budget, source: str
    ) -> None:
        self._source = source
        self._tokens, self._variables, self._files, self._budget = tokens, variables, files, budget
        self._expressions = Expressions(tokens, variables, files, budget)
        self._statements = Statements(tokens, variables, self._expressions, files, budget)
        self._failed: dict[Token, ScriptError] = {}  # by a statement's first token
        self._loops = 0  # that are under way
        self._leaving = ""  # `break`, `continue` or `return`, until it has had its effect

    def run(self, outputs: tuple[str, ...]) -> Script:
        tokens = self._tokens
        tokens.first_word()
        tokens.keep_comments = False
        is_closed = self._block(depth=0, live=True) in ENDS and bool(outputs)
        if is_closed:
            tokens.take()
        if tokens.first_word() == "function":
            skip_local_functions(
                tokens,
                bool(outputs) and not is_closed,
                lambda name: name in BUILT_IN or self._files.has(name),
            )
        if tokens.next.kind != END_OF_FILE:
            raise tokens.unexpected()
        passed_over = {start.line: error for start, error in self._failed.items()}
        return Script(
            outputs, self._variables, "\n".join(tokens.comments), self._statements.tables, passed_over
        )

    def _block(self, depth: int, live: bool) -> str:
        """Follow statements, or skip them, up to the word that ends the block, and give that word."""
        if depth > MAX_NESTING:
            raise LimitError(f"blocks are nested deeper than the limit of {MAX_NESTING}")
        while True:
            word = self._tokens.first_word()
            if (
                word in _CLOSERS
                or self._tokens.next.kind == END_OF_FILE
                or (word == "function" and not depth)
            ):
                return word
            if word == "function":
                raise ScriptError("a second function inside a block is not supported")
            if live and not self._leaving:
                self._follow(word, depth)
            elif word in BLOCKS:
                self._branches(depth + 1, undecided=False)
            else:
                skip_statement(self._tokens)

    def _follow(self, word: str, depth: int) -> None:
        """One statement or block. What failed once is not tried again in a loop's later passes."""
        start = self._tokens.next
        failure = self._failed.get(start)
        if failure is None:
            try:
                return self._statement(word, depth)
            except LimitError:
                raise
            except ScriptError as error:
                failure = error.with_traceback(None).located(self._source, self._tokens.next.line)
        return self._pass_over(start, failure)

    def _pass_over(self, start: Token, failure: ScriptError) -> None:
        self._tokens.go_back(start)
        self._leaving = ""
        try:
            for target in Targets(self._tokens, self._files.reaches_caller).of_next():
                self._statements.forget(target, Unknown(failure))
        except LimitError:
            raise
        except ScriptError:
            raise failure from None
        self._budget.pass_over(failure)
        self._failed[start] = failure

    def _statement(self, word: str, depth: int) -> None:
        tokens = self._tokens
        if word == "if":
            return self._branches(depth + 1, undecided=True)
        if word in ("for", "while"):
            self._loops += 1
            try:
                return (self._for if word == "for" else self._while)(depth + 1)
            finally:
                self._loops -= 1
        if word == "return" or (word in ("break", "continue") and self._loops):
            self._leaving = tokens.take().text
        elif word in ("break", "continue"):
            raise ScriptError(f"'{word}' stands outside any loop")
        elif word in KEYWORDS:
            raise ScriptError(f"'{word}' is not supported, and could change the data")
        else:
            self._statements.follow(word)
        is_closing = depth and tokens.next.kind == NAME and tokens.next.text in _CLOSERS
        if tokens.next.kind not in STATEMENT_ENDS and not is_closing:
            raise tokens.unexpected()
        return None

    def _holds(self) -> bool:
        condition = logical(self._expressions.evaluate())
        self._budget.spend(condition.size)
        return bool(condition.size and condition.all())

    def _body(self, opener: Token, depth: int, live: bool) -> str:
        closer = self._block(depth, live)
        if not closer:
            raise ScriptError(f"the '{opener.text}' that begins here has no 'end'", opener.line)
        return closer

    def _branches(self, depth: int, undecided: bool) -> None:
        """An `if` with its `elseif` and `else` parts, or any block that is skipped."""
        tokens = self._tokens
        opener = tokens.next
        while True:
            word = tokens.take().text
            taken = undecided
            if word != "else" and undecided:
                taken = self._holds()
            elif word != "else":
                skip_statement(tokens)
            undecided = undecided and not taken
            if self._body(opener, depth, taken) in ENDS:
                tokens.take()
                return

    def _for(self, depth: int) -> None:
        tokens = self._tokens
        opener, bracketed, name = tokens.take(), tokens.accept("("), tokens.expect(NAME).text
        tokens.expect("=")
        value = self._budget.copy(self._expressions.evaluate())  # the body may edit what it came from
        values = value if isinstance(value, np.ndarray) else numbers(value)
        if bracketed:
            tokens.expect(")")
        if values.shape[1] and not values.shape[0]:
            raise ScriptError("MATLAB and Octave differ on a loop over a matrix without rows")
        body = tokens.next
        if not values.size:
            self._statements.store([name], np.zeros((0, 0)))
            self._pass(opener, depth, live=False)
        for column in range(values.shape[1]):
            if column:
                tokens.go_back(body, repeating=True)
            self._statements.store([name], values[:, [column]])
            if not self._pass(opener, depth, live=True):
                break
        tokens.take()

    def _while(self, depth: int) -> None:
        tokens = self._tokens
        opener = tokens.take()
        condition = tokens.next
        while self._pass(opener, depth, live=self._holds()):
            tokens.go_back(condition, repeating=True)
        tokens.take()

    def _pass(self, opener: Token, depth: int, live: bool) -> bool:
        """Go through a loop's body up to its `end`, and say whether the loop goes on."""
        self._budget.loop(passes=1, line=opener.line)
        if self._body(opener, depth, live) not in ENDS:
            raise self._tokens.unexpected()
        goes_on = live and self._leaving in ("", "continue")
        if self._leaving != "return":
            self._leaving = ""
        return goes_on
