"""Times one Python peer for `cargo xtask speed`, and prints the least of a few runs in seconds."""

import sys
from time import perf_counter

import cv2
import numpy as np
import pycgdescent
import scipy.optimize
from numpy.typing import NDArray

Vector = NDArray[np.float64]


class Quadratic:
    """The function of `own_time` in speed/iteration.rs, which keeps count of the time spent in it."""

    def __init__(self, n: int) -> None:
        self.weights: Vector = 1.0 + np.arange(n) % 1000
        self.scratch: Vector = np.empty(n)
        self.seconds = 0.0

    def both(self, gradient: Vector, x: Vector) -> float:
        start = perf_counter()
        np.multiply(self.weights, x, out=gradient)
        value = 0.5 * float(gradient @ x)
        self.seconds += perf_counter() - start
        return value

    def value(self, x: Vector) -> float:
        return self.both(self.scratch, x)

    def pair(self, x: Vector) -> tuple[float, Vector]:
        gradient = np.empty_like(x)
        return self.both(gradient, x), gradient


def iteration(peer: str, n: int, iterations: int) -> float:
    """The solver's own time for one iteration."""
    f, x = Quadratic(n), np.ones(n)
    start = perf_counter()
    if peer == "cg-descent":
        options = {"memory": 0, "maxit": iterations}
        result = pycgdescent.minimize(f.value, x, jac=f.both, funjac=f.both, tol=0.0, options=options)
    else:
        options = {"maxiter": iterations, "gtol": 0.0}
        result = scipy.optimize.minimize(f.pair, x, jac=True, method="CG", options=options)
    return (perf_counter() - start - f.seconds) / int(result.nit)


def bounded_iteration(n: int, iterations: int) -> float:
    """L-BFGS-B's own time for one iteration on `bounded/TORSION2`."""
    side, inside = round(n**0.5), 0.0
    steps = np.minimum(np.arange(side), np.arange(side)[::-1])
    distance = np.minimum.outer(steps, steps) / (side - 1)
    interior = 1.0 * (distance > 0)
    weights = [(interior[1:] + interior[:-1]) / 4, (interior[:, 1:] + interior[:, :-1]) / 4]
    load = 5 * interior / (side - 1) ** 2

    def torsion(x: Vector) -> tuple[float, Vector]:
        nonlocal inside
        start, v = perf_counter(), x.reshape(side, side)
        value, gradient = -float(np.vdot(load, v)), -load
        for axis, weight in enumerate(weights):
            change = np.diff(v, axis=axis)
            value += float(np.vdot(weight * change, change))
            gradient -= 2 * np.diff(weight * change, axis=axis, prepend=0, append=0)
        inside += perf_counter() - start
        return value, gradient.ravel()

    # The clock starts at the first iterate, since SciPy's conversion of the bounds is slow.
    stamps: list[float] = []
    scipy.optimize.minimize(
        torsion,
        np.zeros(n),
        jac=True,
        method="L-BFGS-B",
        bounds=scipy.optimize.Bounds(-distance.ravel(), distance.ravel()),
        callback=lambda _: stamps.append(perf_counter() - inside),
        options={"maxiter": iterations, "gtol": 0.0, "ftol": 0.0},
    )
    return (stamps[-1] - stamps[0]) / (len(stamps) - 1)


def inpaint(path: str) -> float:
    """The call alone, without reading the file or finding the damaged pixels."""
    image = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
    mask = ((image == 0) | (image == 255)).astype(np.uint8)
    start = perf_counter()
    cv2.inpaint(image, mask, 3, cv2.INPAINT_NS)
    return perf_counter() - start


def measure(peer: str, *arguments: str) -> float:
    if peer == "inpaint":
        return inpaint(*arguments)
    if peer == "l-bfgs-b":
        return bounded_iteration(*map(int, arguments))
    return iteration(peer, *map(int, arguments))


print(min(measure(*sys.argv[1:]) for _ in range(5)))
