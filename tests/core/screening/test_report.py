import csv
import json

import numpy as np
import pytest
import shapely

from gridleeway.core import GridleewayError
from gridleeway.core.screening.model import Outcome
from gridleeway.core.screening.report import save_ranking, save_secure_inequalities
from gridleeway.core.screening.secure import secure_region
from support.outages import nine_bus_screening


def test_a_spreadsheet_finds_neither_dates_nor_formulas(tmp_path):
    _, intact, outcomes = nine_bus_screening()
    secure = secure_region(intact, [Outcome("6-7", "failed", "=1+1"), outcomes["4-5"]])
    save_ranking(secure, path := tmp_path / "ranking.csv")
    first, second = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (first["outage"], float(first["share_lost"])) == ("branch 4-5", outcomes["4-5"].share_lost(intact))
    assert (second["note"], second["area_lost"]) == ("'=1+1", "")


def test_the_secure_inequalities_allow_what_is_proved_and_nothing_else(tmp_path):
    section, intact, outcomes = nine_bus_screening()
    secure = secure_region(intact, outcomes.values(), skip_empty=True)
    save_secure_inequalities(section, secure, path := tmp_path / "secure.json")
    saved = json.loads(path.read_bytes())
    points = np.random.default_rng(0).uniform(secure.view.low, secure.view.high, (2000, 2))
    allowed = (points @ np.transpose(saved["A"]) <= saved["b"]).all(axis=1)
    assert allowed.any() and (allowed == shapely.intersects(secure.certified, shapely.points(points))).all()
    assert saved["left_out"] == ["9-4", "3-6"] and len(saved["survives"]) == 4
    with pytest.raises(GridleewayError, match="no inequalities"):
        save_secure_inequalities(section, secure_region(intact, outcomes.values()), path)
