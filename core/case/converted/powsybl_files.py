"""CGMES and XIIDM files, which pypowsybl reads."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any
from urllib.parse import unquote_plus

from ...progress import Progress
from ..contents import Contents, refusal
from .convert import contents_of
from .draft import DraftNetwork
from .library import POWSYBL, cause_of
from .powsybl_net import BASE_MVA, convert_network
from .xml_files import XmlFile, model_files

# Stated, so that no configuration of the user's changes what the identifiers are.
_PARAMETERS = {
    "iidm.import.cgmes.source-for-iidm-id": "mRID",
    "iidm.import.cgmes.naming-strategy": "identity",
}


def read_powsybl_files(path: Path, progress: Progress) -> Contents:
    source, files = model_files(path, progress)
    return POWSYBL.convert(_convert_files, source, files, progress=progress)


def _convert_files(source: str, files: list[XmlFile]) -> Contents:
    library, draft = POWSYBL.imported(source), DraftNetwork(source, files[0].format, BASE_MVA)
    try:
        network = library.network.load_from_binary_buffer(_archive(files), _PARAMETERS)
        _name_what_was_left_out(draft, network, files)
        convert_network(library, network, draft)
    except library.PyPowsyblError as error:
        cause = cause_of(re.sub(r"\b(?:[a-z]\w*\.)+\w+(?:Exception|Error): ", "", str(error)))
        advice = ", so check that the boundary set is with it" if draft.format == "CGMES" else ""
        raise refusal(source, f"pypowsybl cannot use this model ({cause}){advice}") from error
    return contents_of(draft, "\n".join([f"Converted from {draft.format}:", *(each.name for each in files)]))


def _archive(files: list[XmlFile]) -> io.BytesIO:
    """Only what was checked. pypowsybl tells a boundary set by its file's name, so that is kept."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for number, each in enumerate(files):
            stem = re.sub(r"[^A-Za-z0-9-]", "_", each.name.rpartition(".")[0])
            archive.writestr(f"{number}_{stem}.{'xml' if each.format == 'CGMES' else 'xiidm'}", each.data)
    return buffer


def _name_what_was_left_out(draft: DraftNetwork, network: Any, files: list[XmlFile]) -> None:
    """pypowsybl passes over equipment that it cannot place, and makes up a set-point that is not given."""
    defined = {identifier: name for each in files for identifier, name in each.equipment.items()}
    if not defined:
        return
    known = {*network.get_identifiables().index, *network.get_aliases()["alias"]}
    known |= {identifier.removeprefix("_") for identifier in known}
    lost = [name for key, name in defined.items() if key not in known and unquote_plus(key) not in known]
    scheduled = set[str]().union(*(each.described for each in files if "SSH" in each.profiles))
    idle = [defined[key] for each in files for key in sorted(each.injections - scheduled)]
    for what, names in (
        ("Equipment that pypowsybl could not place is missing", lost),
        ("Loads and generators that no SSH file mentions have default set-points", idle),
    ):
        draft.freeze(what, names)
        draft.notes += [f"{what} ({len(names)} in all)."] if names else []  # too grave for the list alone
