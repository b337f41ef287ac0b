"""Estimates with 95% confidence intervals, by the method of batch means."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qtlib import arguments as args
from qtlib.arguments import Array
from qtlib.measures import format_value

BATCHES = 20  # few and long, so that their means are nearly independent
SLICES = 16 * BATCHES  # a finer cut, which shows whether the batches are long enough
USUAL_T = 2.0930240544083087  # Student's t for 20 batches, which spares most runs loading scipy


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A simulated value and its 95% confidence interval, from `low` to `high`.

    By class or by node, all three are arrays, and `estimate[i]` is the estimate for one.

    Examples
    --------
    >>> wait = Estimate(value=4.0312, low=3.9, high=4.1624)
    >>> wait
    4.031 (95%: 3.9 to 4.162)
    >>> f"{wait:.1f}", float(wait), 4 in wait
    ('4.0 (95%: 3.9 to 4.2)', 4.0312, True)
    """

    value: Any
    low: Any
    high: Any

    def __post_init__(self) -> None:
        args.store(self, **{name: args.scalar_or_array(x) for name, x in vars(self).items()})

    @property
    def half_width(self) -> Any:
        """Half the length of the interval."""
        return (self.high - self.low) / 2

    def __contains__(self, exact: ArrayLike) -> bool:
        """Whether the interval holds `exact`, give or take rounding. For arrays: all do."""
        exact = np.asarray(exact, dtype=float)
        slack = 1e-9 * np.abs(self.value)
        return bool(np.all((self.low - slack <= exact) & (exact <= self.high + slack)))

    def __float__(self) -> float:
        if np.ndim(self.value) > 0:
            raise TypeError("this estimate holds several values: index it, or use .value")
        return self.value

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.value, dtype=dtype)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.low[index], self.high[index])

    def __iter__(self) -> Iterator["Estimate"]:
        return (self[i] for i in range(len(self.value)))

    def __format__(self, spec: str) -> str:
        if np.ndim(self.value) > 0:
            return f"[{', '.join(format(part, spec) for part in self)}]"
        value, low, high = (
            format(x, spec) if spec else format_value(x) for x in vars(self).values()
        )
        return f"{value} (95%: {low.strip()} to {high.strip()})"

    def __repr__(self) -> str:
        return format(self)


def ratio(amounts: ArrayLike, bases: ArrayLike, most: float = np.inf) -> Estimate:
    """Estimate Σ amounts / Σ bases, such as total wait over customers, or area over time.

    With r that ratio and b batches, the interval is r ± t s / (√b × mean base), where s is
    the standard deviation of amount − r × base over the batches and t is Student's quantile.
    With equal bases this is the usual t interval of the batch means. An event that was never
    seen gets the interval 0 to 0, which does not show that it cannot happen.

    Parameters
    ----------
    amounts, bases : arrays
        Sums over successive stretches of a run, one a row. More than 20 rows are merged
        into 20 batches. Further axes are classes, nodes or points; `bases` may lack them.
    most : float
        The largest possible value: 1 for a share. Intervals are cut there and at 0.

    Examples
    --------
    >>> ratio([9, 11, 10, 12, 8], [1, 1, 1, 1, 1])
    10 (95%: 8.037 to 11.96)
    """
    amounts, bases = (in_batches(sums) for sums in _aligned(amounts, bases))
    with np.errstate(invalid="ignore", divide="ignore"):  # nobody was seen: NaN
        value = amounts.sum(axis=0) / bases.sum(axis=0)
        error = half_width(amounts - value * bases) / bases.mean(axis=0)
    error = np.where(np.count_nonzero(bases, axis=0) > 1, error, np.inf)
    return Estimate(value, np.maximum(value - error, 0), np.minimum(value + error, most))


def half_width(batch_values: Array) -> Array:
    """Student's t s/√b for b independent values, one a row."""
    count = len(batch_values)
    if count < 2:
        return np.full(batch_values.shape[1:], np.inf)
    t = USUAL_T if count == 20 else scipy.special.stdtrit(count - 1, 0.975)
    return t * batch_values.std(axis=0, ddof=1) / np.sqrt(count)


def in_batches(sums: Array) -> Array:
    """Add up neighbouring rows until at most `BATCHES` are left."""
    count = min(len(sums), BATCHES)
    return np.add.reduceat(sums, -(-np.arange(count) * len(sums) // count), axis=0)


def correlation(amounts: ArrayLike, bases: ArrayLike) -> float:
    """The correlation of a ratio between neighbouring rows: the largest, if it is an array."""
    amounts, bases = _aligned(amounts, bases)
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = amounts - bases * amounts.sum(axis=0) / bases.sum(axis=0)
        spread = (errors**2).sum(axis=0)
        lag_one = (errors[1:] * errors[:-1]).sum(axis=0) / spread
    varies = spread > 1e-12 * (amounts**2).sum(axis=0)  # by more than rounding
    return float(np.where(varies, lag_one, 0).max())


def _aligned(amounts: ArrayLike, bases: ArrayLike) -> tuple[Array, Array]:
    """Give both the same shape, matching their first axes."""
    top, bottom = np.broadcast_arrays(np.asarray(amounts, float).T, np.asarray(bases, float).T)
    return top.T, bottom.T
