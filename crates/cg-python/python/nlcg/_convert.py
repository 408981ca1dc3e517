"""Checks of users' values, and their conversion to what the native module takes."""

import math
import numbers

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def real(values: object, what: str) -> Vector:
    """An array of doubles in C order. A plain cast would turn None into NaN, and accept text."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        for entry in array.flat:
            if np.iscomplexobj(entry) or isinstance(entry, str) or not hasattr(entry, "__float__"):
                raise TypeError(f"{what} must be real, not {type(entry).__name__}")
    array = np.asarray(array, np.float64, order="C")
    return array if array.flags.aligned else array.copy()


def flat(values: object, what: str) -> Vector:
    """Real numbers of any shape, in one dimension."""
    return real(values, what).reshape(-1)


def vector(values: object, what: str) -> Vector:
    """Real numbers in at most one dimension."""
    array = real(values, what)
    if array.ndim > 1:
        raise ValueError(f"{what} must have one dimension, but its shape is {array.shape}")
    return array.reshape(-1)


def count(value: object, what: str) -> int | None:
    """A whole number from 0 up, or None. Limits are often written as 1e4 or inf."""
    if value is None:
        return None
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{what} must be a whole number, not {type(value).__name__}")
    number = float(value)
    if not (number >= 0 and (number.is_integer() or number == math.inf)):
        raise ValueError(f"{what} must be a whole number from 0 up, not {value}")
    return int(min(number, 2**63))


def number(value: object, what: str) -> float | None:
    """One real number, or None."""
    if value is None:
        return None
    array = flat(value, what)
    if array.size != 1:
        raise ValueError(f"{what} must be one number, not {array.size}")
    return float(array[0])


def text(value: object, what: str) -> str | None:
    """A string, or None."""
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{what} must be a string, not {type(value).__name__}")
    return value
