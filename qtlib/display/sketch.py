"""What the diagrams of chains and of networks share. A point is a complex number."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qtlib.display.style import INK


def arrow_head(curve: Any) -> Any:
    """The corners of the triangle at the end of a curve."""
    direction = (curve[-1] - curve[-3]) / abs(curve[-1] - curve[-3])
    return curve[-1] - direction * np.array([0, 0.09 + 0.035j, 0.09 - 0.035j])


def frame(ax: Axes, points: Any) -> float:
    """Fit the axes around the points, and return a font size that suits the scale."""
    low, high = xy(points).min(axis=0) - 0.28, xy(points).max(axis=0) + 0.28
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    # The grid cell, unlike the axes' own box, does not change when the figure is laid out.
    cell = ax.get_subplotspec()
    box = cell.get_position(ax.figure) if cell else ax.get_position()  # type: ignore[arg-type]
    inches = np.multiply(box.size, ax.figure.bbox.size) / ax.figure.dpi
    return float(np.clip(13 * (inches / (high - low)).min(), 6.5, 11))


def xy(points: Any) -> Any:
    """The points as rows of x and y."""
    return np.column_stack([points.real, points.imag])


def write(ax: Axes, place: complex, text: str, **style: Any) -> None:
    """Write text centred on a point."""
    ax.text(place.real, place.imag, text, ha="center", va="center", color=INK, **style)
