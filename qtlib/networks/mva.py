"""Mean value analysis: a closed network filled one customer at a time."""

from typing import NamedTuple

import numpy as np

from qtlib.arguments import Array
from qtlib.networks.convolution import log


class MeanValues(NamedTuple):
    """The steps of MVA, indexed by population and then like the network's measures."""

    cycle_rate: Array
    throughput: Array
    mean_number: Array
    mean_response: Array


def mean_values(
    shape: tuple[int, ...],
    visits: Array,
    service_times: Array,
    servers: Array,
    log_empty: dict[int, Array],
) -> MeanValues:
    """Run MVA through all the populations in a table of the given shape.

    A newcomer meets the network as it is with one customer fewer, so a visit takes
    T = (1 + N + I)/(cμ), where I is the mean number of servers that the newcomer leaves
    idle. Little's law then gives the cycle rate, n/Σ v_i T_i, and the new N.

    I needs P(N_i = k) for k < c − 1, each of which follows from P(N_i = k − 1) one customer
    earlier. The textbook takes P(N_i = 0) as 1 minus the rest, which loses every digit once
    it is small. Here `log_empty` supplies it, by population, for each multi-server node.
    """
    rate = np.zeros((*shape, len(shape)))
    number, response = np.zeros((2, *shape, *visits.shape))
    idle = np.zeros((*shape, len(servers)))
    spare = {node: np.arange(servers[node] - 1, 0, -1) for node in log_empty}
    log_laws = {node: np.full((*shape, len(spare[node])), -np.inf) for node in log_empty}
    is_delay, demands = np.isinf(servers), visits * service_times

    for n in np.ndindex(shape):
        earlier = [(r, (*n[:r], n[r] - 1, *n[r + 1 :])) for r in range(len(n)) if n[r]]
        for r, fewer in earlier:
            stretch = (1 + number[fewer].sum(axis=0) + idle[fewer]) / servers
            response[n][r] = service_times[r] * np.where(is_delay, 1.0, stretch)
            rate[n][r] = n[r] / (visits[r] @ response[n][r])
            number[n][r] = rate[n][r] * visits[r] * response[n][r]
        for node, laws in log_laws.items():
            law = laws[n]
            law[0] = log_empty[node][n]
            for r, fewer in earlier:
                step = log(rate[n][r] * demands[r, node] / np.arange(1, len(law)))
                law[1:] = np.logaddexp(law[1:], step + laws[fewer][:-1])
            idle[n][node] = spare[node] @ np.exp(law)
    return MeanValues(rate, rate[..., None] * visits, number, response)
