import pytest

from gridleeway.core.screening.model import Outcome
from gridleeway.gui.outages.entries import Entry, OutageRows
from gridleeway.gui.outages.ranking import RankingTable

LIMITS = ("Vmin bus 5", "Solvability boundary", "Angle max 100001-100002#B")
MARGIN = 4  # pixels: a style may like more around a text


@pytest.mark.parametrize("width", [250, 600])
def test_a_row_in_sight_is_as_tall_as_its_limit_needs(qtbot, width):
    qtbot.addWidget(table := RankingTable())
    table.resize(width, 300)
    table.show()
    outcomes = [Outcome(f"{100000 + at}-100001", "empty", limit=LIMITS[at % 3]) for at in range(90)]
    table.show_rows(OutageRows(entries=[Entry(each.outage, each) for each in outcomes]))
    qtbot.waitUntil(lambda: table.verticalScrollBar().maximum() > 60)
    for first in (0, 60):
        table.verticalScrollBar().setValue(first)
        rows = range(first, first + 3)
        for at in rows:
            assert table.rowHeight(at) >= table.sizeHintForRow(at) - MARGIN
        assert (table.rowHeight(rows[2]) > table.rowHeight(rows[0])) == (width == 250)
