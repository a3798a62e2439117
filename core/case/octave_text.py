"""Octave's text format, in which `savecase` writes a `.mat` file under Octave.

A variable is `# name:` and `# type:`, then further such lines that give its size, and then its data.
"""

import codecs
import io
import math
import re

import numpy as np

from ..arrays import Floats
from ..errors import GridleewayError
from ..progress import Progress
from .caps import MAX_CELLS, MAX_COMPUTED_CELLS, MAX_NESTING
from .contents import STAGE, quoted, refusal
from .sparse import Sparse

_START = re.compile(rb"\s*(?:# Created by Octave|(?:[#%][^\n]*\n\s*)*?[#%] name: )")
_KEYWORD = re.compile(rb"[#%] ([a-z]+): ?(.*)")
_REAL = re.compile(r"(?:(?:u?int\d+|float) )?(?:scalar|matrix)|bool|bool matrix|null_matrix")
_TEXTS = ("string", "sq_string", "null_string", "null_sq_string")
_LONGEST_PIECE = 1 << 20  # bytes of numbers converted in one step, during which no other thread can run


def is_octave_text(data: bytes) -> bool:
    return bool(_START.match(_as_written(data[:2000])))


def _as_written(data: bytes) -> bytes:
    """Without what an editor may have done to the encoding and the line ends: texts are counted in bytes."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n" if b"\n" in data else b"\r", b"\n")


def octave_variables(data: bytes, source: str, progress: Progress) -> dict[str, object]:
    """Structs as dicts and text as `str`. `None` stands for what a case cannot hold."""
    reader = _OctaveText(_as_written(data), source, progress)
    try:
        return reader.variables()
    except ValueError:
        raise reader.refusal("this is not valid in Octave's text format, or the file is cut off") from None


class _OctaveText:
    """Raises `ValueError` where the file does not hold what it has announced."""

    def __init__(self, data: bytes, source: str, progress: Progress) -> None:
        self._data, self._file, self._source, self._progress = data, io.BytesIO(data), source, progress
        self._cells = self._reads = 0

    def refusal(self, cause: str) -> GridleewayError:
        line = self._data.count(b"\n", 0, max(self._file.tell() - 1, 0)) + 1
        return refusal(f"{self._source}, line {line}", cause)

    def variables(self) -> dict[str, object]:
        found: dict[str, object] = {}
        while self._skip_comments():
            self._add(found, *self._variable(depth=0))
        if found and not self._data.endswith(b"\n"):  # its last number may have lost digits
            raise ValueError
        return found

    def _add(self, struct: dict[str, object], name: str, held: object) -> None:
        if name in struct:
            raise self.refusal(f"{quoted(name)} is there twice")
        struct[name] = held

    def _line(self) -> bytes:
        """The next that is not blank, or nothing at the end of the file."""
        while True:
            self._reads += 1
            if self._reads % 512 == 0:
                self._progress(STAGE, self._file.tell() / len(self._data))
            line = self._file.readline()
            if line.strip() or not line:
                return line

    def _skip_comments(self) -> bool:
        """Up to the next variable, if there is one."""
        while not self._comes("name"):
            if not (line := self._line()):
                return False
            if not line.startswith((b"#", b"%")) or _KEYWORD.match(line):
                raise ValueError
        return True

    def _comes(self, keyword: str) -> bool:
        at = self._file.tell()
        match = _KEYWORD.match(self._line())
        self._file.seek(at)
        return match is not None and match[1].decode() == keyword

    def _word(self, keyword: str) -> str:
        match = _KEYWORD.match(self._line())
        if match is None or match[1].decode() != keyword:
            raise ValueError
        return match[2].strip().decode("latin-1")

    def _count(self, keyword: str) -> int:
        (count,) = self._counted([int(self._word(keyword))], filled=False)
        return count

    def _counted(self, shape: list[int], filled: bool = True) -> tuple[int, ...]:
        if min(shape) < 0 or len(shape) > MAX_NESTING:
            raise ValueError
        cells = math.prod(shape) if filled else 0
        if max(*shape, cells) > MAX_CELLS:
            raise self.refusal(f"a matrix is larger than the limit of {MAX_CELLS:,} cells")
        self._cells += cells
        if self._cells > MAX_COMPUTED_CELLS:
            raise self.refusal(f"the file holds more than the limit of {MAX_COMPUTED_CELLS:,} cells")
        return tuple(shape)

    def _shape(self) -> tuple[int, ...]:
        if not self._comes("ndims"):
            return self._counted([self._count("rows"), self._count("columns")])
        dimensions, shape = self._count("ndims"), [int(word) for word in self._line().split()]
        if not 2 <= dimensions == len(shape):
            raise ValueError
        return self._counted(shape)

    def _variable(self, depth: int) -> tuple[str, object]:
        if depth > MAX_NESTING:
            raise self.refusal(f"structs are nested deeper than the limit of {MAX_NESTING}")
        name, kind = self._word("name"), self._word("type").removeprefix("global ")
        if _REAL.fullmatch(kind):
            return name, self._matrix() if kind.endswith("matrix") else self._numbers(1).reshape(1, 1)
        if kind in _TEXTS and self._comes("elements"):
            rows = [self._text() for _ in range(self._count("elements"))]
            return name, np.array(rows, dtype=object) if len(rows) > 1 else "".join(rows)
        if kind in ("sparse matrix", "sparse bool matrix"):
            return name, self._sparse()
        if kind == "cell":
            return name, self._cell_array(depth + 1)
        if kind in ("scalar struct", "struct"):
            return name, self._struct(depth + 1, is_array=kind == "struct")
        if kind in ("range", "double_range"):
            return name, self._range()
        self._skip(depth + 1)
        return name, None

    def _numbers(self, count: int, width: int = 0) -> Floats:
        """With a `width`, each line must have that many."""
        numbers, filled = np.empty(count), 0
        while filled < count:
            line = self._line()
            if not line or b"_" in line:  # Python would take 1_0 for 10
                raise ValueError
            start, first = 0, filled
            while start < len(line):
                stop = line.find(b" ", start + _LONGEST_PIECE) + 1 or len(line)
                cells = [math.nan if word == b"NA" else float(word) for word in line[start:stop].split()]
                if filled + len(cells) > count:
                    raise ValueError
                numbers[filled : filled + len(cells)] = cells
                start, filled = stop, filled + len(cells)
            if width and filled - first != width:
                raise ValueError
        return numbers

    def _matrix(self) -> Floats:
        by_columns, shape = self._comes("ndims"), self._shape()
        numbers = self._numbers(math.prod(shape), 0 if by_columns else shape[1])
        return numbers.reshape(shape, order="F" if by_columns else "C")

    def _text(self) -> str:
        """Its length is in bytes, and it may hold line ends."""
        length = self._count("length")
        text = self._file.read(length)
        if not self._file.readline().isspace():
            raise ValueError
        try:
            return text.decode()
        except UnicodeDecodeError:
            return text.decode("cp1252", "replace")

    def _sparse(self) -> Sparse:
        (count,) = self._counted([self._count("nnz")])
        shape = self._count("rows"), self._count("columns")
        return Sparse.from_entries(shape, *self._numbers(3 * count, width=3).reshape(count, 3).T)

    def _range(self) -> Floats | None:
        self._line()  # `# base, limit, increment`
        first, last, step = self._numbers(3).tolist()
        if not (step and all(number.is_integer() for number in (first, last, step))):
            return None  # where such a range ends is a matter of Octave's rounding
        (count,) = self._counted([max(int(last - first) // int(step) + 1, 0)])
        return first + step * np.arange(float(count))[None, :]

    def _cell_array(self, depth: int) -> object:
        shape = self._shape()
        cells = np.empty(math.prod(shape), dtype=object)
        for at in range(cells.size):
            _, cells[at] = self._variable(depth)
        return cells.reshape(shape, order="F")

    def _struct(self, depth: int, is_array: bool) -> dict[str, object] | None:
        """Each field of an array of structs is a cell array, with a cell for each struct."""
        if self._comes("ndims"):
            self._shape()
        fields: dict[str, object] = {}
        for _ in range(self._count("length")):
            self._add(fields, *self._variable(depth))
        if not is_array:
            return fields
        single = {
            n: held.item() for n, held in fields.items() if isinstance(held, np.ndarray) and held.size == 1
        }
        return single if len(single) == len(fields) else None

    def _skip(self, depth: int) -> None:
        """Complex numbers, an object or a function handle. The last two may hold variables of their own."""
        while not self._comes("name"):
            if self._comes("length"):
                for _ in range(self._count("length")):
                    self._variable(depth)
            elif not self._line():
                return
