"""Erlang B for 100,000 servers and Kaufman–Roberts for 10,000 channels, beside plain peers.

Run: python benchmarks/loss.py

The peers are the textbook recursions in plain Python. Times are the least CPU time of five
runs. The targets are 10 ms for Erlang B, and Kaufman–Roberts right to 1e-9 with no overflow.
"""

import sys
import time
import timeit

import mpmath
import numpy as np

import qtlib as qt

LOAD, SERVERS = 99_500, 100_000
LOADS, DEMANDS, CHANNELS = (4000, 500, 20), (1, 6, 150), 10_000


def plain_erlang_b(one=1.0):
    blocking = one
    for servers in range(1, SERVERS + 1):
        blocking = LOAD * blocking / (servers + LOAD * blocking)
    return blocking


def plain_kaufman_roberts(one=1.0):
    weights, mix = [one], list(zip(LOADS, DEMANDS, strict=True))
    for j in range(1, CHANNELS + 1):
        weights.append(sum(a * d * weights[j - d] for a, d in mix if d <= j) / j)
    total = sum(weights)
    return [sum(weights[-d:]) / total for d in DEMANDS]


def race(title, ours, peer):
    """Print both times and errors. The peer, run in 30 digits, gives the exact value."""
    with mpmath.workdps(30):
        exact = np.array(peer(mpmath.mpf(1)), dtype=float)
    print(title)
    results = []
    for name, work in [("qtlib", ours), ("plain", peer)]:
        error = np.abs(work() / exact - 1).max()
        seconds = min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5))
        verdict = "overflows" if np.isnan(error) else f"relative error {error:.0e}"
        print(f"  {name} {1000 * seconds:7.2f} ms, {verdict}")
        results.append((seconds, error))
    print(f"  qtlib takes {results[0][0] / results[1][0]:.2g} times as long")
    return results[0]


def main():
    seconds, error = race(
        f"Erlang B, {SERVERS:,} servers", lambda: qt.erlang_b(LOAD, SERVERS), plain_erlang_b
    )
    _, multi_error = race(
        f"Kaufman–Roberts, {CHANNELS:,} channels",
        lambda: qt.kaufman_roberts(LOADS, DEMANDS, CHANNELS),
        plain_kaufman_roberts,
    )
    return seconds <= 0.01 and error <= 1e-9 and multi_error <= 1e-9


if __name__ == "__main__":
    sys.exit(0 if main() else "a target was missed")
