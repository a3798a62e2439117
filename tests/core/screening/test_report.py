import csv

from gridleeway.core.screening.model import Outcome
from gridleeway.core.screening.report import save_ranking
from support.outages import nine_bus_screening


def test_a_spreadsheet_finds_neither_dates_nor_formulas(tmp_path):
    _, intact, outcomes = nine_bus_screening()
    save_ranking(
        intact, [Outcome("6-7", "failed", "=1+1"), outcomes["4-5"]], path := tmp_path / "ranking.csv"
    )
    first, second = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (first["outage"], float(first["share_lost"])) == ("branch 4-5", outcomes["4-5"].share_lost(intact))
    assert (second["note"], second["area_lost"]) == ("'=1+1", "")
