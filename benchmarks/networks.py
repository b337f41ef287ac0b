"""Networks: the simulator against SimPy, and the time to solve a large closed network.

Run `python benchmarks/networks.py`. Times are CPU seconds, the best of three.
"""

import itertools
import math
import random
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import simpy

import qtlib as qt

JACKSON = qt.OpenNetwork([1, 0, 0], [2, 1.5, 2], [[0, 0.6, 0.4], [0, 0, 1], [0.3, 0, 0]])


def best_of_three(work: Callable[[], Any]) -> tuple[float, Any]:
    """Return the shortest time that `work` takes, and its result."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def with_simpy(customers: int) -> float:
    """Return the mean time from entry to exit."""
    env, rng, times = simpy.Environment(), random.Random(1), []
    servers = [simpy.Resource(env) for _ in range(3)]
    rates = JACKSON.service_rates.tolist()
    onward = [[*itertools.accumulate(row), 1] for row in JACKSON.routing.tolist()]

    def customer() -> Iterator[Any]:
        entered, node = env.now, 0
        while node < 3:
            with servers[node].request() as turn:
                yield turn
                yield env.timeout(rng.expovariate(rates[node]))
            luck = rng.random()
            node = next(j for j, bound in enumerate(onward[node]) if luck < bound)
        times.append(env.now - entered)

    def source() -> Iterator[Any]:
        for _ in range(customers):
            yield env.timeout(rng.expovariate(1))
            env.process(customer())

    env.process(source())
    env.run()
    return sum(times) / len(times)


def main() -> None:
    """Print the figures."""
    print(f"Three nodes with feedback: exact total response {JACKSON.mean_total_response:.3f}")
    few, many = 30_000, 2_000_000
    theirs, mean = best_of_three(lambda: with_simpy(few))
    print(f"  SimPy {few / theirs:12,.0f} customers a second, estimate {mean:.3f}")
    ours, run = best_of_three(lambda: qt.simulate(JACKSON, many, seed=1, warmup=0))
    print(f"  qtlib {many / ours:12,.0f} customers a second, {run.mean_total_response:.3f}")
    print(f"  ratio {many / ours / (few / theirs):.0f}")

    print("50 nodes, 5,000 customers, every measure:")
    rates = np.random.default_rng(1).uniform(1, 2, 50)
    for label, servers in [
        ("single servers", 1),
        ("1 to 16 servers, and delay nodes", [1, 2, 4, 16, math.inf] * 10),
    ]:

        def network(servers: Any = servers) -> qt.ClosedNetwork:
            return qt.ClosedNetwork(5000, rates, visits=[1] * 50, servers=servers)

        convolution, _ = best_of_three(lambda: network().measures())
        mva, _ = best_of_three(lambda: network().mva())
        print(f"  {label}: convolution {convolution:.2f} s, MVA {mva:.2f} s")


if __name__ == "__main__":
    main()
