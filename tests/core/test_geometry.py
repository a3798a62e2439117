import numpy as np
import pytest
from scipy.spatial import ConvexHull

from gridleeway.core.geometry import hull_vertices


@pytest.mark.parametrize("count", [3, 4, 10, 60, 500])
def test_a_hull_has_qhulls_corners_in_qhulls_order(count):
    points = np.random.default_rng(count).normal(size=(count, 2)) * (1e3, 1e-2)
    found, expected = hull_vertices(points), ConvexHull(points).vertices
    assert np.roll(found, -found.argmin()).tolist() == np.roll(expected, -expected.argmin()).tolist()
    assert (hull_vertices(np.r_[points, points]) % count).tolist() == found.tolist()


@pytest.mark.parametrize("points", [[(1, 2)], [(1, 2)] * 3, [(0, 0), (2, 2), (1, 1)]])
def test_points_in_a_line_have_no_hull(points):
    assert len(hull_vertices(np.array(points, float))) == 0
