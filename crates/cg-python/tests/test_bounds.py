"""Bounds, in each form that SciPy's users write them."""

import nlcg
import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from scipy.optimize import Bounds

CENTRE = np.array([-2.0, 0.5, 3.0])


@pytest.mark.parametrize("jac", [lambda x: 2 * (x - CENTRE), None])
@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        ([(0, None), (None, None), (None, 1)], [0, -np.inf, -np.inf], [np.inf, np.inf, 1]),
        (((0, 1), (0.25, 0.25), (-np.inf, np.inf)), [0, 0.25, -np.inf], [1, 0.25, np.inf]),
        (np.array([[0, 1], [1, 2], [0, 9]]), [0, 1, 0], [1, 2, 9]),
        (np.array([[0, None]] * 3), 0, np.inf),
        ([(0, 1)], 0, 1),
        (Bounds(0, 1), 0, 1),
        (Bounds([0, 1, 2], np.inf), [0, 1, 2], np.inf),
        (Bounds([1, 1, 1], [1, 1, 1]), 1, 1),
        (Bounds(), -np.inf, np.inf),
    ],
)
def test_the_answer_is_the_projection_and_no_call_is_outside(bounds, lower, upper, jac):
    def fun(x):
        assert (np.clip(x, lower, upper) == x).all()
        return (x - CENTRE) @ (x - CENTRE)

    result = scipy.optimize.minimize(fun, [5, -5, 5], jac=jac, bounds=bounds, method=nlcg.minimize)
    assert result.success
    assert_allclose(result.x, np.clip(CENTRE, lower, upper), rtol=1e-6)
    free = np.broadcast_to(np.less(lower, upper), 3)
    assert_allclose(result.jac[free], 2 * (result.x - CENTRE)[free], atol=1e-4)


def test_non_negative_least_squares_agrees_with_scipys_active_set_method():
    random = np.random.default_rng(0)
    matrix, data = random.normal(size=(40, 15)), random.normal(size=40)

    def fun(x):
        residual = matrix @ x - data
        return residual @ residual, 2 * residual @ matrix

    result = nlcg.minimize(fun, np.ones(15), jac=True, bounds=[(0, None)] * 15)
    assert_allclose(result.x, scipy.optimize.nnls(matrix, data)[0], atol=1e-6)


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ([(0, 1), (2, 1), (0, 1)], "bound"),
        ([(0, 1), (np.nan, 1), (0, 1)], "NaN"),
        ([(0, 1), (0, 1)], "2"),
        ((0, 1), r"bounds\[0\] must be a pair"),
        (([0, 0, 0], [1, 1, 1]), r"bounds\[0\] must be a pair"),
    ],
)
def test_bad_bounds_are_refused_before_any_call(bounds, cause):
    with pytest.raises(ValueError, match=cause):
        nlcg.minimize(pytest.fail, CENTRE, bounds=bounds)
