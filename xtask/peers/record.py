"""Runs SciPy's L-BFGS-B on the Rust functions of a suite, and writes `SUITE.csv` in this folder.

    pip install ./crates/cg-python scipy==1.17.1
    OPENBLAS_NUM_THREADS=1 python xtask/peers/record.py applied applied-held-out bounded
"""

import csv
import sys
from pathlib import Path

import nlcg
import numpy as np
import scipy.optimize
from numpy.typing import NDArray

Vector = NDArray[np.float64]
MAX_EVALUATIONS = 20_000


class Finished(Exception):
    """Ends SciPy's run from inside the objective."""


class Monitor:
    """Counts evaluations, and ends the run at the first lowest point that meets the tolerance."""

    def __init__(self, problem: nlcg.Problem) -> None:
        self.problem = problem
        self.evaluations, self.value, self.norm = 0, np.inf, np.inf
        self.tolerance = 1e-6
        if problem.bounds is None:
            self.tolerance *= float(abs(problem.jac(problem.x0)).max())

    def __call__(self, x: Vector) -> tuple[float, Vector]:
        value, gradient = self.problem.fun_and_jac(x)
        self.evaluations += 1
        if value <= self.value:
            box = self.problem.bounds
            projected = gradient if box is None else np.clip(gradient, x - box.ub, x - box.lb)
            self.value, self.norm = value, float(abs(projected).max())
        if self.norm <= self.tolerance or self.evaluations == MAX_EVALUATIONS:
            raise Finished
        return value, gradient


def run(problem: nlcg.Problem) -> list[object]:
    monitor = Monitor(problem)
    options = {"maxcor": 10, "ftol": 0, "gtol": 0, "maxiter": MAX_EVALUATIONS, "maxfun": MAX_EVALUATIONS}
    try:
        scipy.optimize.minimize(
            monitor, problem.x0, jac=True, method="L-BFGS-B", bounds=problem.bounds, options=options
        )
    except Finished:
        pass
    solved, count = int(monitor.norm <= monitor.tolerance), monitor.evaluations
    return [problem.name, problem.n, "scipy_lbfgsb", solved, count, count, monitor.value, f"{monitor.norm:.3e}"]


for suite in sys.argv[1:]:
    rows = [run(problem) for problem in nlcg.suite(suite)]
    with Path(__file__).with_name(f"{suite}.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["problem", "n", "solver", "solved", "nf", "ng", "f", "gnorminf"])
        table.writerows(rows)
