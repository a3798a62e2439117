"""Unpacks a level 5 `.mat` file and checks its structure.

SciPy's reader trusts a file: a wrong element type crashes the interpreter, and a wrong size or a
compression bomb takes all memory. So it is shown only files that have passed here.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from ..progress import Progress
from .caps import MAX_BYTES, MAX_CELLS, MAX_COMPUTED_CELLS, MAX_NESTING
from .contents import STAGE, refusal

HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX_FLAG = 0x800
# How many data elements an array of each class starts with: flags, size, name, and then its own.
_LEADING = {_CELL: 3, _STRUCT: 5, _OBJECT: 6, _CHAR: 4, _SPARSE: 6, _FUNCTION: 3, _OPAQUE: 4}
_LEADING |= dict.fromkeys(range(6, 16), 4)


def unpacked(data: bytes, source: str, progress: Progress) -> bytes:
    """The same file without compression. Damage raises `ValueError`, `struct.error` or the like."""
    layout = _Layout("<" if data[126:128] == b"IM" else ">", source, progress)
    pieces, room = [data[:HEADER_BYTES]], MAX_BYTES
    for kind, body in layout.elements(memoryview(data)[HEADER_BYTES:], padded=False):
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(inflated)) < 0:
                raise refusal(source, f"the file unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
            ((kind, body),) = layout.elements(memoryview(inflated))
        layout.check_array(kind, body, depth=0)
        pieces += [struct.pack(f"{layout.order}II", kind, len(body)), bytes(body)]
    return b"".join(pieces)


class _Layout:
    def __init__(self, order: str, source: str, progress: Progress) -> None:
        self.order, self._source, self._progress = order, source, progress
        self._seen = self._cells = 0

    def elements(self, data: memoryview, padded: bool = True) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            self._seen += 1
            if self._seen % 1024 == 0:
                self._progress(STAGE, 0.0)
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # up to four bytes, packed into the tag
                kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, at = at + 8, at + 8 + size + (-size % 8 if padded else 0)
            if start + size > min(at, len(data)):
                raise ValueError("an element runs past its container")
            yield kind, data[start : start + size]

    def check_array(self, kind: int, body: memoryview, depth: int) -> None:
        if depth > MAX_NESTING:
            raise refusal(self._source, f"structs are nested deeper than the limit of {MAX_NESTING}")
        if kind != _MATRIX:
            raise ValueError("data stands where an array is due")
        if not body:
            return
        elements = self.elements(body)
        flags, _ = struct.unpack(f"{self.order}II", next(elements)[1])
        array_class = flags & 0xFF
        has_imaginary_part = bool(flags & _COMPLEX_FLAG) and _SPARSE <= array_class < _FUNCTION
        leading = [next(elements) for _ in range(_LEADING[array_class] - 1 + has_imaginary_part)]
        if any(kind not in _DATA_TYPES for kind, _ in leading):
            raise ValueError("an unknown type of data")
        children = 0
        for kind, child in elements:
            self.check_array(kind, child, depth + 1)
            children += 1
        if children != self._children_due(array_class, [part for _, part in leading]):
            raise ValueError("an array's size does not match what it holds")

    def _children_due(self, array_class: int, leading: list[memoryview]) -> int:
        if array_class in (_FUNCTION, _OPAQUE):
            return 1
        shape = struct.unpack(f"{self.order}{min(len(leading[0]) // 4, 32)}I", leading[0])
        cells = math.prod(shape)
        if max(*shape, 0 if array_class == _SPARSE else cells) > MAX_CELLS:
            raise refusal(self._source, f"a matrix is larger than the limit of {MAX_CELLS:,} cells")
        self._cells += cells if cells <= MAX_CELLS else 0  # a larger sparse matrix is never expanded
        if self._cells > MAX_COMPUTED_CELLS:
            raise refusal(self._source, f"the file holds more than the limit of {MAX_COMPUTED_CELLS:,} cells")
        if array_class in (_STRUCT, _OBJECT):
            (name_length,) = struct.unpack(f"{self.order}I", leading[-2])
            return cells * (len(leading[-1]) // max(name_length, 1))
        return cells if array_class == _CELL else 0
