"""Times whole calls of `nlcg.minimize` beside SciPy's L-BFGS-B, at equal accuracy.

    pip install ./crates/cg-python
    OPENBLAS_NUM_THREADS=1 python xtask/peers/whole_calls.py [FOLDER]

It runs the applied suites, whose objectives are compiled. FOLDER may hold two modules of NumPy
objectives, each returning (f, gradient): `workloads.py`, whose WORKLOADS maps a name to a function
of a seed that gives (objective, start); and `nist.py`, with FILES, `load` and `is_right`.
"""

import importlib
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import nlcg
import numpy as np
import scipy.optimize
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult

Vector = NDArray[np.float64]
Objective = Callable[[Vector], tuple[float, Vector]]
Call = Callable[[], OptimizeResult]
# Our call and SciPy's, each None if it does not reach the accuracy.
Pair = list[Call | None]

LIMITS = {"maxiter": 20_000, "maxfun": 20_000, "ftol": 0}


def call(method: object, objective: Objective, start: Vector, **options: object) -> Call:
    """Both solvers go through SciPy's `minimize`, so both pay for it."""
    callback = options.pop("callback", None)
    keywords = {"jac": True, "method": method, "callback": callback, "options": LIMITS | options}
    return partial(scipy.optimize.minimize, objective, start, **keywords)


def to_small_gradient(objective: Objective, start: Vector) -> Pair:
    """Calls that end at a gradient max norm of 1e-6 times that at the start."""
    tolerance = 1e-6 * abs(objective(start)[1]).max()
    calls = [call(m, objective, start, gtol=tolerance) for m in (nlcg.minimize, "L-BFGS-B")]
    return [run if abs(objective(run().x)[1]).max() <= tolerance else None for run in calls]


def to_right_answer(objective: Objective, start: Vector, is_right: Callable[[Vector], bool]) -> Pair:
    """Calls that end at the first iterate that is right."""

    def stop(x: Vector) -> None:
        if is_right(x):
            raise StopIteration

    def shortest(method: object) -> Call | None:
        result = call(method, objective, start, gtol=0, callback=stop)()
        return call(method, objective, start, gtol=0, maxiter=result.nit) if is_right(result.x) else None

    return [shortest(nlcg.minimize), shortest("L-BFGS-B")]


def seconds(run: Call) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def report(name: str, pairs: Iterable[Pair]) -> None:
    solved, times, counts = np.zeros(3, int), [], []
    for ours, theirs in pairs:
        solved += [1, ours is not None, theirs is not None]
        if ours and theirs:
            # Taking turns exposes both to the same disturbances.
            best = np.min([[seconds(ours), seconds(theirs)] for _ in range(3)], axis=0)
            times.append(best[0] / best[1])
            counts.append(ours().nfev / theirs().nfev)
    ratios = [statistics.geometric_mean(counts), statistics.geometric_mean(times), max(times)]
    print(f"| {name} |", *(f"{n} |" for n in solved), *(f"{r:.2f} |" for r in ratios), flush=True)


def nist_pairs() -> Iterator[Pair]:
    nist = importlib.import_module("nist")
    for objective, starts, certified in map(nist.load, nist.FILES):
        for start in starts:
            yield to_right_answer(objective, start, partial(nist.is_right, certified=certified))


np.seterr(all="ignore")
print("| problems | runs | nlcg solves | L-BFGS-B solves | evaluations | time | worst time |")
print("|---|--:|--:|--:|--:|--:|--:|")
for suite in ("applied", "applied-held-out"):
    report(f"`{suite}`", (to_small_gradient(p.fun_and_jac, p.x0) for p in nlcg.suite(suite)))
for folder in sys.argv[1:]:
    sys.path.insert(0, folder)
    builders = importlib.import_module("workloads").WORKLOADS.values()
    report("NumPy workloads", (to_small_gradient(*b(seed)) for b in builders for seed in range(3)))
    report("NIST in NumPy", nist_pairs())
