"""Time a QBD of 100 phases at load 0.999, beside plain iteration for its rate matrix.

Run `python benchmarks/qbd.py`. Times are CPU seconds on one thread.
"""

import os
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402

import qtlib as qt  # noqa: E402

LOAD = 0.999


def build() -> qt.PhaseTypeQueue:
    """Ten phases of bursty arrivals times ten stages of service."""
    rates = np.geomspace(0.3, 10, 10)
    gap = qt.HyperExponential(rates / rates.sum(), rates * 10 * LOAD / rates.sum())
    return qt.PhaseTypeQueue(gap, qt.Erlang(10, 10))


def plain_iteration(chain: qt.QBD) -> tuple[np.ndarray, int]:
    """Repeat R ← (up + R² down)(−local)⁻¹ until no entry moves by 1e-12."""
    stay = np.linalg.inv(-chain.local)
    rise, fall = chain.up @ stay, chain.down @ stay
    current, rounds = np.zeros_like(rise), 0
    while True:
        previous, current, rounds = current, rise + current @ current @ fall, rounds + 1
        if np.abs(current - previous).max() < 1e-12:
            return current, rounds


def main() -> None:
    build().measures()  # loads SciPy, which is not what is being timed
    start = time.process_time()
    queue = build()
    queue.measures()
    ours = time.process_time() - start

    start = time.process_time()
    iterated, rounds = plain_iteration(queue.chain)
    plain = time.process_time() - start

    print(f"{len(iterated)} phases at load {queue.utilization:.3f}")
    print(f"logarithmic reduction, every measure  {ours:8.3f} s")
    print(f"plain iteration, R alone              {plain:8.3f} s in {rounds:,} rounds")
    print(f"ratio                                 {plain / ours:8.0f}")
    print(f"largest difference in R  {np.abs(iterated - queue.chain.rate_matrix).max():.1e}")
    print(f"error in P(empty)        {abs(queue.pmf(0) - (1 - LOAD)):.1e}")


if __name__ == "__main__":
    main()
