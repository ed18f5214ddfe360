import numpy as np
import pytest

from rip.separation.model.surrogate import Surrogate


@pytest.mark.parametrize("dimensions", [1, 2, 4, 8])
def test_a_cubic_and_its_slopes_are_reproduced(dimensions):
    mixing = np.random.default_rng(0).random((dimensions, 3)) / dimensions
    points = np.random.default_rng(1).random((1200, dimensions))
    values, slopes = Surrogate(lambda x: (x @ mixing) ** 3, dimensions)(points.T.astype("f4"))
    np.testing.assert_allclose(values.T, (points @ mixing) ** 3, atol=1e-4)
    np.testing.assert_allclose(slopes.T, 3 * (points @ mixing)[:, None] ** 2 * mixing, atol=1e-3)
