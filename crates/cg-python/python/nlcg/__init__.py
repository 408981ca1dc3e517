"""Minimise smooth functions, and remove impulse noise from images.

>>> import nlcg
>>> from scipy.optimize import rosen, rosen_der
>>> nlcg.minimize(rosen, [-1.2, 1], jac=rosen_der).x.round(4)
array([1., 1.])
"""

from ._denoise import denoise
from ._minimize import methods, minimize
from ._native import __version__
from ._problems import Problem, problems, suite

__all__ = ["Problem", "__version__", "denoise", "methods", "minimize", "problems", "suite"]
