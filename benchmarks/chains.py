"""Build a chain of 100,000 states from a rule and solve it, beside scipy's spsolve.

Run: python benchmarks/chains.py

The chain is two independent M/M/1/K queues, so its exact law is a product. Times are by
the clock. The target is 10 s and 1 GB for building and solving together.
"""

import resource
import sys
import time

import numpy as np
import scipy

import qtlib as qt

ROOMS, LOADS = (319, 312), (0.8, 0.5)  # 320 × 313 = 100,160 states


def rule(state):
    i, j = state
    return {
        (i + 1, j): LOADS[0] * (i < ROOMS[0]),
        (i, j + 1): LOADS[1] * (j < ROOMS[1]),
        (i - 1, j): 1.0 * (i > 0),
        (i, j - 1): 1.0 * (j > 0),
    }


def spsolve(generator):
    """Fix the weight of the first state at 1, and solve for the others."""
    system = generator.T.tocsc()
    rest = scipy.sparse.linalg.spsolve(system[1:, 1:], -system[1:, [0]].toarray())
    return np.append(1, rest) / (1 + rest.sum())


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def main():
    chain, building = timed(lambda: qt.CTMC.from_rule((0, 0), rule))
    ours, solving = timed(lambda: chain.stationary)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    theirs, peer = timed(lambda: spsolve(chain.Q))
    exact = np.prod(np.power(LOADS, chain.states), axis=1)
    exact /= exact.sum()

    print(f"{len(exact):,} states, the least likely {exact.min():.0e}")
    print(f"built in {building:.1f} s; peak memory after solving {megabytes:.0f} MB")
    for name, law, seconds in [("qtlib", ours, solving), ("spsolve", theirs, peer)]:
        print(
            f"{name:8} {seconds:4.1f} s, worst relative error "
            f"{np.abs(law / exact - 1).max():.0e}, {(law < 0).sum():,} negative"
        )
    print(f"qtlib takes {solving / peer:.1f} times as long as spsolve")
    return building + solving <= 10 and megabytes <= 1000


if __name__ == "__main__":
    sys.exit(0 if main() else "the target of 10 s and 1 GB was missed")
