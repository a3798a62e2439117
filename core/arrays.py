"""Array type names used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

Point = tuple[float, float]
Coordinates = tuple[float, ...]  # of a point with any number of controls
