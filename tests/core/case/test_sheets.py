"""CSV folders and workbooks, saved by matpowercaseframes and then changed as people change them."""

import re
import zipfile

import openpyxl
import pytest
from matpowercaseframes import CaseFrames

from gridleeway.core.case import workbook
from gridleeway.core.case.read import read_case
from gridleeway.core.errors import GridleewayError
from support.case_files import TABLES, case_dict, saved, tables_of

pytestmark = pytest.mark.filterwarnings("ignore:::matpowercaseframes")

NAMES = ("Mühle", "a, b; c", "007", "NA")
COSTS = [[2, 0, 0, 3, 0.1 + 0.2, 20, 0]] * 2


def frames(**fields):
    return CaseFrames(case_dict(gencost=COSTS, bus_name=[[name] for name in NAMES], **fields))


@pytest.fixture
def folder(tmp_path):
    CaseFrames(case_dict(gencost=COSTS)).to_csv(str(tmp_path / "ring"))
    return tmp_path / "ring"


@pytest.fixture
def book(tmp_path):
    frames().to_excel(str(tmp_path / "ring.xlsx"))
    return tmp_path / "ring.xlsx"


def rewrite(folder, change, pattern="*.csv", encoding="utf-8"):
    for path in folder.glob(pattern):
        path.write_text(change(path.read_text("utf-8")), encoding)


def each_row(change):
    return lambda text: "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


@pytest.mark.parametrize("opened", ["", "north_gen_1.csv"])
def test_csv_folder_with_names_and_costs(tmp_path, opened):
    frames().to_csv(str(tmp_path / "ring"), prefix="north_", suffix="_1")
    case = read_case(tmp_path / "ring" / opened)
    assert (case.name, tables_of(case), case.bus_names, case.notes) == ("ring", TABLES, NAMES, ())
    assert case.gencost.tolist() == COSTS


@pytest.mark.parametrize(
    ("change", "pattern"),
    [
        (lambda text: text.replace(",", ";"), "*.csv"),
        (lambda text: text.replace(",", ";").replace(".", ","), "*.csv"),
        (lambda text: "sep=\t\n" + text.replace(",", "\t"), "*.csv"),
        (lambda text: "Ring; winter, 2030\n\n" + text.replace("\n", ",,\n,,\n"), "*.csv"),
        (lambda text: text.lower().replace("_", " ").replace(",", " , "), "*.csv"),
        (each_row(lambda cells: [f'"{cell}"' for cell in cells]), "*.csv"),
        (each_row(lambda cells: cells[1:]), "[bg]*.csv"),
        (each_row(lambda cells: cells[::-1]), "*.csv"),
    ],
    ids=["semicolons", "decimal commas", "tabs", "title", "typed", "quoted", "no index", "reordered"],
)
def test_csv_dialects(folder, change, pattern):
    rewrite(folder, change, pattern, "utf-16")
    case = read_case(folder)
    assert (tables_of(case), case.gencost.tolist(), case.notes) == (TABLES, COSTS, ())


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("bus.csv", "32.5", "32.5 MW", "bus.csv, line 5: '32.5 MW' under 'PD' is not a number"),
        ("bus.csv", "32.5", "", "bus.csv, line 5: bus 8 has PD = NaN"),
        ("bus.csv", "32.5", "32,5", "bus.csv, line 5: this row does not have"),
        ("bus.csv", "32.5,", "", "bus.csv, line 5: this row does not have"),
        ("bus.csv", "32.5", '"1,250"', "bus.csv, line 5: '1,250' .* thousands separator"),
        ("bus.csv", "32.5", '"32.5', "not valid CSV"),
        ("bus.csv", "QD", "PD", "two columns named PD"),
        ("bus.csv", "QD", "Q", "no column named QD"),
        ("branch.csv", "ANGMAX", "MAX", "no column named ANGMAX"),
        ("gen.csv", "GEN_BUS", "AT", "headings with GEN_BUS"),
        ("info.csv", "100.0", "100,5", "line 3: baseMVA needs exactly one number"),
        ("gencost.csv", "NCOST", "N", "does not have MATPOWER's columns"),
        ("info.csv", "baseMVA", "base", "no row for baseMVA"),
    ],
)
def test_csv_refusals(folder, name, old, new, message):
    rewrite(folder, lambda text: text.replace(old, new), name)
    with pytest.raises(GridleewayError, match=message):
        read_case(folder)


def test_a_chosen_file_is_never_swapped_for_another(folder):
    copy = saved(folder, (folder / "bus.csv").read_bytes(), "bus copy.csv")
    with pytest.raises(GridleewayError, match="not one of the tables"):
        read_case(copy)
    CaseFrames(case_dict(baseMVA=50)).to_csv(str(folder), prefix="low_")
    with pytest.raises(GridleewayError, match="several cases"):
        read_case(folder)
    assert [read_case(folder / name).base_mva for name in ("bus.csv", "low_bus.csv")] == [100, 50]


def test_other_tables_and_columns_are_named(folder):
    saved(folder, "bus,energy\n8,5\n", "storage.csv")
    saved(folder, ",F_BUS,T_BUS,BR_STATUS\n1,4,30,1\n", "dcline.csv")
    rewrite(folder, each_row(lambda cells: [*cells, "owner"]), "gen.csv")
    case = read_case(folder)
    assert dict(case.extras)["dcline"].tolist() == [[4, 30, 1]]
    assert all(word in note for word, note in zip(["DC lines", "owner", "storage"], case.notes, strict=True))


def test_workbook(book):
    case = read_case(book)
    assert (case.name, tables_of(case), case.bus_names, case.notes) == ("ring", TABLES, NAMES, ())


def test_names_follow_their_rows_when_a_sheet_is_sorted(book):
    content = openpyxl.load_workbook(book)
    content["bus"].move_range("A2:N2", rows=5)
    content.save(book)
    case = read_case(book)
    assert (case.bus[:, 0].tolist(), case.bus_names) == ([4, 30, 8, 11], (*NAMES[1:], NAMES[0]))


@pytest.mark.parametrize("cell", ["=1+1", "#REF!", None])
def test_workbook_cell_without_a_number(book, cell):
    content = openpyxl.load_workbook(book)
    content["bus"]["D3"] = cell
    content.save(book)
    with pytest.raises(GridleewayError, match=r"ring.xlsx, sheet bus, row 3: .*PD"):
        read_case(book)


def test_a_sheet_that_understates_its_size_is_read_whole(book):
    with zipfile.ZipFile(book) as source, zipfile.ZipFile(other := book.with_stem("other"), "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb'(dimension ref="A1:\D+)\d+', rb"\g<1>4", source.read(name)))
    assert tables_of(read_case(other)) == TABLES


def test_damaged_workbook_and_zip_bomb(book, monkeypatch):
    with pytest.raises(GridleewayError, match="damaged"):
        read_case(saved(book.parent, book.read_bytes()[:900], "cut.xlsx"))
    monkeypatch.setattr(workbook, "MAX_BYTES", 1_000_000)
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", bytes(2_000_000))
    with pytest.raises(GridleewayError, match="unpacks to more than"):
        read_case(book)
