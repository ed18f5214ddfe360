import warnings

import numpy as np

from rip.colorimetry.difference import delta_e


def test_ciede2000_agrees_with_colour_science():
    with warnings.catch_warnings(action="ignore"):
        from colour.difference import delta_E_CIE2000

    random = np.random.default_rng(0)
    first, far = random.uniform([0, -100, -100], 100, (2, 2000, 3))
    for second in (far, first + random.normal(0, 2, first.shape), first * [1, 0, 0]):
        np.testing.assert_allclose(
            delta_e(first, second), delta_E_CIE2000(first, second), atol=1e-6
        )
