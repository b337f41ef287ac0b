"""Poisson probabilities that keep their digits when the mean is in the millions."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from qtlib import arguments as args
from qtlib.arguments import Array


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


def cdf_by_ticks(
    done: Callable[[NDArray[np.int64]], Array], rate: float, ticks: float, t: ArrayLike
) -> Any:
    """The cdf of a time that ends on a tick of a Poisson clock (uniformization).

    P(time ≤ t) = Σ_m P(m ticks by t) done(m). No term is negative, so nothing cancels.

    Parameters
    ----------
    done : callable
        The probability that the time is over after m ticks, for an array of m.
    rate : float
        Ticks per unit of time.
    ticks : float
        A number of ticks after which `done` has stopped rising.
    t : array_like
        The times.
    """
    t = args.points("t", t)
    means = rate * np.clip(t, 0, (2 * ticks + 100) / rate)
    law = np.zeros(t.shape)
    for index in np.ndindex(t.shape):
        m = likely_counts(float(means[index]))
        weights = poisson_pmf(m, means[index])
        law[index] = weights @ done(m) / weights.sum()
    return args.scalar_or_array(np.where(t >= 0, np.minimum(law, 1.0), 0.0))


def likely_counts(mean: float) -> NDArray[np.int64]:
    """The counts that matter in the Poisson average of a rising function.

    The range reaches far up, where a tiny weight may meet the only values above zero.
    """
    spread = math.sqrt(mean)
    return np.arange(max(int(mean - 10 * spread), 0), int(mean + 40 * spread) + 200)
