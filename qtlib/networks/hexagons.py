"""A map of hexagonal cells that wraps around."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from qtlib.arguments import Array

SIDES = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]  # on axes 60° apart


def hexagonal_layout(cells: int) -> tuple[Array, NDArray[np.int64]]:
    """Return the centres and the neighbours of a patch of hexagons that tiles the plane.

    Copies of the patch lie i steps along one axis and j along the next, so it holds
    i² + ij + j² cells. A step off its edge lands in a copy: that is the wrap-around.
    """
    reach = math.isqrt(cells)
    shifts = [(i, j) for i in range(reach + 1) for j in range(i + 1)]
    fitting = [(i, j) for i, j in shifts if i * i + i * j + j * j == cells]
    if not fitting:
        raise ValueError(
            f"{cells} hexagons cannot wrap around: cells must be i² + ij + j² for whole i "
            "and j, such as 3, 4, 7, 19, 37, 49 or 61"
        )
    i, j = fitting[0]

    def label(q: int, r: int) -> tuple[int, int]:  # the same in every copy of a cell
        return (q * (i + j) + r * j) % cells, (r * i - q * j) % cells

    def ring_and_angle(place: tuple[int, ...]) -> tuple[int, float]:
        q, r = place
        return q * q + q * r + r * r, math.atan2(r * math.sqrt(0.75), q + r / 2) % math.tau

    patch: dict[tuple[int, int], tuple[int, int]] = {}
    for q, r in sorted(itertools.product(range(-reach, reach + 1), repeat=2), key=ring_and_angle):
        patch.setdefault(label(q, r), (q, r))
    number = {key: cell for cell, key in enumerate(patch)}
    centres = [(q + r / 2, r * math.sqrt(0.75)) for q, r in patch.values()]
    around = [[number[label(q + dq, r + dr)] for dq, dr in SIDES] for q, r in patch.values()]
    return np.array(centres), np.array(around)
