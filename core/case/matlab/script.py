"""The statements of a case file, followed from top to bottom."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..caps import MAX_NESTING
from ..contents import quoted
from . import indexing
from .constants import INDEX_FUNCTIONS
from .expressions import Expressions, unknown
from .functions import FUNCTIONS
from .tokens import END_OF_FILE, NAME, Tokens
from .values import Budget, ScriptError, Value, boxed, logical, scalar

_BLOCKS = frozenset({"if", "for", "parfor", "while", "switch", "try", "spmd"})
_ENDS = frozenset({"end", "endif", "endfor", "endwhile", "endswitch", "endfunction"})
_STRUCTURE = _BLOCKS | _ENDS | {"else", "elseif"}
KEYWORDS = _STRUCTURE | {
    "function", "case", "otherwise", "catch", "return", "break", "continue", "global", "persistent",
    "classdef",
}  # fmt: skip
_DISPLAYS = frozenset({"disp", "display", "fprintf", "warning", "sprintf", "num2str", "mat2str", "int2str"})
_COMMANDS = frozenset({"clc", "format", "close", "warning", "tic", "toc"})
_STATEMENT_ENDS = (";", ",", "\n", END_OF_FILE)


@dataclass(frozen=True)
class Script:
    """What a file leaves behind."""

    outputs: tuple[str, ...]  # named in its `function` line, if it has one
    variables: dict[str, Value]
    header: str
    tables: list[tuple[Value, list[int]]]  # those written out row by row, with the line of each row

    def row_lines(self, table: object) -> list[int] | None:
        return next((lines for written, lines in self.tables if written is table), None)


def run_script(text: str, report: Callable[[float], None]) -> Script:
    """Raises `ScriptError`, with its line, at the first thing that is not understood."""
    tokens = Tokens(text, report)
    try:
        with np.errstate(all="ignore"):  # 1/0 is Inf in MATLAB too
            return _Statements(tokens).run()
    except ScriptError as error:
        error.line = error.line or tokens.next.line
        raise


class _Statements:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._variables: dict[str, Value] = {}
        self._tables: list[tuple[Value, list[int]]] = []
        self._budget = Budget()
        self._expressions = Expressions(tokens, self._variables, self._budget)
        self._returned = False

    def run(self) -> Script:
        tokens = self._tokens
        outputs = self._function_line() if self._first_word() == "function" else ()
        self._first_word()
        tokens.keep_comments = False
        if self._block(depth=0, live=True) in _ENDS and outputs:
            tokens.take()
            self._first_word()
        if tokens.next.kind != END_OF_FILE:
            raise tokens.unexpected()
        return Script(outputs, self._variables, "\n".join(tokens.comments), self._tables)

    def _first_word(self) -> str:
        """Move to the next statement, and give the name that it starts with, if any."""
        tokens = self._tokens
        while tokens.next.kind in (";", ",", "\n"):
            tokens.take()
        return tokens.next.text if tokens.next.kind == NAME else ""

    def _function_line(self) -> tuple[str, ...]:
        tokens = self._tokens
        tokens.take()
        outputs = self._name_list() if tokens.next.kind == "[" else [tokens.expect(NAME).text]
        if not outputs or not tokens.accept("="):
            raise ScriptError("the function returns no case")
        tokens.accept(NAME)  # the scanner has dropped it, unless it follows a `...`
        if tokens.accept("("):
            while not tokens.accept(")"):
                tokens.take()
        return tuple(outputs)

    def _name_list(self) -> list[str]:
        tokens, names = self._tokens, []
        tokens.expect("[")
        while not tokens.accept("]"):
            names.append("~" if tokens.accept("~") else tokens.expect(NAME).text)
            tokens.accept(",")
        return names

    def _block(self, depth: int, live: bool) -> str:
        """Follow statements, or pass over them, up to the word that ends the block, and give that word."""
        if depth > MAX_NESTING:
            raise ScriptError(f"blocks are nested deeper than the limit of {MAX_NESTING}")
        while True:
            word = self._first_word()
            if word in _ENDS or word in ("else", "elseif") or self._tokens.next.kind == END_OF_FILE:
                return word
            if word == "function":  # it could stand in for any function that the file has called
                raise ScriptError("a second function in a case file is not supported")
            live = live and not self._returned
            if word == "if" or (word in _BLOCKS and not live):
                self._branches(depth + 1, live)
            elif not live:
                self._skip_statement()
            else:
                self._statement(word)
                if self._tokens.next.kind not in _STATEMENT_ENDS:
                    raise self._tokens.unexpected()

    def _branches(self, depth: int, undecided: bool) -> None:
        """An `if` with its `elseif` and `else` parts, or any block that is passed over."""
        tokens = self._tokens
        opener = tokens.next
        while True:
            word = tokens.take().text
            taken = undecided
            if word != "else" and undecided:
                condition = logical(self._expressions.evaluate())
                self._budget.spend(condition.size)
                taken = bool(condition.size and condition.all())
            elif word != "else":
                self._skip_statement()
            undecided = undecided and not taken
            closer = self._block(depth, taken)
            if not closer:
                raise ScriptError(f"the '{opener.text}' that begins here has no 'end'", opener.line)
            if closer in _ENDS:
                tokens.take()
                return

    def _skip_statement(self) -> None:
        tokens, depth, last = self._tokens, 0, ""
        while depth or tokens.next.kind not in _STATEMENT_ENDS:
            token = tokens.next
            if not depth and token.kind == NAME and last != "." and token.text in _STRUCTURE:
                break  # as in `if x y = 1 else y = 2 end`
            depth += token.nesting
            last = tokens.take().kind

    def _skip_shown_values(self) -> None:
        """The arguments of `disp` and its like, which may call nothing that has an effect."""
        tokens = self._tokens
        depth, last = 1, tokens.take().kind
        while depth:
            token, name = tokens.next, tokens.next.text
            is_known = name in self._variables or name in FUNCTIONS or name in _DISPLAYS or name == "end"
            if token.kind == NAME and last != "." and not is_known:
                raise unknown(name)
            depth += token.nesting
            last = tokens.take().kind

    def _statement(self, word: str) -> None:
        tokens = self._tokens
        if tokens.next.kind == "[":
            self._index_names()
            return
        tokens.expect(NAME)
        if word == "return":
            self._returned = True
        elif word in KEYWORDS:
            raise ScriptError(f"'{word}' is not supported, and could change the data")
        elif word in self._variables or tokens.next.kind in ("=", "."):
            self._assignment(word)
        elif word == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                self._variables.update({name: scalar(number) for name, number in constants.items()})
        elif word in ("clear", "clearvars"):
            self._clear()
        elif word in _COMMANDS and tokens.next.kind != "(":
            while tokens.accept(NAME):
                pass
        elif word in _DISPLAYS and tokens.next.kind == "(":
            self._skip_shown_values()
        else:
            self._assignment(word)

    def _index_names(self) -> None:
        """`[PQ, PV, ...] = idx_bus`, where the position of a name counts and its spelling does not."""
        tokens = self._tokens
        names = self._name_list()
        tokens.expect("=")
        function = tokens.expect(NAME).text
        if function not in INDEX_FUNCTIONS or function in self._variables:
            raise ScriptError(f"assigning the outputs of {quoted(function)} is not supported")
        if tokens.accept("("):
            tokens.expect(")")
        if len(names) > len(INDEX_FUNCTIONS[function]):
            raise ScriptError(f"'{function}' has only {len(INDEX_FUNCTIONS[function])} outputs")
        for name, number in zip(names, INDEX_FUNCTIONS[function].values(), strict=False):
            self._store([name], scalar(number))

    def _clear(self) -> None:
        names = []
        while self._tokens.next.kind == NAME:
            names.append(self._tokens.take().text)
        for name in list(self._variables) if names in ([], ["all"], ["variables"]) else names:
            self._variables.pop(name, None)

    def _assignment(self, name: str) -> None:
        tokens, path = self._tokens, [name]
        while tokens.accept("."):
            path.append(tokens.expect(NAME).text)
        held, bracket = self._held(path), tokens.next.kind
        if bracket in ("(", "{"):
            self._assign_part(path, held, bracket)
        elif tokens.accept("="):
            value = self._expressions.evaluate()
            self._store(path, stored := self._budget.copy(value, depth=len(path) - 1))
            table = self._expressions.last_table
            if table and table[0] is value and isinstance(value, np.ndarray) and len(table[1]) == len(value):
                self._tables.append((stored, table[1]))
        elif held is None:  # otherwise the statement only shows a value
            raise unknown(".".join(path))

    def _assign_part(self, path: list[str], held: Value | None, bracket: str) -> None:
        tokens, budget, name = self._tokens, self._budget, ".".join(path)
        array = np.zeros((0, 0)) if held is None else held
        if not isinstance(array, np.ndarray):
            raise ScriptError("only a matrix or a cell array takes subscripts")
        try:
            subscripts = self._expressions.arguments(array)
        except ScriptError:
            if held is None and len(path) == 1:  # most likely a call, so the name is the better cause
                raise unknown(name) from None
            raise
        if not tokens.accept("="):
            if held is None:
                raise unknown(name)
            return
        is_literal = tokens.next.kind == "["
        value = self._expressions.evaluate()
        if bracket == "{":
            changed = indexing.assign(array, subscripts, boxed(budget.copy(value)), budget)
        elif is_literal and isinstance(value, np.ndarray) and value.shape == (0, 0):
            changed = indexing.delete(array, subscripts, budget)
        else:
            changed = indexing.assign(array, subscripts, value, budget)
        if changed is not held:
            self._store(path, changed)

    def _held(self, path: list[str]) -> Value | None:
        value: Value | None = self._variables
        for name in path:
            value = value.get(name) if isinstance(value, dict) else None
        return value

    def _store(self, path: list[str], value: Value) -> None:
        if path[0] in ("Inf", "inf", "NaN", *KEYWORDS):  # plain rows are read without looking names up
            raise ScriptError(f"'{path[0]}' cannot be given a new meaning")
        if len(path) > MAX_NESTING:
            raise ScriptError(f"structs are nested deeper than the limit of {MAX_NESTING}")
        struct = self._variables
        for name in path[:-1]:
            inner = struct.get(name)
            if inner is None or (isinstance(inner, np.ndarray) and not inner.size):
                inner = struct[name] = {}
            if not isinstance(inner, dict):
                raise ScriptError(f"{quoted(name)} is not a struct")
            struct = inner
        struct[path[-1]] = value
