"""About how much memory a result holds, so that a cache of results can be bounded."""

from dataclasses import fields, is_dataclass

import numpy as np
import shapely
from scipy import sparse

OBJECT_BYTES = 200


def footprint(result: object, seen: set[int] | None = None) -> int:
    """Counts arrays and shapes through containers. Parts shared between results count in each."""
    seen = set() if seen is None else seen
    if id(result) in seen:
        return 0
    seen.add(id(result))
    if isinstance(result, np.ndarray):
        return OBJECT_BYTES + result.nbytes
    if isinstance(result, sparse.sparray):
        return OBJECT_BYTES + 24 * result.nnz
    if isinstance(result, shapely.Geometry):
        return OBJECT_BYTES + 24 * int(shapely.get_num_coordinates(result))
    if is_dataclass(result):
        return OBJECT_BYTES + sum(footprint(getattr(result, field.name), seen) for field in fields(result))
    if isinstance(result, dict):
        return OBJECT_BYTES + sum(footprint(part, seen) for part in result.values())
    if isinstance(result, tuple):
        return OBJECT_BYTES + sum(footprint(part, seen) for part in result)
    return 0
