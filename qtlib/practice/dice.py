"""The source of a problem's random numbers."""

import random
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

Option = TypeVar("Option")


class Redraw(Exception):
    """These numbers make a poor problem: draw others."""


class Dice:
    """Draws tidy numbers, the same ones for the same seed.

    Everything rests on `random.Random.random`, whose stream Python promises never to
    change, so an upgrade does not change the numbers under a student's answers.

    Examples
    --------
    >>> dice = Dice("example")
    >>> dice.pick([10, 100, 1000]), dice.whole(2, 9), dice.between(0.5, 0.9)
    (1000, 3, 0.82)
    """

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def pick(self, options: Sequence[Option]) -> Option:
        """One of the options."""
        return options[self.whole(0, len(options) - 1)]

    def whole(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, both included."""
        return low + int(self._random() * (high - low + 1))

    def between(self, low: float, high: float, digits: int = 2) -> float:
        """A number from `low` to `high`, rounded to so many significant digits."""
        return tidy(low + self._random() * (high - low), digits)

    def uniforms(self, n: int) -> np.ndarray:
        """An array of `n` uniform numbers in (0, 1), from which to make data."""
        return np.array([self._random() or 0.5 for _ in range(n)])

    def require(self, condition: object) -> None:
        """Start the draw again unless `condition` holds."""
        if not condition:
            raise Redraw


def tidy(value: float, digits: int = 2) -> float:
    """Round to so many significant digits.

    >>> tidy(1234.5), tidy(0.04567, 3)
    (1200.0, 0.0457)
    """
    return float(f"{value:.{digits}g}")
