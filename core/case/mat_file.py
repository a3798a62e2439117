"""A `.mat` file with a case as a struct or as loose variables."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..progress import Progress
from .contents import Contents, Origin, listed, refusal
from .decode import WatchedBytes, library_errors, read_bytes
from .fields import case_among
from .mat_layout import unpacked
from .octave_text import is_octave_text, octave_variables

_HDF5, _GZIP = b"\x89HDF", b"\x1f\x8b"


def read_mat_file(path: Path, progress: Progress) -> Contents:
    variables, _ = mat_variables(path, progress)
    fields = case_among(variables, path.name)
    others = [name for name, held in variables.items() if held is not fields and held is not fields.get(name)]
    note = "Variables beside the case that are not read: {}."
    return Contents(Origin(path.name), fields, notes=(note.format(listed(others)),) if others else ())


def mat_variables(path: Path, progress: Progress) -> tuple[dict[str, object], int]:
    """What the file holds, and how many bytes it unpacks to."""
    from scipy.io import loadmat  # slow to import, and seldom needed

    data = read_bytes(path)
    if data.startswith((b"MATLAB 7.3", _HDF5)) or data[512:516] == _HDF5:
        raise refusal(path.name, "MAT-file version 7.3 is not supported, so save the case again with -v7")
    if data.startswith((b"Octave-1-", _GZIP)):
        raise refusal(path.name, "Octave's binary and zipped formats are not supported, so save it with -v7")
    if is_octave_text(data):
        return octave_variables(data, path.name, progress), len(data)
    with library_errors(path.name, "this is not a MAT-file, or it is damaged"):
        if 0 not in data[:4]:  # level 4 starts with a small number, and has only plain matrices
            data = unpacked(data, path.name, progress)
        with warnings.catch_warnings(action="ignore"):
            loaded = loadmat(WatchedBytes(data, progress))
        variables = {name: _plain(held) for name, held in loaded.items() if not name.startswith("__")}
    return variables, len(data)


def _plain(held: Any) -> object:
    """Structs as dicts and text as `str`. `None` stands for what a case cannot hold."""
    if sparse.issparse(held):
        if held.format == "csc":
            held.check_format(full_check=True)  # later steps trust the indices
            if (np.diff(held.indptr) < 0).any():  # which that check skips when the last pointer is 0
                raise ValueError("column pointers out of order")
        return held
    if type(held) is not np.ndarray:  # objects and function handles come as subclasses
        return None
    if held.dtype.names:
        return {name: _plain(held[name].item()) for name in held.dtype.names} if held.size == 1 else None
    if held.dtype.kind == "U":
        return held if held.size > 1 else "".join(held.flat)
    if held.dtype != object:
        return held
    cells = np.empty(held.shape, dtype=object)
    for at, cell in np.ndenumerate(held):
        cells[at] = _plain(cell)
    return cells
