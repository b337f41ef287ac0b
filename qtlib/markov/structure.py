"""What follows from the arrows of a chain: classes, periods, and where it first stops."""

from typing import Any

import numpy as np
import scipy

from qtlib.arguments import Array
from qtlib.markov.elimination import balance


def communicating(moves: Any) -> tuple[list[Any], list[Any]]:
    """All classes, and the closed ones, as arrays of indices in order of their first."""
    _, label = scipy.sparse.csgraph.connected_components(moves, connection="strong")
    source, target = (label[ends] for ends in moves.nonzero())
    leaky = set(source[source != target].tolist())
    members = np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label))[:-1])
    members.sort(key=lambda group: group[0])
    return members, [group for group in members if label[group[0]] not in leaky]


def period(moves: Any) -> int:
    """The greatest common divisor of the lengths of the loops in one class."""
    depth = scipy.sparse.csgraph.dijkstra(moves, indices=0, unweighted=True).astype(int)
    source, target = moves.nonzero()
    # Round any loop the depths cancel, and these terms sum to its length.
    return int(np.gcd.reduce(depth[source] + 1 - depth[target]))


def reachable(moves: Any, sources: Any) -> Any:
    """Mark the states to which some path leads from one of the marked `sources`."""
    steps = scipy.sparse.csgraph.dijkstra(
        moves, indices=np.flatnonzero(sources), unweighted=True, min_only=True
    )
    return np.isfinite(steps)


def first_passage(rates: Any, initial: Array, targets: Any) -> tuple[float, Array]:
    """The mean time to reach the marked `targets`, and the chance that each is the first.

    Whenever the chain stops, let it rest for a mean time of 1, pass through an extra state
    for a mean time of 1, and start afresh. With weight 1 for the extra state, the
    stationary weight of any other is the mean time spent there in one round.
    """
    hopeless = ~reachable(rates.T, targets)
    stops = targets | hopeless
    sparse = scipy.sparse.csr_array
    going = scipy.sparse.diags_array(1.0 * ~stops) @ rates
    rounds = scipy.sparse.block_array(
        [[None, sparse(initial[None, :])], [sparse(1.0 * stops[:, None]), going]]
    ).tocsr()
    rounds.eliminate_zeros()
    visited = reachable(rounds, [True])
    time = np.zeros(len(visited))
    with np.errstate(over="ignore"):  # a mean beyond 1e308 is reported as inf
        time[visited] = np.ldexp(*balance(rounds[visited][:, visited]))
        mean = np.inf if (visited[1:] & hopeless).any() else time[1:][~stops].sum()
    return float(mean), np.minimum(time[1:][targets], 1.0)
