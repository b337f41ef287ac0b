"""The law of one visit to a FIFO node, from the law of the number that a newcomer finds.

Time is counted in mean service times, and `found[n]` is the chance of finding n others.
"""

import math

import numpy as np
import scipy

from qtlib.arguments import Array


def wait_cdf(t: float, found: Array, servers: float) -> float:
    """P(W ≤ t). Whoever finds n ≥ c others waits for n − c + 1 departures, at rate c."""
    if t < 0 or servers >= len(found):
        return float(t >= 0)
    free, full = found[: int(servers)], found[int(servers) :]
    turns = np.arange(1, len(full) + 1)
    return min(free.sum() + full @ scipy.special.gammainc(turns, servers * t), 1.0)


def response_cdf(t: float, found: Array, servers: float) -> float:
    """P(T ≤ t).

    Let a clock tick at rate c. Each tick ends one turn of the wait; after that, each ends
    the service with probability 1/c. So T is the time of a random tick.
    """
    if t <= 0 or t == math.inf or servers >= len(found):
        return -math.expm1(-max(t, 0))
    free, full = found[: int(servers)], found[int(servers) :]
    turns = np.concatenate([[free.sum()], full, np.zeros(40 * int(servers))])  # e⁻⁴⁰ is left
    last_tick = scipy.signal.lfilter([1 / servers], [1, 1 / servers - 1], turns)
    ticks = np.arange(1, len(turns) + 1)
    return min(last_tick @ scipy.special.gammainc(ticks, servers * t), 1.0)
