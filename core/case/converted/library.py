"""Using an optional library: saying how to install it, and running it in a process of its own.

These libraries take seconds to load and cannot be interrupted. In another process they neither hold up
the window nor outlive a cancelled read, and their memory is given back.
"""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import GridleewayError
from ...progress import Progress
from ..contents import STAGE, Contents, refusal

_log = logging.getLogger(__name__)
_POLL_SECONDS = 0.05
_CAUSE_LETTERS = 200


class Library(NamedTuple):
    module: str
    extra: str  # in pyproject.toml

    def require(self, source: str) -> None:
        found = find_spec(self.module)
        if found is None or found.origin is None:  # a bare folder of that name, as uninstalling can leave
            raise self._missing(source, "is not installed")

    def imported(self, source: str) -> Any:
        try:
            return import_module(self.module)
        except ImportError as error:
            raise self._missing(source, f"does not load ({cause_of(error)})") from error

    def _missing(self, source: str, state: str) -> GridleewayError:
        return GridleewayError(
            f"{source} needs {self.module}, which {state}, so run this in your clone of Gridleeway: "
            f'python -m pip install ".[{self.extra}]"'
        )

    def convert(
        self, job: Callable[..., Contents], source: str, *more: object, progress: Progress
    ) -> Contents:
        """`job(source, *more)`. A program that has loaded the library itself is spared a second start."""
        self.require(source)
        if self.module in sys.modules:
            with warnings.catch_warnings(action="ignore"):
                return job(source, *more)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            question, answer, log = (Path(folder, name) for name in ("question", "answer", "log"))
            question.write_bytes(pickle.dumps((job, (source, *more))))
            status = _run([str(question), str(answer)], log, progress)
            said = log.read_text(errors="replace").strip()
            _log.debug("%s ended with status %d and said: %s", self.module, status, said)
            if status:
                last_words = said.rpartition("\n")[2] or f"status {status}"
                raise refusal(source, f"{self.module} stopped while reading it ({cause_of(last_words)})")
            result: Contents | str = pickle.loads(answer.read_bytes())
        if isinstance(result, str):
            raise GridleewayError(result)
        return result


PANDAPOWER = Library("pandapower", "pandapower")
POWSYBL = Library("pypowsybl", "cgmes")


def cause_of(error: object) -> str:
    """A library's own words, made fit to stand in a sentence."""
    words = " ".join(str(error).split()) or type(error).__name__
    words = "".join(letter for letter in words[: _CAUSE_LETTERS + 1] if letter.isprintable())
    return f"{words[:_CAUSE_LETTERS]}…" if len(words) > _CAUSE_LETTERS else words.rstrip(".")


def _run(arguments: list[str], log: Path, progress: Progress) -> int:
    # `multiprocessing` would run the user's script again. -P keeps the case's folder off the search path.
    command = [sys.executable, "-P", "-c", f"from {__name__} import answer; answer()", *arguments]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with log.open("wb") as said:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=said,
            stderr=said,
            env=environment,
            creationflags=no_console,
        )
    try:
        while True:
            progress(STAGE, 0.5)
            try:
                return process.wait(_POLL_SECONDS)
            except subprocess.TimeoutExpired:
                continue
    finally:
        process.kill()
        process.wait()


def answer() -> None:
    """What the other process does."""
    question, reply = map(Path, sys.argv[1:])
    job, arguments = pickle.loads(question.read_bytes())
    warnings.simplefilter("ignore")
    try:
        result = job(*arguments)
    except GridleewayError as error:
        result = str(error)
    reply.write_bytes(pickle.dumps(result))
