"""Array type names used throughout, and two small operations on arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

Point = tuple[float, float]
Coordinates = tuple[float, ...]  # of a point with any number of controls


def phasors(vm: Floats, va: Floats) -> Complexes:
    """vm·exp(j·va), in half the time of the complex exponential."""
    voltage = np.empty(va.shape, complex)
    voltage.real, voltage.imag = vm * np.cos(va), vm * np.sin(va)
    return voltage


def places_of(wanted: Floats | Ints, among: Floats | Ints) -> Ints:
    """Where each wanted number stands among others, which are distinct, in any order, and hold them all."""
    order = np.argsort(among)
    return order[np.searchsorted(among, wanted, sorter=order)]
