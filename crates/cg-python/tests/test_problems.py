"""The test functions."""

import pickle

import nlcg
import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal


def test_rosenbrock_agrees_with_scipys():
    problem, x = nlcg.Problem("Generalized-Rosenbrock", 5), [1, -2, 3, 0, 2]
    assert problem(x) == problem.fun_and_jac(x)[0] == scipy.optimize.rosen(x)
    assert_array_equal(problem.jac(x), scipy.optimize.rosen_der(np.array(x)))
    assert (problem.name, problem.n, problem.bounds) == ("generalized-rosenbrock", 5, None)


@pytest.mark.parametrize("method", ["L-BFGS-B", nlcg.minimize])
@pytest.mark.parametrize("name", ["raydan-1", "bounded/BIGGSB1"])
def test_scipy_minimises_them(name, method):
    problem = nlcg.Problem(name, 10)
    result = scipy.optimize.minimize(
        problem, problem.x0, jac=problem.jac, bounds=problem.bounds, method=method
    )
    assert_allclose(result.fun, problem.minimum, rtol=1e-5)


def test_a_suite_keeps_its_starts_through_pickling():
    problems = pickle.loads(pickle.dumps(nlcg.suite("souli")))
    assert len(problems) == 100
    assert repr(problems[45]) == "Problem('extended-hiebert', 70, start=[0.1, 0.0])"
    assert_array_equal(problems[45].x0, [0.1, 0] * 35)
    assert {problem.name for problem in problems} < set(nlcg.problems())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: nlcg.Problem("FMINSURF"), "did you mean 'cutest/FMINSURF'"),
        (lambda: nlcg.Problem("cutest/WOODS", 10), "nearest sizes are 8 and 12"),
        (lambda: nlcg.Problem("sphere", -1), "n must be a whole number"),
        (lambda: nlcg.Problem("sphere", 3).fun([1, 2]), "3 variables, but x has 2"),
        (lambda: nlcg.suite("soulli"), "did you mean 'souli'"),
    ],
)
def test_bad_input_is_refused_with_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
