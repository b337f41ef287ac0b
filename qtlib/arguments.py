"""Checks of arguments: each returns a clean value, or an error names the cause."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Seed = int | np.random.Generator | None


class UnstableError(ValueError):
    """Work arrives at least as fast as it can be served, so there is no steady state."""


def require_stable(load: float, what: str = "the queue") -> None:
    """Raise `UnstableError` unless the load per server is below 1."""
    if not load < 1:
        raise UnstableError(
            f"{what} has no steady state: its load is {load:.6g}, and must be below 1"
        )


def number(name: str, value: Any) -> float:
    """Return one real number, which may be infinite but not NaN."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
        raise ValueError(f"{name} must be one number, not {value!r}")
    return float(value)


def positive(name: str, value: Any) -> float:
    """Return a finite number above 0."""
    if not 0 < number(name, value) < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value}")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    """Return a finite number that is 0 or more."""
    if not 0 <= number(name, value) < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}")
    return float(value)


def probability(name: str, value: Any) -> float:
    """Return a number from 0 to 1."""
    if not 0 <= number(name, value) <= 1:
        raise ValueError(f"{name} must be between 0 and 1, not {value}")
    return float(value)


def whole(name: str, value: Any, minimum: int = 1) -> int:
    """Return a whole number that is `minimum` or more. A float such as 1e6 will do."""
    if not number(name, value).is_integer() or value < minimum:
        raise ValueError(f"{name} must be a whole number, {minimum} or more, not {value}")
    return int(value)


def whole_or_inf(name: str, value: Any, minimum: int = 1) -> float:
    """Return a whole number that is `minimum` or more, or `math.inf` for no limit."""
    return math.inf if number(name, value) == math.inf else whole(name, value, minimum)


def generator(seed: Seed) -> np.random.Generator:
    """Return the random numbers of a whole-number `seed`. A generator is passed on as it is."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole("seed", seed, minimum=0))


def points(name: str, values: ArrayLike) -> Array:
    """Return the points at which a law is evaluated: numbers of any shape, none NaN."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or a regular array of numbers") from None
    if np.isnan(array).any():
        raise ValueError(f"{name} must hold numbers, not NaN or None")
    return array


def finite_array(name: str, values: ArrayLike, ndim: int = 1) -> Array:
    """Return a read-only list (`ndim=1`) or table (`ndim=2`) of finite numbers."""
    array = points(name, values)
    if array.ndim != ndim or array.size == 0:
        shape = "list" if ndim == 1 else "table"
        raise ValueError(f"{name} must be a {shape} of numbers; its shape is {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers")
    array.flags.writeable = False
    return array


def non_negative_array(name: str, values: ArrayLike, ndim: int = 1) -> Array:
    """Return a read-only array of finite numbers, none negative."""
    array = finite_array(name, values, ndim)
    if (array < 0).any():
        raise ValueError(f"{name} must not be negative, but holds {array.min():g}")
    return array


def scalar_or_array(values: ArrayLike) -> Any:
    """Return a plain float for one value and an array for many, as the caller gave them."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array


def store(model: object, **fields: object) -> None:
    """Keep checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(model, name, value)
