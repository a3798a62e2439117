"""Assignments, and the few other statements that are no part of a block's structure."""

from typing import Any

import numpy as np

from ..caps import MAX_NESTING
from ..contents import quoted
from . import indexing
from .constants import INDEX_FUNCTIONS
from .expressions import Expressions
from .files import Files
from .functions import FUNCTIONS
from .tokens import NAME, STATEMENT_ENDS, Tokens
from .values import Budget, ScriptError, Unknown, Value, boxed, known, scalar, unknown
from .words import COMMANDS, DISPLAYS, KEYWORDS

BUILT_IN = frozenset(
    {*FUNCTIONS, *INDEX_FUNCTIONS, *DISPLAYS, *COMMANDS, "define_constants", "clear", "clearvars", "loadcase"}
)
_CONSTANT_COST = 100  # in cells, so that a loop cannot define them without end


class Statements:
    def __init__(
        self,
        tokens: Tokens,
        variables: dict[str, Value],
        expressions: Expressions,
        files: Files,
        budget: Budget,
    ) -> None:
        self._tokens, self._variables, self._expressions = tokens, variables, expressions
        self._files, self._budget = files, budget
        self.tables: list[tuple[Value, list[int]]] = []  # those written out, with the line of each row

    def follow(self, word: str) -> None:
        """The statement that begins with `word`, or with a bracket if that is empty."""
        tokens = self._tokens
        if tokens.next.kind == "[":
            self._several_outputs()
            return
        tokens.expect(NAME)
        if word in self._variables or tokens.next.kind in ("=", "."):
            self._assignment(word)
        elif word == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                self._variables.update({name: scalar(number) for name, number in constants.items()})
                self._budget.spend(len(constants), _CONSTANT_COST)
        elif word in ("clear", "clearvars"):
            self._clear()
        elif word in COMMANDS and tokens.next.kind != "(":
            while tokens.accept(NAME):
                pass
        elif word in DISPLAYS and tokens.next.kind == "(":
            self._skip_shown_values()
        elif tokens.next.kind in STATEMENT_ENDS and word not in BUILT_IN:
            self._files.run(word, self._variables)
        else:
            self._assignment(word)

    def _several_outputs(self) -> None:
        """As in `[PQ, PV, ...] = idx_bus`, where the position of a name counts and its spelling does not."""
        names = self._tokens.name_list()
        self._tokens.expect("=")
        function = self._tokens.expect(NAME).text
        outputs = self._expressions.outputs(function, len(names))
        if len(names) > len(outputs):
            raise ScriptError(f"{quoted(function)} has only {len(outputs)} outputs")
        for name, value in zip(names, outputs, strict=False):
            if name != "~":
                self.store([name], self._budget.copy(value))

    def _skip_shown_values(self) -> None:
        """The arguments of `disp` and its like, which may call nothing that has an effect."""
        tokens = self._tokens
        depth, last = 1, tokens.take().kind
        while depth:
            token, name = tokens.next, tokens.next.text
            is_known = name in self._variables or name in FUNCTIONS or name in DISPLAYS or name == "end"
            if token.kind == NAME and last != "." and not is_known:
                raise unknown(name)
            depth += token.nesting
            last = tokens.take().kind

    def _clear(self) -> None:
        names = []
        while self._tokens.next.kind == NAME:
            names.append(self._tokens.take().text)
        for name in list(self._variables) if names in ([], ["all"], ["variables"]) else names:
            self._variables.pop(name, None)

    def _assignment(self, name: str) -> None:
        tokens, path = self._tokens, [name]
        while tokens.accept("."):
            path.append(self._expressions.field_name())
        held, bracket = self._held(path), tokens.next.kind
        if bracket in ("(", "{"):
            self._assign_part(path, held, bracket)
        elif tokens.accept("="):
            value = self._expressions.evaluate(may_be_sparse=True)
            self.store(path, stored := self._budget.copy(value, depth=len(path) - 1))
            table = self._expressions.last_table
            if table and table[0] is value and isinstance(value, np.ndarray) and len(table[1]) == len(value):
                self.tables.append((stored, table[1]))
        elif held is None:  # otherwise the statement only shows a value
            raise unknown(".".join(path))

    def _assign_part(self, path: list[str], held: Value | None, bracket: str) -> None:
        tokens, budget, name = self._tokens, self._budget, ".".join(path)
        array = np.zeros((0, 0)) if held is None else budget.full(known(held))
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
            self.store(path, changed)

    def _held(self, path: list[str]) -> Value | None:
        value: Value | None = self._variables
        for name in path:
            struct = known(value)
            value = struct.get(name) if isinstance(struct, dict) else None
        return value

    def store(self, path: list[str], value: Any) -> None:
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

    def forget(self, path: list[str], mark: Unknown) -> None:
        """Put `mark` there, or in place of the first thing on the way that is not a struct."""
        held: object = self._variables
        for reached, name in enumerate(path):
            if not isinstance(held, dict):
                path = path[:reached]
                break
            held = held.get(name, {})
        if not isinstance(held, Unknown):  # the first cause is the one to tell
            self.store(path, mark)
