import numpy as np

from kmdesk.tables.prepare.column_map import logarithm


def test_a_tiny_knee_does_not_overflow():
    bent = logarithm(np.array([0, -1e100, 1e-300]), 1e-300)
    np.testing.assert_allclose(bent, [0, -400 * np.log(10), np.log(2)])
