"""The XML files of a CGMES or XIIDM model, gathered and checked before pypowsybl sees any of them."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from ...progress import Progress
from ..caps import MAX_BYTES, MAX_NESTING
from ..contents import STAGE, listed, quoted, refusal
from ..decode import library_errors, read_bytes

MAX_MEMBERS = 10_000
"""In an archive and all those inside it."""
_XML_SUFFIXES = (".xml", ".xiidm", ".iidm")
_PIECE = 1 << 16  # expat and zlib keep other threads waiting for as long as one piece takes
_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_INJECTIONS = frozenset({
    "EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply", "SynchronousMachine",
    "AsynchronousMachine", "EnergySource", "ExternalNetworkInjection", "PowerElectronicsConnection",
})  # fmt: skip
_EQUIPMENT = _INJECTIONS | {
    "ACLineSegment", "SeriesCompensator", "EquivalentBranch", "PowerTransformer", "LinearShuntCompensator",
    "NonlinearShuntCompensator", "EquivalentShunt", "StaticVarCompensator", "VsConverter", "CsConverter",
}  # fmt: skip
_NODES = ("TopologicalNode", "ConnectivityNode")
_PROFILES = {
    "EQ": re.compile("EquipmentCore|CoreEquipment"),
    "SSH": re.compile("SteadyStateHypothesis"),
    "TP": re.compile("/Topology[/-]"),
    "SV": re.compile("StateVariables"),
}


@dataclass
class XmlFile:
    name: str
    data: bytes
    format: str = ""  # CGMES or XIIDM
    authority: str = ""  # who models this part of the grid
    profiles: set[str] = field(default_factory=set)
    equipment: dict[str, str] = field(default_factory=dict)  # the name for each identifier
    injections: set[str] = field(default_factory=set)  # those of them that need a set-point
    described: set[str] = field(default_factory=set)  # what it defines or says more about
    nodes_used: set[str] = field(default_factory=set)


def model_files(path: Path, progress: Progress) -> tuple[str, list[XmlFile]]:
    """What to call the model, and its one XIIDM file or all its CGMES files."""
    source, gathering = path.name, _Gathering(path.name, progress)
    if path.is_dir():
        gathering.add_folder(path, (".xml", ".zip"))
    else:
        gathering.add(path.name, read_bytes(path))
        if path.suffix.lower() == ".xml" and [each.format for each in gathering.files] == ["CGMES"]:
            source = path.resolve().parent.name
            gathering.add_folder(path.parent, (".xml",), but=path)
    files = [each for each in gathering.files if each.format == "CGMES"] or gathering.files
    if not files:
        raise refusal(source, "this holds neither a CGMES nor an XIIDM model")
    if files[0].format == "CGMES":
        _check_profiles(source, files)
        _check_nodes(source, files)
    elif len(files) > 1:
        raise refusal(
            source, f"this holds several networks, {listed([each.name for each in files])}: open one"
        )
    return source, sorted(files, key=lambda each: (each.name, each.data))


class _Gathering:
    def __init__(self, source: str, progress: Progress) -> None:
        self.files: list[XmlFile] = []
        self._source, self._progress, self._size, self._members = source, progress, 0, 0

    def add_folder(self, folder: Path, suffixes: tuple[str, ...], but: Path | None = None) -> None:
        for path in sorted(folder.iterdir()):
            if _is_wanted(path.name, suffixes) and path.is_file() and not (but and path.samefile(but)):
                self.add(path.name, read_bytes(path))

    def add(self, name: str, data: bytes, depth: int = 0) -> None:
        if name.lower().endswith(".zip"):
            for inner, unpacked in self._unpacked(name, data, depth):
                self.add(inner, unpacked, depth + 1)
            return
        self._spend(0 if depth else len(data))
        if not any(data == each.data for each in self.files):  # a boundary set often comes with every part
            file = _Scan(XmlFile(name, data)).run(self._progress)
            self.files += [file] if file.format else []

    def _spend(self, size: int) -> None:
        self._size += size
        if self._size > MAX_BYTES:
            raise refusal(
                self._source, f"the model unpacks to more than the limit of {MAX_BYTES // 10**6} MB"
            )

    def _unpacked(self, name: str, data: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        if depth >= MAX_NESTING:
            raise refusal(self._source, f"archives are nested deeper than the limit of {MAX_NESTING}")
        with (
            library_errors(name, "this is not a zip archive, or it is damaged or encrypted"),
            zipfile.ZipFile(io.BytesIO(data)) as archive,
        ):
            self._members += len(archive.infolist())
            if self._members > MAX_MEMBERS:
                raise refusal(self._source, f"the archive holds more than the limit of {MAX_MEMBERS:,} files")
            members = [m for m in archive.infolist() if _is_wanted(_base_name(m), (".zip", *_XML_SUFFIXES))]
            self._spend(sum(member.file_size for member in members))
            for member in members:
                # zipfile holds deflated data to the size that it declares, but not that of other methods.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise refusal(name, "the archive is not compressed in the usual way, by deflate")
                pieces = []
                with archive.open(member) as stream:
                    while piece := stream.read(_PIECE):
                        self._progress(STAGE, 0.0)
                        pieces.append(piece)
                yield _base_name(member), b"".join(pieces)


def _base_name(member: zipfile.ZipInfo) -> str:
    name = "" if member.is_dir() else PurePosixPath(member.filename.replace("\\", "/")).name
    return "".join(letter for letter in name if letter.isprintable())


def _is_wanted(name: str, suffixes: tuple[str, ...]) -> bool:
    return name.lower().endswith(suffixes) and not name.startswith("._")  # macOS's companion files


class _Scan:
    """One pass over a file: is it well formed, what kind is it, and what equipment does it define?"""

    def __init__(self, file: XmlFile) -> None:
        self._file, self._depth, self._foreign, self._encoding = file, 0, False, ""
        self._element = ""  # the identifier of the equipment that is being read
        self._text: list[str] = []

    def run(self, progress: Progress) -> XmlFile:
        parser, data = expat.ParserCreate(namespace_separator=" "), self._file.data
        parser.XmlDeclHandler = self._declaration
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        try:
            for start in range(0, len(data) + 1, _PIECE):
                progress(STAGE, 0.0)
                parser.Parse(data[start : start + _PIECE], start + _PIECE > len(data))
                if self._foreign:
                    return self._file
            if self._encoding not in ("", "utf-8"):  # pypowsybl reads XIIDM in no other
                text = data.decode(self._encoding)
                self._file.data = text[text.index("?>") + 2 :].encode()
        except expat.ExpatError as error:
            if not self._foreign:
                cause = f"this is not valid XML ({expat.ErrorString(error.code)})"
                raise refusal(f"{self._file.name}, line {error.lineno}", cause) from None
        except (LookupError, ValueError):
            raise refusal(self._file.name, "its encoding is not supported, so save it as UTF-8") from None
        return self._file

    def _declaration(self, version: str | None, encoding: str | None, standalone: int) -> None:
        self._encoding = (encoding or "").lower()

    def _doctype(self, *_: object) -> None:
        raise refusal(
            self._file.name, "it has a DOCTYPE, which could name other files and which no model needs"
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._text.clear()
        space, _, name = tag.rpartition(" ")
        if self._depth == 1:
            is_iidm = name == "network" and "/iidm/" in space
            self._file.format = "CGMES" if tag == f"{_RDF} RDF" else "XIIDM" if is_iidm else ""
            self._foreign = not self._file.format
        elif self._depth == 2:
            defined = _identifier(attributes.get(f"{_RDF} ID", ""))
            self._file.described.add(defined or _identifier(attributes.get(f"{_RDF} about", "")))
            self._element = defined if name in _EQUIPMENT else ""
            if self._element:
                self._file.equipment[defined] = defined
                self._file.injections.update([defined] if name in _INJECTIONS else [])
        elif name.removeprefix("Terminal.") in _NODES and f"{_RDF} resource" in attributes:
            self._file.nodes_used.add(_identifier(attributes[f"{_RDF} resource"]))
        elif self._depth > MAX_NESTING and not self._foreign:
            raise refusal(self._file.name, f"elements are nested deeper than the limit of {MAX_NESTING}")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if self._element and tag.endswith(" IdentifiedObject.name"):
            self._file.equipment[self._element] = "".join(self._text)
        elif tag.endswith(" Model.modelingAuthoritySet"):
            self._file.authority = "".join(self._text).strip()
        elif tag.endswith(" Model.profile"):
            self._file.profiles |= {
                key for key, sign in _PROFILES.items() if sign.search("".join(self._text))
            }


def _identifier(reference: str) -> str:
    return reference.rpartition("#")[2].removeprefix("urn:uuid:").removeprefix("_")


def _check_nodes(source: str, files: list[XmlFile]) -> None:
    """With half a boundary set pypowsybl keeps the lines to it, but drops what flows through them."""
    described = set[str]().union(*(each.described for each in files))
    for each in files:
        if missing := sorted(each.nodes_used - described):
            cause = f"{quoted(each.name)} uses node {quoted(missing[0])}, which no file defines"
            raise refusal(source, f"{cause}, so add the whole boundary set")


def _check_profiles(source: str, files: list[XmlFile]) -> None:
    """pypowsybl pours all files into one store, where two hours of one grid would mix without a word."""
    count = Counter((each.authority, profile) for each in files for profile in each.profiles)
    for (authority, profile), number in count.items():
        if number > 1:
            names = [each.name for each in files if each.authority == authority and profile in each.profiles]
            raise refusal(
                source, f"{listed(names)} are {profile} files of the same grid, so keep one of them"
            )
    for profile, holding in (("EQ", "equipment"), ("SSH", "loads and set-points")):
        if not any(profile in each.profiles for each in files):
            raise refusal(source, f"the model has no {profile} file, with the {holding}")
    totals = Counter(profile for each in files for profile in each.profiles)
    for each in files:
        if "EQ" in each.profiles and totals["SSH"] < totals["EQ"] and not count[each.authority, "SSH"]:
            raise refusal(source, f"{quoted(each.name)} has no SSH file, with its loads and set-points")
