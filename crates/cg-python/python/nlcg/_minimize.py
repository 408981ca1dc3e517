"""`minimize`, with the interface of SciPy's function and of its custom methods."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from . import _native
from ._convert import Vector, count, number, real, text, vector

Function = Callable[..., Any]
Jacobian = Function | bool | Literal["2-point", "3-point", "cs"] | None
Pairs = Iterable[Iterable[float | None]]

# SciPy's type stubs give this dict no constructor.
_result: Callable[..., OptimizeResult] = OptimizeResult


class Options(NamedTuple):
    """What the native module reads to build its solver."""

    method: str | None
    beta: str | None
    gamma: str | None
    theta: str | None
    line_search: str | None
    maxcor: int | None
    maxiter: int | None
    maxfun: int | None
    gtol: float | None
    ftol: float | None
    euclidean: bool


def methods() -> dict[str, str]:
    """The names that `minimize` takes as its method, each with a line about it."""
    return dict(_native.methods())


def minimize(
    fun: Function,
    x0: ArrayLike,
    args: object = (),
    method: str | None = None,
    jac: Jacobian = None,
    hess: object = None,
    hessp: object = None,
    bounds: Bounds | Pairs | None = None,
    constraints: object = (),
    tol: float | None = None,
    callback: Function | None = None,
    options: Mapping[str, object] | None = None,
    **more_options: object,
) -> OptimizeResult:
    """Minimise a smooth function, optionally within bounds.

    Call it as you would `scipy.optimize.minimize`, or pass it to that as ``method=nlcg.minimize``.
    With no tolerance, the test for convergence does not depend on the units of f or of x.

    Parameters
    ----------
    fun
        ``fun(x, *args)`` returns f. It gets a new array each time. Where f is undefined, return
        inf or NaN and the solver takes a shorter step.
    x0
        The start, in one dimension. It is not changed.
    args
        Further arguments of `fun` and `jac`.
    method
        One of `methods()`, with any parameters, as in ``"mtthsls:lambda=0.5"``. The default is a
        form of L-BFGS. Through SciPy, give it in `options`.
    jac
        ``jac(x, *args)`` returns the gradient. True means that `fun` returns ``(f, gradient)``.
        Otherwise the solver takes finite differences.
    hess, hessp
        Not used.
    bounds
        A ``(lower, upper)`` pair for each variable, with None for no limit, or a
        `scipy.optimize.Bounds`. `fun` is never called outside them.
    constraints
        Must be empty.
    tol
        The default of `gtol`.
    callback
        Called after each iteration as ``callback(x)``; or, if its one parameter is named
        ``intermediate_result``, with a result that holds ``x``, ``fun`` and ``nit``. It may raise
        StopIteration to end the run.
    options, **more_options
        gtol : float
            Converge when the norm of the (projected) gradient is at most this.
        norm : {inf, 2}
            That norm. The default is inf.
        ftol : float
            Also converge when a step changes f by at most ``ftol * abs(f)``. 0 turns this off.
        maxiter, maxfun : int
            The most iterations (100,000) and calls of `fun` (no limit).
        maxcor : int
            The number of pairs that L-BFGS stores. The default depends on the size.
        beta, gamma, theta : str
            A method of your own, ``-theta g + beta d + gamma y``: ``beta="max(0, gy/pp)"``.
        line_search : str
            For instance ``"strong-wolfe:sigma=0.1"``.
        disp : bool
            Print the outcome.

    Returns
    -------
    scipy.optimize.OptimizeResult
        With ``x``, ``fun``, ``jac``, ``success``, ``message``, ``nit``, ``nfev`` and ``njev``.
        ``status`` is 0 for convergence, 1 for a limit, 99 for StopIteration and otherwise 2.
        ``reason`` names the ending, as in ``"iteration-limit"``.

    Examples
    --------
    >>> import nlcg, scipy.optimize
    >>> def fun(x):
    ...     return (x - 3) @ (x - 3), 2 * (x - 3)
    >>> scipy.optimize.minimize(fun, [0, 1], jac=True, method=nlcg.minimize).x.round(6)
    array([3., 3.])
    """
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise ValueError("nlcg.minimize takes bounds but no constraints; SciPy's SLSQP takes both")
    if hess is not None or hessp is not None:
        warnings.warn("nlcg.minimize does not use hess or hessp", RuntimeWarning, stacklevel=2)
    given = {"method": method, **(options or {}), **more_options}
    disp = given.pop("disp", False)
    chosen = _take_options(given, given.pop("tol", tol))
    if ignored := [name for name, value in given.items() if value is not None]:
        message = f"nlcg.minimize ignores the options {', '.join(ignored)}"
        warnings.warn(message, OptimizeWarning, stacklevel=2)

    start = vector(x0, "x0")
    box = None if bounds is None else _sides(bounds, start.size)
    fun, gradient = _functions(fun, jac, args if isinstance(args, tuple) else (args,))
    observer = None if callback is None else _observer(callback)
    result = _result(_native.minimize(fun, gradient, start, box, observer, chosen))
    if disp:
        verdict = "converged" if result.success else "did not converge"
        counts = f"{result.nit} iterations, {result.nfev} evaluations"
        print(f"{verdict} ({result.message}): f = {result.fun}, {counts}")
    return result


def _take_options(given: dict[str, object], tol: object) -> Options:
    """Removes the options that the solver knows from `given`."""
    take = given.pop
    norm = take("norm", math.inf)
    if norm not in (2, math.inf):
        raise ValueError(f"norm must be 2 or inf, not {norm!r}")
    gtol = number(take("gtol", None), "gtol")
    return Options(
        method=text(take("method"), "method"),
        beta=text(take("beta", None), "beta"),
        gamma=text(take("gamma", None), "gamma"),
        theta=text(take("theta", None), "theta"),
        line_search=text(take("line_search", None), "line_search"),
        maxcor=count(take("maxcor", None), "maxcor"),
        maxiter=count(take("maxiter", None), "maxiter"),
        maxfun=count(take("maxfun", None), "maxfun"),
        gtol=number(tol, "tol") if gtol is None else gtol,
        ftol=number(take("ftol", None), "ftol"),
        euclidean=norm == 2,
    )


def _functions(
    fun: Function, jac: Jacobian, args: tuple[object, ...]
) -> tuple[Function, Function | bool]:
    """`fun` and `jac` as functions of x alone. A `jac` of False asks for finite differences."""
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}")
    # For jac=True, SciPy splits fun in two with a cache, which costs more than a small iteration.
    if type(fun).__name__ == "MemoizeJac" and getattr(jac, "__self__", None) is fun:
        fun, jac = vars(fun)["fun"], True

    def with_args(function: Function) -> Function:
        return (lambda x: function(x, *args)) if args else function

    if callable(jac):
        return with_args(fun), with_args(jac)
    if jac is None or (isinstance(jac, str) and jac in ("2-point", "3-point", "cs")):
        return with_args(fun), False
    if not isinstance(jac, int | np.bool_):
        raise TypeError(f"jac must be a function, True or None, not {jac!r}")
    return with_args(fun), bool(jac)


def _sides(bounds: Bounds | Pairs, n: int) -> tuple[Vector, Vector] | None:
    """The lower and the upper bounds: n of each, or one for all variables."""
    if isinstance(bounds, Bounds):
        return vector(bounds.lb, "bounds.lb"), vector(bounds.ub, "bounds.ub")
    if isinstance(bounds, np.ndarray) and bounds.dtype != object and bounds.shape == (n, 2):
        return vector(bounds[:, 0], "bounds"), vector(bounds[:, 1], "bounds")
    lower, upper = [], []
    for index, pair in enumerate(bounds):
        try:
            low, high = pair
        except (TypeError, ValueError):
            message = f"bounds[{index}] must be a pair (lower, upper), not {pair!r}"
            raise ValueError(message) from None
        lower.append(-math.inf if low is None else low)
        upper.append(math.inf if high is None else high)
    if not lower:
        return None
    return real(lower, "bounds").reshape(-1), real(upper, "bounds").reshape(-1)


def _observer(callback: Function) -> Callable[[Vector, float, int], object]:
    """Calls `callback` in whichever of SciPy's two signatures it has."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # Some built-in functions have no signature.
        wants_result = False
    if wants_result:
        return lambda x, fun, nit: callback(intermediate_result=_result(x=x, fun=fun, nit=nit))
    return lambda x, fun, nit: callback(x)
