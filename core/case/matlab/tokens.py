"""MATLAB text as a stream of tokens.

Comments and continuations end here. So does the meaning of white space: inside `[]` and `{}` it
becomes a comma wherever MATLAB takes it for one, and a line end becomes a semicolon.
"""

import re
from collections import deque
from collections.abc import Callable, Collection, Iterator
from itertools import chain
from typing import NamedTuple

from ..caps import MAX_NESTING
from ..contents import quoted
from .values import Budget, ScriptError

NAME, NUMBER, TEXT, RUN, END_OF_FILE = "name", "number", "text", "run", "end of file"
STATEMENT_ENDS = (";", ",", "\n", END_OF_FILE)

_LONGEST = 100_000  # characters looked at in one step, during which no other thread can run
_CHARACTERS_IN_A_TOKEN = 20  # so many of comment or of plain rows take as long to scan as one token
_TOKEN = re.compile(
    r"""(?P<space>[ \t\f]+)
      | (?P<number>(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?)
      | (?P<name>[A-Za-z]\w*)
      | (?P<comment>[%\#])
      | (?P<continuation>\.\.\.)
      | (?P<symbol>\.[*/\\^']|[<>=~!]=|&&|\|\||[-+*/\\^<>=~!&|:,;.@'"()\[\]{}\n])""",
    re.VERBOSE | re.ASCII,
)
_STRINGS = {"'": re.compile(r"'((?:[^'\n]|'')*+)'"), '"': re.compile(r'"((?:[^"\n]|"")*+)"')}
_PLAIN_ROW = re.compile(r"(?:[-+.0-9eE \t,]++|Inf|inf|NaN)++(?=[;\n%#])")
_PLAIN_RUN = re.compile(
    r"(?:[ \t]*+[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?=[ \t]++[-+]?\.?\d|[ \t]*+[,;\n\]]))+",
    re.ASCII,
)
_FUNCTION_NAME = re.compile(r"(?:(?!\.\.\.)[^\n(%#;,=])*+")
_STRAY_COMMA = re.compile(r"(?:^|,)[ \t]*,")
_TIGHT_COMMA, _BARE_SPACE = re.compile(r"\d,\d"), re.compile(r"\d[ \t]+[-\d]")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_VALUE_ENDS = frozenset({NAME, NUMBER, TEXT, RUN, ")", "]", "}", "'", ".'"})
_VALUE_STARTS = frozenset({NAME, NUMBER, TEXT, "(", "[", "{", "@", "~", "!"})


class Token(NamedTuple):
    kind: str  # one of the kinds above, or the symbol itself
    text: str
    line: int
    at: int  # where it begins in the text
    cells: list[float] | None = None  # of a RUN: plain numbers side by side in a matrix, read in one step

    @property
    def nesting(self) -> int:
        """1 for an opening bracket, -1 for a closing one."""
        return (self.kind in _CLOSERS) - (self.kind in _CLOSERS.values())


