"""Repeated substitution, which refuses to return what has not settled."""

from collections.abc import Callable

import numpy as np

from qtlib import arguments as args
from qtlib.arguments import Array

TOLERANCE = 1e-11


def iterate(step: Callable[[Array], Array], start: Array, limit: int) -> tuple[Array, int]:
    """Return the x for which step(x) = x, and the number of steps taken to reach it."""
    current = start
    for count in range(1, args.whole("max_iterations", limit) + 1):
        previous, current = current, step(current)
        if np.allclose(current, previous, rtol=TOLERANCE, atol=0):
            current.flags.writeable = False
            return current, count
    raise RuntimeError(
        f"the fixed point did not converge in {limit} iterations: the last one still moved "
        f"it by {np.abs(current - previous).max():.3g}. Try a larger max_iterations"
    )
