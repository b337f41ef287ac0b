"""The pictures behind the estimates of the Hurst parameter."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from qtlib.arguments import Array
from qtlib.display.style import BLUE, GREY, ORANGE
from qtlib.traffic.estimators import fit_hurst

# Title, labels of the axes, and the slope that independent values would give.
_PLOTS = {
    "whittle": ("Whittle", "frequency (cycles per interval)", "periodogram, by band", 0.0),
    "variance-time": (
        "Variance-time",
        "block size (intervals)",
        "variance of block means",
        -1.0,
    ),
    "rs": ("Rescaled range", "block size (intervals)", "R/S", 0.5),
}


def plot_hurst(
    series: ArrayLike,
    method: str = "whittle",
    ax: Axes | None = None,
    blocks: ArrayLike | None = None,
) -> Axes:
    """Draw what `hurst` measures, the curve that it fits, and the slope for H = 0.5.

    If the points bend away from the curve, no single H describes the series.

    Parameters
    ----------
    series, method, blocks
        As for `hurst`.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Examples
    --------
    >>> from qtlib import fgn
    >>> ax = plot_hurst(fgn(4096, hurst=0.8, seed=1), "variance-time")
    >>> ax.get_xlabel()
    'block size (intervals)'
    >>> plt.close(ax.figure)
    """
    fit = fit_hurst(series, method, blocks)
    x, y, fitted = fit.x, fit.y, fit.fitted
    title, x_label, y_label, slope = _PLOTS[method]
    if method == "whittle":
        x, y, fitted = _by_band(x), _by_band(y), _by_band(fitted)
        level = fit.y.mean()
    else:
        level = fitted[0]
    if ax is None:
        ax = plt.subplots()[1]
    ax.loglog(x, y, "o", color=BLUE, label="measured", zorder=3)
    ax.loglog(x, fitted, color=ORANGE, label=f"fit: H = {fit.hurst:.2f}")
    ax.loglog(x, level * (x / x[0]) ** slope, "--", color=GREY, label="H = 0.5")
    ax.set(title=title, xlabel=x_label, ylabel=y_label)
    if method != "whittle":
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:g}")
    ax.legend()
    return ax


def _by_band(values: Array) -> Array:
    """Means over bands that widen with frequency. Single points scatter too much to read."""
    edges = np.unique(np.append(0, np.geomspace(4, values.size, 24).round().astype(int)))
    return np.add.reduceat(values, edges[:-1]) / np.diff(edges)
