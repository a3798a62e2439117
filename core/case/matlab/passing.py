"""Passing over what cannot be followed, while making sure of all that it could change.

A MATLAB function cannot touch its caller's variables but through `eval` and its kin. So without those, a
statement changes only what stands left of its `=`, and a block only what its statements change.
"""

import re
from collections.abc import Callable

from ..contents import quoted
from .tokens import END_OF_FILE, NAME, STATEMENT_ENDS, TEXT, Tokens
from .values import ScriptError
from .words import BLOCKS, DISPLAYS, ENDS, KEYWORDS, LOOPS, STRUCTURE

Target = list[str]
"""A variable, and the fields that lead from it to what is assigned."""

REACHES_CALLER = re.compile(r"\b(?:evalin|assignin)\b")
_EVALUATORS = frozenset({"eval", "evalc", "evalin", "assignin"})  # also as texts: `cellfun('eval', ...)`
_INDIRECT = _EVALUATORS | {"feval", "builtin", "str2func", "inline", "run", "source", "input", "keyboard"}
_FUNCTION_LINE = re.compile(r"function\b(?:[^=(\n%#]*=)?[ \t]*([A-Za-z]\w*)", re.ASCII)
_MAY_CHANGE = "this could change the data"


def skip_statement(tokens: Tokens) -> None:
    """One that is never run."""
    depth, last = 0, ""
    while depth or tokens.next.kind not in STATEMENT_ENDS:
        token = tokens.next
        if not depth and token.kind == NAME and last != "." and token.text in STRUCTURE:
            break  # as in `if x y = 1 else y = 2 end`
        depth += token.nesting
        last = tokens.take().kind


def skip_local_functions(tokens: Tokens, inside_function: bool, is_taken: Callable[[str], bool]) -> None:
    """The rest of the file, which must hold only functions that can have had no part in what was followed."""
    if REACHES_CALLER.search(tokens.text, tokens.next.at):
        raise ScriptError("a second function that can reach its caller's variables is not supported")
    blocks = functions = 0
    while (word := tokens.first_word()) or tokens.next.kind != END_OF_FILE:
        if word == "function":
            line = _FUNCTION_LINE.match(tokens.text, tokens.next.at, tokens.next.at + 1000)
            if line is None or is_taken(line[1]):
                raise ScriptError("a second function that may stand in for a known one is not supported")
            functions += 1
        elif not functions:
            raise tokens.unexpected()
        elif word in ENDS and not blocks:
            if inside_function:
                raise ScriptError("a second function inside the first is not supported")
            functions -= 1
        else:
            blocks += (word in BLOCKS) - (word in ENDS)
        if word:
            tokens.take()
        if word not in ENDS:
            skip_statement(tokens)


class Targets:
    """Raises `ScriptError` at anything whose effect is not confined to the targets that it finds."""

    def __init__(self, tokens: Tokens, reaches_caller: Callable[[str], bool]) -> None:
        self._tokens, self._reaches_caller = tokens, reaches_caller
        self._found: list[Target] = []
        self._blocks: list[str] = []

    def of_next(self) -> list[Target]:
        """Pass over the next statement, or the whole block that it opens."""
        self._statement(self._tokens.first_word())
        while self._blocks:
            self._statement(self._tokens.first_word())
        return self._found

    def _statement(self, word: str) -> None:
        tokens = self._tokens
        if word in KEYWORDS:
            tokens.take()
            self._after_keyword(word)
            return
        if word in DISPLAYS:
            tokens.take()
            if tokens.next.kind != "(":  # as a command, it takes quotes and semicolons in a way of its own
                raise ScriptError(_MAY_CHANGE)
            self._expression()
        else:
            self._assignment()
        if tokens.next.kind not in STATEMENT_ENDS and not (self._blocks and tokens.next.text in STRUCTURE):
            raise tokens.unexpected()

    def _after_keyword(self, word: str) -> None:
        tokens, blocks = self._tokens, self._blocks
        if word in BLOCKS:
            blocks.append(word)
        if not blocks:
            raise ScriptError(_MAY_CHANGE)
        if word in ("for", "parfor"):
            bracketed = tokens.accept("(")
            self._assignment()
            if bracketed:
                tokens.expect(")")
        elif word in ("if", "elseif", "while", "switch", "case"):
            self._expression()
        elif word == "catch" and tokens.next.kind == NAME:
            self._found.append([tokens.take().text])
        elif word in ENDS:
            blocks.pop()
        elif word in ("break", "continue"):
            if LOOPS.isdisjoint(blocks):  # it steers a loop that began earlier
                raise ScriptError(_MAY_CHANGE)
        elif word not in ("else", "otherwise", "try", "catch"):
            raise ScriptError(_MAY_CHANGE)

    def _assignment(self) -> None:
        tokens = self._tokens
        if tokens.accept("["):
            while not tokens.accept("]"):
                if not tokens.accept("~"):
                    self._target()
                tokens.accept(",")
        else:
            self._target()
        if tokens.next.kind in ("+", "-", "*", "/"):  # Octave's `+=` and its kin
            tokens.take()
        tokens.expect("=")
        self._expression()

    def _target(self) -> None:
        """Its path ends at the first subscript or computed name, so all that lies below counts as changed."""
        tokens = self._tokens
        path, is_plain = [tokens.expect(NAME).text], True
        while (kind := tokens.next.kind) in (".", "(", "{"):
            tokens.take()
            if kind == "." and tokens.next.kind == NAME:
                name = tokens.take().text
                path += [name] * is_plain
                continue
            is_plain = False
            if kind != ".":
                self._expression()
                while tokens.accept(","):
                    self._expression()
                tokens.expect(")" if kind == "(" else "}")
        self._found.append(path)

    def _expression(self) -> None:
        last = ""
        for token in self._tokens.rest_of_expression():
            is_call = token.kind == NAME and last != "."
            if is_call and (token.text in _INDIRECT or self._reaches_caller(token.text)):
                raise ScriptError(f"{quoted(token.text)} could change the data")
            # In Octave an expression may assign, also by `k++`.
            steps = token.kind in ("+", "-") and self._tokens.text.startswith(token.kind * 2, token.at)
            if steps or token.kind == "=" or (token.kind == TEXT and token.text in _EVALUATORS):
                raise ScriptError(_MAY_CHANGE)
            last = token.kind
