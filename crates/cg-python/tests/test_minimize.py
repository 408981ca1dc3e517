"""`minimize` alone and as SciPy's custom method."""

import functools
import signal
from fractions import Fraction

import nlcg
import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import OptimizeResult, OptimizeWarning, rosen, rosen_der

START = [-1.2, 1.0, 0.5]


def through_scipy(*arguments, method=None, options=None, **keywords):
    options = {"method": method, **(options or {})}
    return scipy.optimize.minimize(*arguments, method=nlcg.minimize, options=options, **keywords)


@pytest.fixture(params=[nlcg.minimize, through_scipy], ids=["alone", "scipy"])
def minimize(request):
    return request.param


def both(x):
    return rosen(x), rosen_der(x)


class Recorded:
    """A function that keeps each array it is given, beside a copy."""

    def __init__(self, function):
        self.function, self.kept, self.copies = function, [], []

    def __call__(self, x):
        self.kept.append(x)
        self.copies.append(x.copy())
        return self.function(x)


@pytest.mark.parametrize(("fun", "jac"), [(rosen, rosen_der), (both, True), (rosen, None)])
def test_the_result_describes_its_point_and_counts_the_calls(minimize, fun, jac):
    fun, start = Recorded(fun), np.array(START)
    result = minimize(fun, start, jac=jac)
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status) == (True, 0)
    assert_allclose(result.x, 1, rtol=1e-5)
    assert result.fun == rosen(result.x)
    assert_allclose(result.jac, rosen_der(result.x), rtol=0, atol=0 if jac else 1e-4)
    assert result.nfev == len(fun.kept) > result.nit > 0
    assert_array_equal(fun.kept, fun.copies)
    assert_array_equal(start, START)


@pytest.mark.parametrize("jac", [lambda x, c: 2 * (x - c), None, False, "2-point", "3-point"])
@pytest.mark.parametrize("args", [(np.array([3.0, -4.0]),), np.array([3.0, -4.0])])
def test_args_reach_both_functions(minimize, jac, args):
    result = minimize(lambda x, c: (x - c) @ (x - c), [0, 1], args=args, jac=jac)
    assert_allclose(result.x, [3, -4], rtol=1e-6)


@pytest.mark.parametrize(
    "start",
    [5, [5], (5, 1), range(3), np.float32([5, 1]), np.arange(8.0)[::-3], np.ones(2, ">f8")],
)
def test_starts_of_any_real_type_and_layout(minimize, start):
    result = minimize(lambda x: ((x - 2) @ (x - 2), 2 * (x - 2)), start, jac=True)
    assert (result.x.dtype, result.x.shape) == (np.float64, (np.size(start),))
    assert_allclose(result.x, 2)


@pytest.mark.parametrize("value", [np.array, np.atleast_2d, np.longdouble, Fraction])
@pytest.mark.parametrize(
    "gradient", [list, lambda g: g[:, None], lambda g: np.repeat(g, 2)[::2], np.float32]
)
def test_results_of_any_real_type_and_layout(value, gradient):
    result = nlcg.minimize(lambda x: [value(rosen(x)), gradient(rosen_der(x))], START, jac=True)
    assert_allclose(result.x, 1, rtol=1e-5)


def test_functions_may_change_their_argument_and_reuse_their_gradient(minimize):
    buffer = np.empty(3)

    def fun(x):
        value, x[:] = rosen(x), np.nan
        return value

    def jac(x):
        buffer[:], x[:] = rosen_der(x), np.nan
        return buffer

    result = minimize(fun, START, jac=jac, callback=lambda x: x.fill(np.nan))
    assert_array_equal(result.x, minimize(rosen, START, jac=rosen_der).x)
    assert not np.shares_memory(result.jac, buffer)


def test_jac_is_not_called_where_fun_is_undefined(minimize):
    def jac(x):
        assert x[0] > 0
        return 1 - 1e-3 / x

    fun = Recorded(lambda x: x[0] - 1e-3 * np.log(x[0]) if x[0] > 0 else np.inf)
    assert_allclose(minimize(fun, [10], jac=jac).x, 1e-3, rtol=1e-5)
    assert np.min(fun.kept) <= 0


@pytest.mark.parametrize(("f_unit", "x_unit"), [(1e-12, 1), (1e12, 1), (1, 1e9), (1e-20, 1e-10)])
def test_the_default_finds_the_answer_in_any_units(minimize, f_unit, x_unit):
    def fun(x):
        return f_unit * rosen(x / x_unit), f_unit / x_unit * rosen_der(x / x_unit)

    result = minimize(fun, x_unit * np.array(START), jac=True)
    assert result.success
    assert_allclose(result.x, x_unit, rtol=1e-4)


