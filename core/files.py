"""Atomic writes: a file holds either its old content or all of the new."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from .errors import GridleewayError


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace the file at `path`. Text is written as UTF-8 with its line ends as given."""
    target = Path(path).resolve()  # write through a link, not over it
    draft = target.parent / f".{secrets.token_hex(6)}.part"
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise GridleewayError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
