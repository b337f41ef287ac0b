"""Where a Markov chain is at time t, with small probabilities kept to full precision."""

import math

import numpy as np

from qtlib.arguments import Array


def state_at(initial: Array, subgenerator: Array, exit_rates: Array, t: Array) -> Array:
    """The probability of each phase and, last, of having left: one row for each t.

    This is initial · exp(Qt). Each t is split into a fraction of a short step h and a sum
    of the steps h, 2h, 4h, ..., whose matrices follow from one another by squaring. Only
    positive terms are added, so far tails and rates of very different sizes are safe.
    """
    size = len(initial) + 1
    generator = np.zeros((size, size))
    generator[:-1, :-1], generator[:-1, -1] = subgenerator, exit_rates
    step = 2.0 ** math.floor(math.log2(0.5 / -generator.diagonal().min()))
    jump = np.eye(size) + 2 * step * generator  # at the ticks of a clock of rate 1/(2h)

    fraction, steps = np.modf(np.minimum(t, 1e300 * min(step, 1)) / step)
    start = np.tile(np.append(initial, 0.0), (len(t), 1))
    state = _after_ticks(start, jump, fraction[:, None] / 2)
    move = _after_ticks(np.eye(size), jump, 0.5)
    while steps.any():
        if not move[:, :-1].any():  # nobody lasts this long
            state[steps > 0] = move[-1]
            break
        steps, odd = np.divmod(steps, 2)
        state[odd == 1] = state[odd == 1] @ move
        move = _keep_stochastic(move @ move)
    return state


def _after_ticks(start: Array, jump: Array, ticks: Array | float) -> Array:
    """Move on by a Poisson number of jumps whose mean, `ticks`, is at most 1/2."""
    term, total = start, start.copy()
    for count in range(1, 20):
        term = term @ jump * (ticks / count)
        total += term
    return total / total.sum(axis=1, keepdims=True)


def _keep_stochastic(move: Array) -> Array:
    """Make each row sum to 1 again, so that squaring does not double its rounding error."""
    return move / move.sum(axis=1, keepdims=True)
