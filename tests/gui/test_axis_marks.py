import numpy as np
from PySide6.QtCore import QRectF

from gridleeway.gui.plot.axis_marks import emptiest


def test_a_badge_covers_a_bus_sooner_than_it_is_clipped():
    below, above, bus = QRectF(10, 95, 40, 15), QRectF(10, 70, 40, 15), np.array([[30.0, 75.0]])
    assert emptiest([below, above], QRectF(0, 0, 100, 100), [], bus) == above
    assert emptiest([above, below], QRectF(0, 0, 100, 200), [], bus) == below
