import math

import numpy as np
import pytest
import scipy
from agreement import assert_agrees_with_simulation
from pytest import approx

import qtlib as qt

BURSTY = qt.MAP([[-3, 0.5], [0.2, -0.6]], [[2, 0.5], [0.1, 0.3]])
LOOP = qt.PhaseType([0.7, 0.3], [[-3, 2], [1, -2.5]])
SIZES = {0: 0.2, 1: 0.3, 2: 0.1, 5: 0.4}  # mean 2.5, mean square 10.7


def close(expected, rel=1e-9):
    return approx(expected, rel=rel, abs=0)


def jumping_chain(epochs, servers, capacity):
    """A batch comes in one jump. A state is (epochs' phase, phases in service, waiting)."""

    def started(busy, waiting):
        if not waiting or len(busy) == servers:
            yield tuple(sorted(busy)), waiting, 1.0
            return
        for phase, chance in enumerate(LOOP.initial):
            for *after, rest in started((*busy, phase), waiting - 1):
                yield *after, chance * rest

    def rule(state):
        a, busy, waiting = state
        for b in range(len(epochs.D0)):
            if b != a:
                yield (b, busy, waiting), epochs.D0[a, b]
            for size, prob in SIZES.items():
                for *after, chance in started(busy, min(waiting + size, capacity - len(busy))):
                    yield (b, *after), epochs.D1[a, b] * prob * chance
        for k, now in enumerate(busy):
            others = busy[:k] + busy[k + 1 :]
            yield (a, tuple(sorted((*others, 1 - now))), waiting), LOOP.subgenerator[now, 1 - now]
            for *after, chance in started(others, waiting):
                yield (a, *after), LOOP.exit_rates[now] * chance

    return qt.CTMC.from_rule((0, (), 0), rule)


@pytest.mark.parametrize("epochs", [0.4, qt.Erlang(2, 1), BURSTY])
@pytest.mark.parametrize(("servers", "capacity"), [(1, 1), (1, 8), (2, 3), (3, 3), (3, 11), (7, 9)])
def test_agrees_with_a_chain_in_which_batches_jump(epochs, servers, capacity):
    batches = qt.Batches(epochs, SIZES)
    queue = qt.PhaseTypeQueue(batches, LOOP, servers, capacity)
    chain = jumping_chain(batches.epochs, servers, capacity)
    a, n = np.array([(a, len(busy) + waiting) for a, busy, waiting in chain.states]).T
    law = np.bincount(n, chain.stationary)
    met = np.bincount(n, chain.stationary * batches.epochs.D1.sum(axis=1)[a])
    longer = [sum(p for size, p in SIZES.items() if size > k) for k in range(5)]
    ahead = np.convolve(met, longer)  # customers per unit of time, by the number ahead
    assert queue.pmf(range(capacity + 2)) == close([*law, 0])
    assert queue.throughput == close(ahead[:capacity].sum())
    assert queue.blocking == close(ahead[capacity:].sum() / batches.rate)
    assert queue.prob_wait == close(ahead[servers:capacity].sum() / ahead[:capacity].sum())
    assert queue.utilization == close(np.minimum(n, servers) @ chain.stationary / servers)
    assert queue.mean_number == close(n @ chain.stationary)
    assert queue.mean_queue_length == close(np.maximum(n - servers, 0) @ chain.stationary)


@pytest.mark.parametrize("service", [qt.Exponential(1e3), qt.Erlang(3, 2), qt.fit_moments(1, 9)])
@pytest.mark.parametrize("load", [1e-9, 0.3, 0.999, 1 - 1e-6])
def test_poisson_batches_at_one_server_have_a_closed_form(service, load):
    queue = qt.PhaseTypeQueue(qt.Batches(load / (2.5 * service.mean), SIZES), service)
    companions = (10.7 / 2.5 - 1) / 2  # the mean number ahead in one's own batch
    wait = service.mean * (load * (1 + service.scv) / 2 + companions) / (1 - load)
    # With or without batches, (I − R)⁻¹ multiplies rounding errors by about E[N].
    rounding = 1e-12 + 1e-15 * load * wait / service.mean
    assert [queue.mean_wait, queue.pmf(0)] == close([wait, 1 - load], rounding)
    assert queue.prob_wait == close(1 - (1 - load) * 0.8 / 2.5)
    assert [queue.utilization, queue.blocking] == close([load, 0])


