"""The other files that a script may call on."""

from typing import Any

from .values import ScriptError, Value, unknown


class Files:
    """There are none here. The reader of a `.m` file offers those that lie beside it."""

    def has(self, name: str) -> bool:
        """Whether there is a `.m` file of that name."""
        return False

    def reaches_caller(self, name: str) -> bool:
        """Whether that file might change the variables of whoever calls it."""
        return False

    def outputs(self, name: str) -> list[Value]:
        """What that file returns when it is called without arguments."""
        raise unknown(name)

    def run(self, name: str, variables: dict[str, Value]) -> None:
        """Follow that file as a statement. If it is a script, it works on `variables`."""
        raise unknown(name)

    def loadcase(self, source: Value) -> dict[str, Any]:
        """MATPOWER's function: the case in format version 2, from a file's name or from a struct."""
        raise ScriptError("'loadcase' has no folder to look in")
