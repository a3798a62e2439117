"""Writing a case as a MATPOWER `.m` file, one row to a line as matpowercaseframes needs it."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import GridleewayError
from ..files import is_stream, write_atomically
from . import columns as col
from .fields import with_sparse_constraints
from .matlab.words import KEYWORDS
from .model import Case, Field
from .sparse import Sparse
from .validate import check_field_names

FORMAT_VERSION = 1

_OCTAVE_KEYWORDS = {"do", "until", "unwind_protect", "unwind_protect_cleanup", "end_unwind_protect"}
_LONGEST_NAME = 63  # MATLAB's namelengthmax
# Control characters, anything that some reader takes for a line end, and halves of surrogate pairs.
_UNWRITABLE = re.compile("([\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff])")
# matpowercaseframes finds fields by pattern, in comments and texts too, and ends a list at any `};`.
_FIELD_LOOKALIKE = re.compile(r"(?<=mpc\.)(?=\w+\s*=)")
_LIST_END_LOOKALIKE = re.compile(r"(?<=[}\]])(?=;)")


def write_case(case: Case, path: str | Path) -> None:
    """Replace the file at `path` in one step."""
    target = Path(path)
    if target.suffix.lower() != ".m" and not is_stream(path):
        raise GridleewayError(f"Cannot write {path}: a case file's name must end in .m.")
    write_atomically(path, case_text(case, target.stem))


def name_warnings(path: str | Path) -> tuple[str, ...]:
    """MATPOWER loads a `.m` file by calling it, so its name must be one that a function can have."""
    target = Path(path)
    if is_stream(path):
        return ()
    if target.name != (usable := f"{_function_name(target.stem)}.m"):
        rule = f"a letter, then up to {_LONGEST_NAME - 1} letters, digits or underscores, and no keyword"
        return (f"MATPOWER cannot load a file named {target.name}: it needs a name like {usable} ({rule}).",)
    return ()


def case_text(case: Case, stem: str | None = None) -> str:
    """The text of a file named `stem`, by default after the case. Every number reads back exactly."""
    check_field_names(case)
    fields: list[tuple[str, Field]] = [("baseMVA", np.array([[case.base_mva]], dtype=float))]
    fields += [
        (name, getattr(case, name)) for name in (*col.NAMES, "gencost") if getattr(case, name) is not None
    ]
    if case.bus_names:
        fields.append(("bus_name", tuple((name,) for name in case.bus_names)))
    lines = [
        f"function mpc = {_function_name(case.name if stem is None else stem)}",
        *map(_comment, case.header.splitlines()),
        "",
        f"% Written by Gridleeway, case format {FORMAT_VERSION}",
        "%% MATPOWER Case Format : Version 2",
        "mpc.version = '2';",
    ]
    for name, held in (*fields, *with_sparse_constraints(dict(case.extras)).items()):
        lines += ["", *_assignment(name, held)]
    return "\n".join(lines) + "\n"


def _function_name(stem: str) -> str:
    name = re.sub(r"\W", "_", stem, flags=re.ASCII)
    is_usable = name[:1].isalpha() and name not in KEYWORDS | _OCTAVE_KEYWORDS
    return (name if is_usable else f"case_{name}")[:_LONGEST_NAME]


def _comment(line: str) -> str:
    """The space after `%` also keeps a lone brace from opening a block comment."""
    line = _FIELD_LOOKALIKE.sub(" ", _UNWRITABLE.sub(" ", line))
    return f"%{line}" if line[:1] in ("", "%") else f"% {line}"


def _assignment(name: str, held: Field) -> Iterator[str]:
    if isinstance(held, Sparse):
        yield f"mpc.{name} = sparse( ..."
        for part in (held.rows + 1, held.columns + 1, held.entries):
            yield f"\t[{' '.join(map(_number, part.tolist()))}], ..."
        yield f"\t{held.shape[0]}, {held.shape[1]});"
    elif isinstance(held, str):
        yield f"mpc.{name} = {_text(held)};"
    elif isinstance(held, tuple):
        yield f"mpc.{name} = {{"
        for row in held:
            texts = (_text(cell) if isinstance(cell, str) else _number(cell) for cell in row)
            yield "\t" + "\t".join(texts) + ";"
        yield "};"
    elif not held.size:
        yield f"mpc.{name} = zeros({held.shape[0]}, {held.shape[1]});"
    elif held.size == 1:
        yield f"mpc.{name} = {_number(held.item())};"
    else:
        if name in col.NAMES:
            yield "%\t" + "\t".join(col.NAMES[name][: held.shape[1]])
        yield f"mpc.{name} = ["
        for cells in held:
            yield "\t" + "\t".join(map(_number, cells.tolist())) + ";"
        yield "];"


def _number(value: float) -> str:
    text = repr(float(value)).removesuffix(".0")
    return {"inf": "Inf", "-inf": "-Inf", "nan": "NaN"}.get(text, text)


def _text(text: str) -> str:
    parts = []
    for at, piece in enumerate(_UNWRITABLE.split(text)):
        if at % 2:
            parts.append(f"char({ord(piece)})")
        else:
            runs = (
                run for whole in _FIELD_LOOKALIKE.split(piece) for run in _LIST_END_LOOKALIKE.split(whole)
            )
            parts += ["'" + run.replace("'", "''") + "'" for run in runs]
    return parts[0] if len(parts) == 1 else f"[{' '.join(parts)}]"