def test_geometric_batches_have_an_exponential_response_time():
    sizes = {k: 0.6 * 0.4 ** (k - 1) for k in range(1, 50)}
    queue = qt.PhaseTypeQueue(qt.Batches(0.6 * 0.7, sizes), qt.Exponential(1))
    decay, n, t = 0.6 * 0.3, np.arange(1, 90), np.array([1e-6, 0.5, 4, 60])
    assert queue.pmf(n) == close(0.7 * decay * (1 - decay) ** (n - 1))
    assert queue.response_cdf(t) == close(-np.expm1(-decay * t))
    assert queue.wait_cdf(t) == close(1 - (1 - decay) * np.exp(-decay * t))


def test_the_wait_in_a_finite_buffer_is_a_mixture_of_erlang_laws():
    def rule(n):
        return {min(n + 3, 7): 0.5, max(n - 1, 0): min(n, 2)}

    ahead = np.convolve(qt.CTMC.from_rule(0, rule).stationary, [1, 1, 1])[:7]
    ended = [1, 1, *scipy.special.gammainc(np.arange(1, 6), 2 * 1.5)]
    queue = qt.PhaseTypeQueue(qt.Batches(0.5, {3: 1}), qt.Exponential(1), 2, 7)
    assert queue.wait_cdf(1.5) == close(ahead @ ended / ahead.sum())


@pytest.mark.parametrize("capacity", [3, 9, math.inf])
def test_the_laws_of_delay_have_the_means_of_littles_law(capacity):
    queue = qt.PhaseTypeQueue(qt.Batches(BURSTY, SIZES), qt.Erlang(2, 3), 3, capacity)
    t = np.exp(np.arange(-30, 6, 0.2))  # the trapezoid rule in log t
    assert 0.2 * t @ (1 - queue.wait_cdf(t)) == approx(queue.mean_wait, abs=1e-9)
    assert 0.2 * t @ (1 - queue.response_cdf(t)) == close(queue.mean_response)


def assert_alike(first, second):
    assert first.measures() == approx(second.measures(), rel=1e-9)
    for law in ("pmf", "wait_cdf", "response_cdf"):
        assert getattr(first, law)([0, 1, 4, 30]) == close(getattr(second, law)([0, 1, 4, 30]))


def test_a_huge_buffer_acts_like_an_endless_one():
    batches = qt.Batches(BURSTY, SIZES)
    assert_alike(*(qt.PhaseTypeQueue(batches, LOOP, 4, size) for size in (math.inf, 600)))


@pytest.mark.parametrize("capacity", [5, math.inf])
def test_batches_of_one_are_single_arrivals(capacity):
    def queue(arrivals):
        return qt.PhaseTypeQueue(arrivals, LOOP, 2, capacity)

    assert_alike(queue(qt.Batches(BURSTY, {1: 1, 100_000: 0})), queue(BURSTY))
    assert_alike(queue(qt.Batches(4, {0: 0.75, 1: 0.25})), queue(qt.Exponential(1)))


@pytest.mark.parametrize("load", [1, 50])
def test_a_finite_buffer_takes_any_load(load):
    queue = qt.PhaseTypeQueue(qt.Batches(load / 2.5, SIZES), qt.Exponential(1), capacity=1000)
    assert queue.blocking == close(1 - (1 - queue.pmf(0)) / load)
    assert queue.pmf(np.arange(1001)).sum() == close(1)


@pytest.mark.parametrize(
    ("sizes", "capacity", "message"),
    [
        ({5: 1}, math.inf, "load is 1.25"),
        ({1: 0.5, 7: 0.5}, math.inf, "load is 1,"),
        ({1001: 1}, 5, "1,001 phases; the limit is 1,000"),
        ({100_000: 1}, 5, "100,000 phases; the limit is 1,000"),
        ({100: 1}, 2001, "limit is 2,000"),
    ],
)
def test_bad_queues_are_refused(sizes, capacity, message):
    with pytest.raises(ValueError, match=message):
        qt.PhaseTypeQueue(qt.Batches(0.25, sizes), qt.Exponential(1), capacity=capacity)


@pytest.mark.parametrize(
    "queue",
    [
        qt.PhaseTypeQueue(qt.Batches(BURSTY, SIZES), LOOP, servers=2, capacity=6),
        qt.PhaseTypeQueue(qt.Batches(qt.Erlang(2, 1), SIZES), qt.Erlang(3, 2), servers=3),
    ],
)
def test_agrees_with_simulation(queue):
    assert_agrees_with_simulation(queue, customers=400_000)
    assert [row[0] for row in qt.compare(queue, customers=20_000, seed=1).rows] == [*queue.meanings]