def test_tolerances(minimize):
    run = functools.partial(minimize, both, START, jac=True)
    loose, tight = run(tol=0.1), run(tol=0.1, options={"gtol": 1e-9, "ftol": 0, "norm": 2})
    assert 1e-9 < abs(loose.jac).max() <= 0.1
    assert np.linalg.norm(tight.jac) <= 1e-9
    assert run(options={"ftol": 0.1}).reason == "value-tolerance"


@pytest.mark.parametrize("limit", range(1, 30, 3))
@pytest.mark.parametrize("method", ["default", "prp+"])
def test_limits_end_the_run_at_a_point_that_the_result_describes(minimize, method, limit):
    for option, counter in [("maxiter", "nit"), ("maxfun", "nfev")]:
        options = {option: float(limit)}
        result = minimize(rosen, [-1.2, 1] * 4, jac=rosen_der, method=method, options=options)
        assert (result.success, result.status) == (False, 1)
        assert limit - (option == "maxfun") <= result[counter] <= limit
        assert result.fun == rosen(result.x)
        assert_array_equal(result.jac, rosen_der(result.x))


def test_a_wrong_gradient_or_start_is_no_success(minimize):
    assert minimize(rosen, START, jac=lambda x: -rosen_der(x)).status == 2
    assert minimize(lambda x: np.nan, START, jac=rosen_der).reason == "non-finite-value"


def test_both_callback_signatures_see_every_iterate(minimize):
    points, results = [], []
    result = minimize(both, START, jac=True, callback=points.append)
    minimize(
        both,
        START,
        jac=True,
        callback=lambda *, intermediate_result: results.append(intermediate_result),
    )
    assert [seen.nit for seen in results] == list(range(1, result.nit + 1))
    assert_array_equal([seen.x for seen in results], points)
    assert [seen.fun for seen in results] == [rosen(x) for x in points]


def test_stop_iteration_from_the_callback_ends_the_run(minimize):
    def callback(intermediate_result):
        if intermediate_result.nit == 3:
            raise StopIteration

    ours = minimize(both, START, jac=True, callback=callback)
    assert (ours.success, ours.status, ours.nit) == (False, 99, 3)
    assert ours.fun == rosen(ours.x) < rosen(START)


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, SystemExit])
@pytest.mark.parametrize("place", ["fun", "jac", "callback"])
def test_exceptions_come_through_unchanged(minimize, kind, place):
    error, calls = kind("mine"), []
    functions = {"fun": rosen, "jac": rosen_der, "callback": len}
    intact = functions[place]

    def failing(x):
        calls.append(x)
        if len(calls) == 4:
            raise error
        return intact(x)

    with pytest.raises(kind) as caught:
        minimize(x0=START, **{**functions, place: failing})
    assert caught.value is error
    assert (caught.traceback[-1].name, len(calls)) == ("failing", 4)


def test_stop_iteration_from_the_objective_is_an_exception(minimize):
    with pytest.raises(StopIteration):
        minimize(lambda x: next(iter(())), START)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_ctrl_c_interrupts_an_objective_that_runs_no_python():
    problem = nlcg.Problem("generalized-rosenbrock", 100_000)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(KeyboardInterrupt):
        nlcg.minimize(problem._instance.value_and_gradient, problem.x0, jac=True)
    signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize("method", nlcg.methods())
def test_every_method_solves_a_quadratic(method):
    weights = np.arange(1.0, 6)
    result = nlcg.minimize(
        lambda x: (weights @ (x - 1) ** 2, 2 * weights * (x - 1)),
        np.zeros(5),
        method=method,
        jac=True,
        gtol=1e-6,
    )
    assert result.success
    assert_allclose(result.x, 1, rtol=1e-6)


def test_typed_formulas_and_maxcor_are_the_methods_that_they_spell(minimize):
    def path(method=None, **options):
        options = {"maxiter": 8, "line_search": "strong-wolfe:sigma=0.1", **options}
        return minimize(both, START * 3, jac=True, method=method, options=options).x

    assert_allclose(path(beta="gy/pp"), path("prp"), rtol=1e-9)
    assert_allclose(path(beta="gy/pp", gamma="0", theta="1"), path("prp"), rtol=1e-9)
    assert not np.allclose(path(beta="gy/pp", gamma="-gd/pp"), path("prp"))
    assert not np.allclose(path("prp", line_search="armijo"), path("prp"))
    assert_array_equal(path(maxcor=2), path("limited-memory:pairs=2"))
    assert not np.allclose(path(maxcor=2), path(maxcor=50))


