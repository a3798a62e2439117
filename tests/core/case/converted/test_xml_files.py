"""What is checked in archives and XML before pypowsybl sees them. None of this needs it."""

import io
import zipfile

import pytest

from gridleeway.core import GridleewayError, load_case
from gridleeway.core.case.converted import xml_files
from gridleeway.core.case.formats import format_for
from gridleeway.core.progress import silent

IIDM = '<network xmlns="http://www.powsybl.org/schema/iidm/1_12"/>'


def profile(kind, authority="west", hour=1):
    return (
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:md="urn:md"><md:FullModel>'
        f"<md:Model.profile>http://entsoe.eu/CIM/{kind}/3/1</md:Model.profile><md:hour>{hour}</md:hour>"
        f"<md:Model.modelingAuthoritySet>{authority}</md:Model.modelingAuthoritySet></md:FullModel></rdf:RDF>"
    )


EQ, SSH, BOUNDARY = profile("EquipmentCore"), profile("SteadyStateHypothesis"), profile("EquipmentBoundary")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def gathered(path):
    source, files = xml_files.model_files(path, silent)
    return source, [each.name for each in files]


def test_nested_archives_are_flattened_and_the_rest_is_passed_over(tmp_path):
    inner = zipped({"../EQ.xml": EQ, "BD.xml": BOUNDARY})
    others = {"__MACOSX/._EQ.xml": b"\0\5", "report.xml": "<report/>", "read.txt": "?", "copy.xml": BOUNDARY}
    (tmp_path / "a.zip").write_bytes(zipped({"one/in.ZIP": inner, "two\\SSH.XML": SSH, **others}))
    assert gathered(tmp_path / "a.zip") == ("a.zip", ["BD.xml", "EQ.xml", "SSH.XML"])


def test_a_profile_stands_for_its_folder_and_an_xiidm_file_for_itself(tmp_path):
    for name, text in {"EQ.xml": EQ, "SSH.xml": SSH, "net.xml": IIDM, "log.csv": ""}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "BD.zip").write_bytes(zipped({"BD.xml": BOUNDARY}))
    assert gathered(tmp_path / "SSH.xml") == (tmp_path.name, ["EQ.xml", "SSH.xml"])
    assert gathered(tmp_path) == (tmp_path.name, ["BD.xml", "EQ.xml", "SSH.xml"])
    assert gathered(tmp_path / "net.xml") == ("net.xml", ["net.xml"])
    assert format_for(tmp_path).suffixes == (".xml",)
    (tmp_path / "bus.csv").touch()
    assert format_for(tmp_path).suffixes == (".csv",)


def nested(depth):
    return zipped({"a.zip": nested(depth - 1)} if depth else {})


DOCTYPE = '<!DOCTYPE network [<!ENTITY other SYSTEM "other.txt">]>' + IIDM
TERMINAL = '<md:Terminal><md:Terminal.TopologicalNode rdf:resource="#_x"/></md:Terminal></rdf:RDF>'
REFUSED = {
    "uses node 'x', which no file defines": zipped(
        {"EQ.xml": EQ.replace("</rdf:RDF>", TERMINAL), "SSH.xml": SSH}
    ),
    "unpacks to more than the limit": zipped(
        {f"{n}.zip": zipped({"a.xml": IIDM.ljust(4000)}) for n in "123"}
    ),
    "more than the limit of 50 files": zipped({f"{n}.txt": "" for n in range(51)}),
    "nested deeper": nested(33),
    "by deflate": zipped({"a.xml": IIDM}, zipfile.ZIP_BZIP2),
    "not a zip archive": zipped({"a.xml": IIDM})[:-30],
    "a.xml: it has a DOCTYPE": zipped({"a.xml": DOCTYPE}),
    "b.xml: it has a DOCTYPE": zipped({"b.xml": DOCTYPE.encode("utf-16")}),
    "SSH.xml, line 1: this is not valid XML": zipped({"EQ.xml": EQ, "SSH.xml": SSH[:-5]}),
    "neither a CGMES nor an XIIDM model": zipped({"a.xml": "<a/>"}),
    "several networks": zipped({"a.xml": IIDM, "b.xiidm": IIDM + " "}),
    "no SSH file": zipped({"EQ.xml": EQ}),
    "'east.xml' has no SSH": zipped(
        {"EQ.xml": EQ, "SSH.xml": SSH, "east.xml": profile("EquipmentCore", "east")}
    ),
    "'1.xml' and '2.xml' are SSH files of the same grid": zipped(
        {"EQ.xml": EQ, "1.xml": SSH, "2.xml": profile("SteadyStateHypothesis", hour=2)}
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_archive_is_refused_by_its_cause(tmp_path, monkeypatch, cause):
    monkeypatch.setattr(xml_files, "MAX_MEMBERS", 50)
    if "unpacks" in cause:
        monkeypatch.setattr(xml_files, "MAX_BYTES", 10_000)
    (tmp_path / "a.zip").write_bytes(REFUSED[cause])
    with pytest.raises(GridleewayError, match=cause):
        load_case(tmp_path / "a.zip")
