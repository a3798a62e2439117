"""Expressions, evaluated as they are read, with MATLAB's precedence."""

from array import array
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..contents import quoted
from ..sparse import Sparse
from . import indexing, operators
from .constants import INDEX_FUNCTIONS
from .files import Files
from .functions import FUNCTIONS, call
from .tokens import NAME, NUMBER, RUN, STATEMENT_ENDS, TEXT, Tokens
from .values import Array, Budget, ScriptError, Value, boxed, is_cell, known, logical, scalar, unknown

_LEVELS = (("||",), ("&&",), ("|",), ("&",), ("<", "<=", ">", ">=", "==", "~=", "!="), (":",), ("+", "-"),
           ("*", "/", ".*", "./"))  # fmt: skip
_PRECEDENCE = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols}
_SIGNS = ("+", "-", "~", "!")
_EXPONENT_LETTERS = str.maketrans("dD", "ee")
_TABLES = ("baseMVA", "bus", "gen", "branch")
_LOADCASE_OUTPUTS = {4: _TABLES, 5: (*_TABLES, "gencost"), 6: (*_TABLES, "areas", "gencost")}


@dataclass
class _PlainRows:
    """Consecutive rows of plain numbers, packed so that a long table is not a million objects."""

    width: int
    cells: "array[float]"


