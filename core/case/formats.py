"""The file formats of a case. The reader, its refusals, `--help` and the Open dialog all follow this list.

It imports no reader, so that help is quick and a library is loaded only for the file that needs it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from ..progress import Progress
from ..wording import either
from .contents import Contents


@dataclass(frozen=True)
class Format:
    title: str  # for the Open dialog
    # Messages name the first. Some dialogs tell capitals apart; the reader does not.
    suffixes: tuple[str, ...]
    reader: str  # `module:function` in this package
    in_folder: bool = False  # the case is a folder of such files, and any one of them stands for it

    def read(self, path: Path, progress: Progress) -> Contents:
        reader: Callable[[Path, Progress], Contents] = resolve_name(f"{__package__}.{self.reader}")
        return reader(path, progress)


_POWSYBL = "converted.powsybl_files:read_powsybl_files"
FORMATS = [
    Format("MATPOWER cases", (".m", ".M"), "m_file:read_m_file"),
    Format("MATLAB data", (".mat",), "mat_file:read_mat_file"),
    Format("PSS/E cases", (".raw", ".RAW"), "psse.raw_file:read_raw_file"),
    Format("PSS/E extended cases", (".rawx",), "psse.rawx_file:read_rawx_file"),
    Format("Excel workbooks", (".xlsx",), "workbook:read_workbook"),
    Format("CSV tables", (".csv",), "csv_folder:read_csv_folder", in_folder=True),
    Format("pandapower networks", (".json",), "converted.pandapower_json:read_pandapower_json"),
    Format("CGMES archives", (".zip",), _POWSYBL),
    Format("CGMES profiles", (".xml",), _POWSYBL, in_folder=True),
    Format("XIIDM networks", (".xiidm", ".iidm"), _POWSYBL),
]


def format_for(path: Path) -> Format | None:
    if path.is_dir():
        return _folder_format(path)
    return next((form for form in FORMATS if path.suffix.lower() in form.suffixes), None)


def _folder_format(folder: Path) -> Format:
    """CGMES may come with a CSV file or two, and a CSV case with other files, so the bus table decides."""
    tables, profiles = (form for form in FORMATS if form.in_folder)
    names = [path.name.lower() for path in folder.iterdir()]
    has_profiles = any(name.endswith((*profiles.suffixes, ".zip")) for name in names)
    return profiles if has_profiles and not any(name.endswith("bus.csv") for name in names) else tables


def formats_in_words() -> str:
    files, folders = ([f.suffixes[0] for f in FORMATS if f.in_folder == kind] for kind in (False, True))
    return f"a {either(files)} file, or a folder of {either(folders)} files"
