"""Poisson probabilities that keep their digits when the mean is in the millions."""

from typing import Any

import numpy as np
import scipy


def poisson_pmf(n: Any, mean: Any) -> Any:
    """e^(−mean) meanⁿ/n!, for finite n ≥ 0 that need not be whole.

    >>> round(float(poisson_pmf(2, 3.0)), 4)
    0.224
    """
    n, mean = np.asarray(n, dtype=float), np.asarray(mean, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        plain = scipy.special.xlogy(n, mean) - mean - scipy.special.gammaln(n + 1)
        # For large n those three terms nearly cancel. With Stirling's series for n!,
        # they can be cancelled on paper.
        gap = n - mean
        series = (1 / 12 - (1 / 360 - 1 / (1260 * n**2)) / n**2) / n
        stirling = gap - n * np.log1p(gap / mean) - np.log(2 * np.pi * n) / 2 - series
    return np.exp(np.where((n > 50) & (mean < 1e6 * n), stirling, plain))