def test_disp_prints_the_outcome_and_nothing_is_printed_otherwise(minimize, capfd):
    minimize(both, START, jac=True, options={"disp": False})
    assert capfd.readouterr() == ("", "")
    minimize(both, START, jac=True, options={"disp": True, "maxiter": 2})
    assert capfd.readouterr().out.startswith("did not converge")


def test_what_is_ignored_gets_a_warning(minimize):
    with pytest.warns(OptimizeWarning, match="maxitre, maxls"):
        minimize(both, START, jac=True, options={"maxitre": 3, "maxls": 9, "workers": None})
    with pytest.warns(RuntimeWarning, match="hess"):
        minimize(both, START, jac=True, hess=scipy.optimize.rosen_hess)


def test_basin_hopping_leaves_a_local_minimum():
    def fun(x):
        return (x[0] ** 2 - 1) ** 2 + 0.3 * x[0], 4 * x * (x**2 - 1) + 0.3

    local = {"method": nlcg.minimize, "jac": True}
    found = scipy.optimize.basinhopping(fun, [1], 20, stepsize=2, minimizer_kwargs=local, seed=1)
    assert_allclose(found.x, np.roots([4, 0, -4, 0.3]).min(), rtol=1e-6)


def test_an_objective_may_itself_minimise():
    def outer(y):
        inner = nlcg.minimize(lambda x: ((x - y) @ (x - y), 2 * (x - y)), [9], jac=True).x
        return (inner - 2) @ (inner - 2), 2 * (inner - 2)

    assert_allclose(nlcg.minimize(outer, [1], jac=True, gtol=1e-6).x, 2, rtol=1e-6)


@pytest.mark.parametrize(
    ("change", "kind", "cause"),
    [
        ({"constraints": {"type": "eq", "fun": sum}}, ValueError, "no constraints"),
        ({"constraints": scipy.optimize.LinearConstraint([1, 1, 1])}, ValueError, "no constraints"),
        ({"x0": [START]}, ValueError, "one dimension"),
        ({"x0": [1, np.nan]}, ValueError, "NaN"),
        ({"x0": [1, None]}, TypeError, "x0 must be real, not NoneType"),
        ({"x0": ["1", "2"]}, TypeError, "x0 must be real"),
        ({"x0": [1j, 2]}, TypeError, "x0 must be real, not complex"),
        ({"fun": 3}, TypeError, "fun must be callable"),
        ({"fun": lambda x: None}, TypeError, "value of fun must be real, not NoneType"),
        ({"fun": lambda x: x}, ValueError, "value of fun must have size 1, not 3"),
        ({"fun": both}, TypeError, "pass jac=True"),
        ({"jac": True}, TypeError, r"must return \(f, gradient\)"),
        ({"jac": lambda x: x[1:]}, ValueError, "gradient must have size 3, not 2"),
        ({"jac": lambda x: 1j * x}, TypeError, "gradient must be real"),
        ({"jac": "exact"}, TypeError, "jac must be"),
        ({"method": "hnbarml"}, ValueError, "did you mean 'hnbarmil'"),
        ({"method": "prp", "maxcor": 5}, ValueError, "no maxcor"),
        ({"method": "prp", "beta": "0"}, ValueError, "excludes method"),
        ({"beta": "gy/"}, ValueError, "in beta"),
        ({"gamma": "1"}, ValueError, "need a beta"),
        ({"maxcor": 0}, ValueError, "in maxcor"),
        ({"maxiter": -1}, ValueError, "maxiter must be a whole number"),
        ({"maxfun": "9"}, TypeError, "maxfun must be a whole number"),
        ({"gtol": -1}, ValueError, "gradient tolerance"),
        ({"norm": 1}, ValueError, "norm must be"),
    ],
)
def test_bad_input_is_refused_with_the_cause(change, kind, cause):
    with pytest.raises(kind, match=cause):
        nlcg.minimize(**{"fun": rosen, "x0": START, "jac": rosen_der, **change})


def test_finite_differences_count_every_call_and_keep_to_maxfun(minimize):
    calls = []
    result = minimize(
        lambda x: calls.append(x) or scipy.optimize.rosen(x), [-1.2] * 10, options={"maxfun": 200}
    )
    assert (result.status, result.nfev) == (1, len(calls))
    assert 150 < result.nfev <= 200 + 2 * 21
