"""What is remembered between runs."""

import os
from pathlib import Path

from PySide6.QtCore import QByteArray, QCoreApplication, QSettings, QStandardPaths

VERSION = 1
MOST_RECENT = 10


def home_folder() -> Path:
    """For settings, recovery files and the log. `GRIDLEEWAY_HOME` moves it."""
    usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("GRIDLEEWAY_HOME") or Path(usual, "gridleeway"))


class Settings:
    """A file of another version, or a damaged one, gives the defaults."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # A plain `QSettings()` anywhere in the program now means this same file.
        QCoreApplication.setOrganizationName("Gridleeway")
        QCoreApplication.setApplicationName("Gridleeway")
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
        self._store = QSettings()
        if self.text("version") != str(VERSION):
            self._store.clear()
            self.put("version", str(VERSION))

    def text(self, key: str, default: str = "") -> str:
        value = self._store.value(key)
        return value if isinstance(value, str) else default

    def data(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def put(self, key: str, value: str | QByteArray | list[str]) -> None:
        self._store.setValue(key, value)

    def flush(self) -> None:
        self._store.sync()

    @property
    def recent(self) -> list[Path]:
        value = self._store.value("recent")
        entries = value if isinstance(value, list) else [value]  # a list of one reads back as its text
        return [Path(entry) for entry in entries if isinstance(entry, str) and entry]

    def remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent])
        self.put("recent", [str(each) for each in paths][:MOST_RECENT])
