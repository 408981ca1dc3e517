"""The test functions."""

from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from . import _native
from ._convert import Vector, count, vector


class Problem:
    """A test function at one size, with its exact gradient and its standard start.

    Parameters
    ----------
    name
        One of `problems()`, in any letter case.
    n
        The number of variables. Each function has a default.
    start
        Another start, which is repeated to length n.

    Examples
    --------
    >>> import nlcg, scipy.optimize
    >>> p = nlcg.Problem("extended-rosenbrock", 10)
    >>> bool(scipy.optimize.minimize(p.fun, p.x0, jac=p.jac, bounds=p.bounds).success)
    True
    """

    def __init__(self, name: str, n: int | None = None, start: ArrayLike | None = None) -> None:
        self._start = None if start is None else vector(start, "start").tolist()
        self._instance = _native.Instance(name, count(n, "n"), self._start)

    @property
    def name(self) -> str:
        """The name, as `problems()` spells it."""
        return self._instance.name()

    @property
    def formula(self) -> str:
        """The function as one line of text."""
        return self._instance.formula()

    @property
    def n(self) -> int:
        """The number of variables."""
        return self._instance.n()

    @property
    def x0(self) -> Vector:
        """A new copy of the start. It may lie outside the bounds."""
        return self._instance.start()

    @property
    def bounds(self) -> Bounds | None:
        """The bounds of a problem called ``bounded/NAME``, to be passed to the solver."""
        sides = self._instance.bounds()
        return None if sides is None else Bounds(*sides)

    @property
    def minimum(self) -> float | None:
        """The value at the minimum, if it is known. A few are only local minima."""
        return self._instance.minimum()

    def fun(self, x: ArrayLike) -> float:
        """The value at x. Calling the problem itself does the same."""
        return self._instance.value(vector(x, "x"))

    __call__ = fun

    def jac(self, x: ArrayLike) -> Vector:
        """The gradient at x."""
        return self.fun_and_jac(x)[1]

    def fun_and_jac(self, x: ArrayLike) -> tuple[float, Vector]:
        """The value and the gradient at x, for ``jac=True``."""
        return self._instance.value_and_gradient(vector(x, "x"))

    def __reduce__(self) -> tuple[type["Problem"], tuple[str, int, list[float] | None]]:
        return type(self), (self.name, self.n, self._start)

    def __repr__(self) -> str:
        start = "" if self._start is None else f", start={self._start}"
        return f"Problem({self.name!r}, {self.n}{start})"


def problems() -> list[str]:
    """The names of all the test functions."""
    return _native.problems()


def suite(name: str) -> list[Problem]:
    """The problems of a suite, such as ``cutest``, ``applied``, ``bounded`` or ``souli``."""
    return [Problem(*member) for member in _native.suite(name)]