class Tokens:
    """A cursor over the tokens of `text`. `report` is told the share of the text that is behind it."""

    def __init__(self, text: str, report: Callable[[float], None], budget: Budget) -> None:
        self.comments: list[str] = []  # whole-line comments, as long as `keep_comments` is on
        self.keep_comments = True
        self.text = text + "\n"
        self._report, self._budget = report, budget
        self._furthest = 0  # that a loop has come. Anything before this is being repeated
        self._steps = 0
        self._stream = self._scan(0, 1)
        self._ahead: deque[Token] = deque()  # scanned already, and due after `next`
        self.next = next(self._stream)

    def take(self) -> Token:
        token = self.next
        self.next = self._ahead.popleft() if self._ahead else next(self._stream, token)
        if token.at < self._furthest:
            self._budget.loop(tokens=1 + (self.next.at - token.at) // _CHARACTERS_IN_A_TOKEN)
        return token

    def go_back(self, token: Token, repeating: bool = False) -> None:
        """Read again from `token`, which stood outside all brackets. `repeating` is charged to loops."""
        if repeating:
            self._furthest = max(self._furthest, self.next.at)
        self._ahead.clear()
        self._stream = self._scan(token.at, token.line)
        self.next = next(self._stream)

    def first_word(self) -> str:
        """Move to the next statement, and give the name that it starts with, if any."""
        while self.next.kind in (";", ",", "\n"):
            self.take()
        return self.next.text if self.next.kind == NAME else ""

    def name_list(self) -> list[str]:
        """`[a, ~, b]`"""
        names = []
        self.expect("[")
        while not self.accept("]"):
            names.append("~" if self.accept("~") else self.expect(NAME).text)
            self.accept(",")
        return names

    def rest_of_expression(self, up_to: Collection[str] = ()) -> Iterator[Token]:
        """Take tokens without evaluating them, to the expression's end or to one of these operators."""
        depth, last, is_anonymous = 0, None, False
        while True:
            token = self.next
            if not depth:
                if token.nesting < 0 or token.kind in (*STATEMENT_ENDS, "=", *up_to):
                    return
                if last and _begins_anew(last, token) and not (is_anonymous and last.kind == ")"):
                    return
                is_anonymous = token.kind == "@" or (is_anonymous and token.kind == "(")
            depth += token.nesting
            yield (last := self.take())

    def accept(self, kind: str) -> bool:
        found = self.next.kind == kind
        if found:
            self.take()
        return found

    def expect(self, kind: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected()
        return self.take()

    def another_subscript_follows(self) -> bool:
        """Whether a comma ends the subscript that begins here, which decides what `end` means in it."""
        depth = 0
        for token in chain([self.next], self._ahead, self._look_ahead()):
            if depth == 0 and token.kind in (",", ")", "}"):
                return token.kind == ","
            depth += token.nesting
        return False

    def _look_ahead(self) -> Iterator[Token]:
        while token := next(self._stream, None):
            self._ahead.append(token)
            if len(self._ahead) > _LONGEST:
                raise ScriptError("a subscript is too long")
            yield token

    def unexpected(self) -> ScriptError:
        if self.next.kind in ("\n", END_OF_FILE):
            return ScriptError("the statement is not complete")
        return ScriptError(f"{quoted(self.next.text)} is not understood here")

    def _scan(self, at: int, line: int) -> Iterator[Token]:
        text = self.text
        opened: list[Token] = []
        last, spaced, in_list, in_function_line = "\n", False, False, False
        while at < len(text):
            self._steps += 1
            if self._steps % 512 == 0:
                self._advance(at)
            if in_list and last in ("[", ";", ",") and opened[-1].kind == "[":
                run = (self._row(at, line) if last != "," else None) or self._run(at, line)
                if run:
                    at, last, spaced = at + len(run.text), RUN, False
                    yield run
            match = _TOKEN.match(text, at, at + _LONGEST)
            if match is None:
                raise ScriptError(f"the character {quoted(text[at])} has no meaning here", line)
            kind, word, start, at = match.lastgroup or "", match[0], at, match.end()
            if kind == "space":
                spaced = True
                continue
            if kind == "comment":
                at, line = self._skip_comment(start, line)
                continue
            if kind == "continuation":
                at, line, spaced = text.index("\n", at) + 1, line + 1, True
                continue
            if len(word) == _LONGEST:
                raise ScriptError(f"{quoted(word)} is too long", line)

            may_part = in_list and spaced and last in _VALUE_ENDS
            if kind == "symbol":
                kind = word
            if kind == '"' or (kind == "'" and (may_part or last not in _VALUE_ENDS)):
                string = _STRINGS[kind].match(text, start, start + _LONGEST)
                if string is None:
                    raise ScriptError("a text has no closing quote", line)
                kind, word, at = TEXT, string[1].replace(kind * 2, kind), string.end()
            # `1 -2` is two cells, while `1 - 2` and `1-2` are one.
            if may_part and (kind in _VALUE_STARTS or (kind in ("+", "-") and not self._space_at(at))):
                yield Token(",", ",", line, start)
                at, last = start, ","
                continue
            token = Token(";" if in_list and kind == "\n" else kind, word, line, start)
            if kind in ("(", "[", "{", ")", "]", "}"):
                _track_brackets(opened, token)
                in_list = bool(opened) and opened[-1].kind != "("
            elif kind == "\n":
                if opened and not in_list:
                    raise ScriptError("a '(' is not closed", line)
                if opened and at == len(text):
                    break
                line, in_function_line = line + 1, False
            elif kind == NAME and word == "function" and last == "\n":
                in_function_line = True
            elif kind == "=" and in_function_line:
                # MATLAB goes by the file's name, so tools get away with writing anything here.
                name = _FUNCTION_NAME.match(text, at, at + _LONGEST)
                at, in_function_line = name.end() if name else at, False
            is_label = kind == NAME and word in ("case", "switch") and last != "."  # a text may follow
            last, spaced = "," if is_label and not opened else token.kind, False
            yield token
        if opened:
            cause = (
                f"the file ends inside the table that begins here, before its '{_CLOSERS[opened[0].kind]}'"
            )
            raise ScriptError(cause, opened[0].line)
        yield Token(END_OF_FILE, "", line - 1, at)

    def _advance(self, at: int) -> None:
        self._report(max(at, self._furthest) / len(self.text))

    def _space_at(self, at: int) -> bool:
        return self.text.startswith((" ", "\t", "\f", "..."), at)

    def _run(self, at: int, line: int) -> Token | None:
        """The plain numbers up to the next expression."""
        match = _PLAIN_RUN.match(self.text, at, at + _LONGEST)
        return Token(RUN, match[0], line, at, list(map(float, match[0].split()))) if match else None

    def _row(self, at: int, line: int) -> Token | None:
        """A whole row of plain numbers, as nearly all of a case file is. This is the fastest way."""
        match = _PLAIN_ROW.match(self.text, at, at + _LONGEST)
        if match is None:
            return None
        row = match[0]
        try:
            cells = list(map(float, row.replace(",", " ").split()))
        except ValueError:
            return None
        if not cells or ("," in row and _STRAY_COMMA.search(row)):
            return None
        if (
            "," in row
            and len(cells) > 10
            and "." not in row
            and _TIGHT_COMMA.search(row)
            and _BARE_SPACE.search(row)
        ):
            raise ScriptError("this row seems to have decimal commas, where MATLAB needs points", line)
        return Token(RUN, row, line, at, cells)

    def _skip_comment(self, start: int, line: int) -> tuple[int, int]:
        """The position and number of the line end that closes the comment."""
        text, first_line, depth = self.text, line, 0
        begin, end = text.rfind("\n", 0, start) + 1, text.index("\n", start)
        if text[begin:start].strip():
            return end, line
        while True:
            words = text[begin:end].strip()
            if words in ("%{", "#{"):
                depth += 1
            elif depth and words in ("%}", "#}"):
                depth -= 1
            elif self.keep_comments:
                self.comments.append(text[begin:end].rstrip() if depth else words[1:].removeprefix(" "))
            if not depth:
                return end, line
            if end + 1 == len(text):
                raise ScriptError("the block comment that begins here has no '%}'", first_line)
            begin, end, line = end + 1, text.index("\n", end + 1), line + 1
            if line % 512 == 0:
                self._advance(end)


def _begins_anew(last: Token, token: Token) -> bool:
    """Whether the next statement begins at `token` with nothing to part them, as in `if x y = 1`."""
    is_suffix = last.kind == NUMBER and token.at == last.at + len(last.text)  # `2i`, `0x1F`
    return last.kind in _VALUE_ENDS and token.kind in (NAME, NUMBER, TEXT, "[", "@") and not is_suffix


def _track_brackets(opened: list[Token], token: Token) -> None:
    if token.kind in _CLOSERS:
        opened.append(token)
        if len(opened) > MAX_NESTING:
            raise ScriptError(f"brackets are nested deeper than the limit of {MAX_NESTING}", token.line)
    elif not opened or _CLOSERS[opened.pop().kind] != token.kind:
        raise ScriptError(f"'{token.kind}' closes no bracket of its kind", token.line)