class Expressions:
    def __init__(self, tokens: Tokens, variables: dict[str, Value], files: Files, budget: Budget) -> None:
        self._tokens, self._variables, self._files, self._budget = tokens, variables, files, budget
        self._ends: list[int] = []  # what `end` means in each subscript that is being read
        self.last_table: tuple[Value, list[int]] | None = None  # the latest `[...]` and its rows' lines

    def evaluate(self, lowest: int = 0, *, may_be_sparse: bool = False) -> Value:
        """The next expression, as far as its operators bind at least as tightly as level `lowest`."""
        tokens = self._tokens
        value = self._signed(may_be_sparse=may_be_sparse)
        while (level := _PRECEDENCE.get(tokens.next.kind, -1)) >= lowest:
            symbol = tokens.take().kind
            if symbol in ("&&", "||") and self._decides(value, symbol):
                for _ in tokens.rest_of_expression(up_to={symbol, "||"}):
                    pass
                value = logical(value)
                continue
            right = self.evaluate(level + 1)
            if symbol != ":":
                value = operators.binary(symbol, value, right, self._budget)
            elif tokens.accept(":"):
                value = operators.colon_range(value, right, self.evaluate(level + 1), self._budget)
            else:
                value = operators.colon_range(value, scalar(1), right, self._budget)
        return value

    def _decides(self, left: Value, symbol: str) -> bool:
        """If so, the right side is not evaluated, and may rely on that: `k <= n && x(k) > 0`."""
        return isinstance(left, np.ndarray) and left.size == 1 and logical(left).item() == (symbol == "||")

    def field_name(self) -> str:
        """What follows a dot: a name, or a text in brackets."""
        if not self._tokens.accept("("):
            return self._tokens.expect(NAME).text
        name = self.evaluate()
        self._tokens.expect(")")
        if not isinstance(name, str):
            raise ScriptError("a field's name must be a text")
        return name

    def outputs(self, function: str, count: int) -> list[Value]:
        """Of a call whose arguments come next, and of which `count` outputs are wanted."""
        is_file = function not in FUNCTIONS and self._files.has(function)
        if function in self._variables or not (is_file or function in (*INDEX_FUNCTIONS, "size", "loadcase")):
            raise ScriptError(f"assigning the outputs of {quoted(function)} is not supported")
        arguments = self.arguments() if self._tokens.next.kind == "(" else []
        if function == "size" and len(arguments) == 1:
            size = call(function, arguments, self._budget)
            return [size] if count == 1 else list(map(scalar, size.flat))
        if function == "loadcase" and len(arguments) == 1 and arguments[0] is not None:
            if count == 1:
                return [self._files.loadcase(arguments[0])]
            if count in _LOADCASE_OUTPUTS:
                case = self._files.loadcase(arguments[0])
                return [case.get(name, np.zeros((0, 0))) for name in _LOADCASE_OUTPUTS[count]]
        if arguments or function in ("size", "loadcase"):
            raise ScriptError(f"{quoted(function)} is not supported with these arguments")
        if function in INDEX_FUNCTIONS:
            return list(map(scalar, INDEX_FUNCTIONS[function].values()))
        return self._files.outputs(function)

    def arguments(self, indexed: Array | None = None) -> list[Value | None]:
        """The list in the brackets that come next. As subscripts of `indexed`, they may use `end`."""
        tokens = self._tokens
        closer = ")" if tokens.take().kind == "(" else "}"
        found: list[Value | None] = []
        while not tokens.accept(closer):
            if found:
                tokens.expect(",")
            if indexed is not None:
                is_only = not found and not tokens.another_subscript_follows()
                self._ends.append(indexed.size if is_only else indexed.shape[bool(found)])
            try:
                found.append(None if tokens.accept(":") else self.evaluate())
            finally:
                if indexed is not None:
                    self._ends.pop()
        return found

    def _signed(self, as_exponent: bool = False, may_be_sparse: bool = False) -> Value:
        tokens, signs = self._tokens, []
        while tokens.next.kind in _SIGNS:
            signs.append(tokens.take().kind)
        value = self._operand()
        if signs or not may_be_sparse or tokens.next.kind not in STATEMENT_ENDS:
            value = self._budget.full(value)
        if as_exponent and signs and tokens.next.kind in ("^", ".^"):
            raise ScriptError("a chain of powers with a sign in it needs brackets")
        while not as_exponent and tokens.next.kind in ("^", ".^", "'", ".'"):
            symbol = tokens.take().kind
            if symbol.endswith("'"):
                value = operators.transposed(value)
            else:
                value = operators.binary(symbol, value, self._signed(as_exponent=True), self._budget)
        for sign in reversed(signs):
            value = operators.unary(sign, value, self._budget)
        return value

    def _operand(self) -> Any:
        tokens = self._tokens
        kind = tokens.next.kind
        if kind == NUMBER:
            return scalar(float(tokens.take().text.translate(_EXPONENT_LETTERS)))
        if kind == TEXT:
            return tokens.take().text
        if kind == NAME:
            return self._named(tokens.take().text)
        if kind in ("[", "{"):
            return self._table()
        tokens.expect("(")
        value = self.evaluate()
        tokens.expect(")")
        return value

    def _named(self, name: str) -> Value | Sparse:
        tokens = self._tokens
        if name == "end" and self._ends:
            return scalar(self._ends[-1])
        if name in self._variables:
            value = known(self._variables[name])
        elif name in FUNCTIONS:
            return call(name, self.arguments() if tokens.next.kind == "(" else [], self._budget)
        elif name == "loadcase" or self._files.has(name):
            value = known(self.outputs(name, 1)[0])
        else:
            raise unknown(name)
        while tokens.accept("."):
            field = self.field_name()
            if not isinstance(value, dict) or field not in value:
                raise ScriptError(f"there is no field {quoted(field)} at this point")
            value = known(value[field])
        if (bracket := tokens.next.kind) not in ("(", "{"):
            return value
        if not isinstance(value := self._budget.full(value), np.ndarray):
            raise ScriptError("only a matrix or a cell array takes subscripts")
        part = indexing.select(value, self.arguments(value), self._budget)
        if bracket == "(":
            return part
        if not is_cell(part) or part.size != 1:
            raise ScriptError("'{}' must pick one cell of a cell array")
        return part[0, 0]

    def _table(self) -> Value:
        """A matrix in `[]` or a cell array in `{}`."""
        tokens = self._tokens
        of_cells = tokens.take().kind == "{"
        closer = "}" if of_cells else "]"
        parts: list[Value | _PlainRows] = []
        lines: list[int] = []
        starts: list[int] = []  # the line of each part
        while not tokens.accept(closer):
            if tokens.accept(";"):
                continue
            lines.append(tokens.next.line)
            run = self._run() if tokens.next.kind == RUN else None
            if run is None or tokens.next.kind not in (";", closer):
                parts.append(self._row(closer, [] if run is None else [np.array([run])]))
            elif parts and isinstance(parts[-1], _PlainRows) and parts[-1].width == len(run):
                parts[-1].cells.fromlist(run)
                continue
            else:
                parts.append(_PlainRows(len(run), array("d", run)))
            starts.append(lines[-1])
        rows = [
            np.frombuffer(p.cells).reshape(-1, p.width) if isinstance(p, _PlainRows) else p for p in parts
        ]
        _require_even_rows(rows, starts)
        self._budget.spend(max((row.size for row in rows if isinstance(row, np.ndarray)), default=0))
        if of_cells and not rows:
            return np.empty((0, 0), dtype=object)
        table = operators.concatenate(rows, 0, self._budget)
        self.last_table = (table, lines)
        return table

    def _run(self) -> list[float]:
        cells = self._tokens.take().cells or []
        self._budget.spend(len(cells))
        return cells

    def _row(self, closer: str, cells: list[Value]) -> Value:
        """The rest of a row that begins with `cells`."""
        tokens = self._tokens
        while tokens.next.kind not in (";", closer):
            if cells:
                tokens.expect(",")
            if tokens.next.kind == RUN:
                cells.append(np.array([self._run()]))
            elif tokens.next.kind not in (";", closer):
                value = self.evaluate()
                cells.append(boxed(self._budget.copy(value)) if closer == "}" else value)
        return operators.concatenate(cells, 1, self._budget)


def _require_even_rows(rows: list[Value], lines: list[int]) -> None:
    """Blames the row that differs from most others, which may well be the first."""
    filled = [(r, line) for r, line in zip(rows, lines, strict=True) if isinstance(r, np.ndarray) and r.size]
    widths: Counter[int] = Counter()
    for row, _ in filled:
        widths[row.shape[1]] += len(row)
    if len(widths) > 1:
        usual = widths.most_common(1)[0][0]
        row, line = next((row, line) for row, line in filled if row.shape[1] != usual)
        raise ScriptError(f"this row has {row.shape[1]} columns where the others have {usual}", line)
