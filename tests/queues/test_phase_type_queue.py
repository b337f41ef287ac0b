import itertools
import math
from functools import reduce

import numpy as np
import pytest
import scipy
from agreement import assert_agrees_with_simulation
from pytest import approx

import qtlib as qt

BURSTY = qt.MAP([[-3, 0.5], [0.2, -0.6]], [[2, 0.5], [0.1, 0.3]])
LOOP = qt.PhaseType([0.7, 0.3], [[-3, 2], [1, -2.5]])


def close(expected, rel=1e-9):
    return approx(expected, rel=rel, abs=0)


def labelled_chain(arrivals, service, servers, capacity):
    """The law of (arrival phase, each server's phase or None, number waiting)."""
    phases = range(service.phases)
    states = [
        (a, row, waiting)
        for a in range(len(arrivals.D0))
        for row in itertools.product([None, *phases], repeat=servers)
        for waiting in range(1 if None in row else capacity - servers + 1)
    ]
    place, rates = (
        {state: i for i, state in enumerate(states)},
        np.zeros((len(states),) * 2),
    )

    def put(row, k, phase):
        return (*row[:k], phase, *row[k + 1 :])

    for i, (a, row, waiting) in enumerate(states):
        for b, rate in enumerate(arrivals.D1[a]):
            rates[i, place[b, row, waiting]] += arrivals.D0[a, b]
            if None not in row:
                rates[i, place[b, row, min(waiting + 1, capacity - servers)]] += rate
                continue
            for j in phases:
                joined = put(row, row.index(None), j)
                rates[i, place[b, joined, 0]] += rate * service.initial[j]
        for k, now in [(k, now) for k, now in enumerate(row) if now is not None]:
            for j in phases:
                rates[i, place[a, put(row, k, j), waiting]] += service.subgenerator[now, j]
                after = (a, put(row, k, j), waiting - 1) if waiting else None
                after = after or (a, put(row, k, None), 0)
                rates[i, place[after]] += service.exit_rates[now] * service.initial[j]
    law = scipy.linalg.null_space(rates.T)[:, 0]
    return states, law / law.sum()


@pytest.mark.parametrize(("servers", "capacity"), [(1, 1), (1, 6), (2, 2), (2, 5), (3, 7)])
def test_agrees_with_a_chain_of_labelled_servers(servers, capacity):
    queue = qt.PhaseTypeQueue(BURSTY, LOOP, servers, capacity)
    states, law = labelled_chain(BURSTY, LOOP, servers, capacity)
    n = np.array([servers - row.count(None) + waiting for _, row, waiting in states])
    seen = np.bincount(n, law * BURSTY.D1.sum(axis=1)[[a for a, _, _ in states]])
    assert queue.pmf(range(capacity + 1)) == close(np.bincount(n, law))
    assert queue.blocking == close(seen[-1] / seen.sum())
    assert queue.throughput == close(seen[:-1].sum())
    assert queue.prob_wait == close(seen[servers:-1].sum() / seen[:-1].sum())
    assert queue.utilization == close(np.minimum(n, servers) @ law / servers)
    assert queue.mean_number == close(n @ law)
    assert queue.mean_queue_length == close(np.maximum(n - servers, 0) @ law)


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("capacity", [3, 8, math.inf])
def test_the_laws_of_delay_have_the_means_of_littles_law(servers, capacity):
    service = qt.PhaseType(LOOP.initial, LOOP.subgenerator * 2 / servers)
    queue = qt.PhaseTypeQueue(BURSTY, service, servers, capacity)
    t = np.exp(np.arange(-30, 6, 0.1))  # the trapezoid rule in log t
    assert 0.1 * t @ (1 - queue.wait_cdf(t)) == approx(queue.mean_wait, abs=1e-9)
    assert 0.1 * t @ (1 - queue.response_cdf(t)) == close(queue.mean_response)
    assert queue.wait_cdf([-1, 0, math.inf]) == approx([0, 1 - queue.prob_wait, 1])


def test_a_huge_buffer_acts_like_an_endless_one():
    endless, huge = (qt.PhaseTypeQueue(BURSTY, LOOP, 2, size) for size in (math.inf, 1000))
    t = [0, 0.2, 3, 20, 1e9]
    assert huge.wait_cdf(t) == close(endless.wait_cdf(t))
    assert huge.response_cdf(t) == close(endless.response_cdf(t))
    assert huge.measures() == approx(endless.measures(), rel=1e-9)


@pytest.mark.parametrize("load", [1e-9, 0.3, 0.999, 1 - 1e-6])
def test_poisson_arrivals_keep_nine_digits(load):
    queue, mm1 = qt.PhaseTypeQueue(qt.Exponential(load), qt.Exponential(1)), qt.MM1(load, 1)
    t = mm1.mean_response * np.array([1e-6, 1, 9])
    assert queue.measures() == close(mm1.measures())
    assert queue.wait_cdf(t) == close(mm1.wait_cdf(t))
    assert queue.response_cdf(t) == close(mm1.response_cdf(t))
    staged = qt.PhaseTypeQueue(qt.Exponential(load), qt.Erlang(4, 4))
    assert staged.mean_wait == close(load * 1.25 / (2 * (1 - load)))  # Pollaczek-Khinchine


def test_many_servers_give_erlangs_formulas():
    delay = qt.PhaseTypeQueue(qt.Exponential(780), qt.Exponential(1), servers=800)
    waits = qt.erlang_c(780, 800)
    assert delay.prob_wait == close(waits)
    assert delay.wait_cdf(0.1) == close(1 - waits * math.exp(-2))
    loss = qt.PhaseTypeQueue(qt.Exponential(20), LOOP, servers=25, capacity=25)
    assert loss.blocking == close(qt.erlang_b(20 * LOOP.mean, 25))  # whatever the law


def test_overload_fills_a_large_buffer():
    queue = qt.PhaseTypeQueue(BURSTY, qt.Erlang(2, 0.2), capacity=2000)
    assert queue.throughput == close(0.1)
    assert queue.blocking == close(1 - 0.1 / BURSTY.rate)
    assert 1999 < queue.mean_number < 2000
    assert queue.wait_cdf([15_000, 20_000, 25_000]) == approx([0, 0.52, 1], abs=0.02)


def test_phases_that_are_never_reached_change_nothing():
    gap, job = (qt.HyperExponential([0, 1], [7, rate]) for rate in (1, 2))
    queue, mm1 = qt.PhaseTypeQueue(gap, job), qt.MM1(1, 2)
    assert queue.measures() == close(mm1.measures())
    assert queue.wait_cdf(2) == close(mm1.wait_cdf(2))


def test_a_fitted_heavy_tail_with_rates_over_seven_decades():
    job = qt.fit_tail(qt.Lomax(1.2, 1), phases=8, far=1e6, spacing=8)
    queue = qt.PhaseTypeQueue(qt.Exponential(0.8 / job.mean), job)
    assert queue.mean_wait == close(4 * job.moment(2) / (2 * job.mean), 1e-7)
    # The wait is a geometric number of residual service times.
    residual = job.probs / job.rates / job.mean
    wait = qt.PhaseType(residual, job.subgenerator + 0.8 * np.outer(job.rates, residual))
    assert 1 - queue.wait_cdf([1, 1e3, 1e6]) == close(0.8 * wait.tail([1, 1e3, 1e6]), 1e-7)


def test_reference_poisson_arrivals():
    # f/m-ph5-1
    rates = np.diag([-3.0, -4, -5, -6, -7]) + np.diag([1.2, 3.2, 2, 4.8], 1)
    rates[0, 2], rates[2, 4], rates[4, 0] = 1.2, 2, 5.6
    job = qt.PhaseType([0.1, 0.15, 0.2, 0.25, 0.3], rates)
    queue, t = qt.PhaseTypeQueue(qt.Exponential(0.7), job), np.exp(np.arange(-20, 5.3, 0.1))
    variance = 0.2 * t**2 @ (1 - queue.wait_cdf(t)) - queue.mean_wait**2
    ours = [queue.utilization, queue.mean_number, queue.mean_wait, variance]
    assert ours == close([0.760608028066, 3.24791886331, 3.5533011932, 20.5957816345])
    # zb/mh2-1
    job = qt.HyperExponential([1 / 3, 2 / 3], [1 / 0.6, 1 / 0.3])
    queue = qt.PhaseTypeQueue(qt.Exponential(1.5), job)
    assert [job.variance, queue.mean_number] == close([0.2, 1.6125])


def test_reference_two_servers():
    def queue(scale):
        gap = qt.HyperExponential([0.75, 0.25], [0.5 * scale, 2 * scale])
        return qt.PhaseTypeQueue(gap, qt.Erlang(2, 1), servers=2)

    # f/h2-e2-2-rate-matrix
    row = [0.226972896993, 0.25835459415, 0.10334183766]
    row += [0.0369539194468, 0.0233078203533, 0.00582695508833]
    assert queue(1).chain.rate_matrix[0] == close(row)
    # f/h2-e2-2-table-3-1
    for name, values in {
        "throughput": [0.615384615385, 0.307692307692, 0.153846153846],
        "mean_number": [1.98450384232, 0.69058876907, 0.317604141576],
        "mean_response": [3.22481874378, 2.24441349948, 2.06442692024],
        "mean_wait": [1.22481874378, 0.244413499476, 0.0644269202428],
        "mean_queue_length": [0.753734611554, 0.075204153685, 0.00991183388351],
    }.items():
        assert [getattr(queue(scale), name) for scale in (1, 0.5, 0.25)] == close(values)


def test_reference_finite_buffer():
    # f/ph-ph-1-9
    gap = qt.PhaseType([0.5, 0, 0.5], [[-3, 1, 0], [0, -1, 0], [0.5, 0, -0.5]])
    job = qt.PhaseType([1, 0, 0], [[-1, 1, 0], [0, -2, 0.2], [0.1, 0, -0.5]])
    queue = qt.PhaseTypeQueue(
        qt.PhaseType(gap.initial, gap.subgenerator * gap.mean * 0.8),
        qt.PhaseType(job.initial, job.subgenerator * job.mean),
        capacity=9,
    )
    ours = [queue.mean_number, queue.pmf(9), queue.blocking, queue.mean_response]
    assert ours == close([2.81203439318, 0.0295104514506, 0.0345125964598, 3.64069275124])


@pytest.mark.parametrize(
    ("arrivals", "service_rate", "rate_matrix", "means"),
    [
        pytest.param(
            qt.MMPP([[-0.5, 0.5], [1 / 3, -1 / 3]], [0, 1]),
            6 / 7,
            [0, 0, 0.382036621921, 0.784630044745],
            [3.25022122594, 5.41703537657],
            id="db/ipp-m-1",
        ),
        pytest.param(
            qt.MMPP([[-0.02, 0.02], [0.08, -0.08]], [0.4, 1.4]),
            1,
            [0.39343559824, 0.00656440176048, 0.512130049296, 0.887869950704],
            [3.92936221127, 6.54893701878],
            id="db/mmpp2-m-1",
        ),
        pytest.param(
            qt.MAP([[-0.5, 0], [0, -4 / 3]], [[0, 0.5], [1 / 3, 1]]),
            10 / 7,
            [0.0738254640932, 0.276174535907, 0.341139986233, 0.5921933471],
            [2.64738059126, 2.64738059126],
            id="db/map-m-1",
        ),
    ],
)
def test_reference_modulated_arrivals(arrivals, service_rate, rate_matrix, means):
    queue = qt.PhaseTypeQueue(arrivals, qt.Exponential(service_rate))
    assert queue.chain.rate_matrix.ravel() == close(rate_matrix)
    assert [queue.mean_number, queue.mean_response] == close(means)


def test_reference_renewal_arrivals():
    # db/hypo-m-1
    queue = qt.PhaseTypeQueue(qt.HypoExponential([2 / 3, 2]), qt.Exponential(1))
    ours = [queue.prob_wait, queue.mean_response, queue.mean_number]
    assert ours == close([0.409332709114, 1.69300046816, 0.846500234082])
    # db/merged-h3-m-1
    blocks = np.diag([-1, -2, -3]), np.outer([1, 2, 3], [0.1, 0.3, 0.6])
    merged = [reduce(scipy.sparse.kronsum, [block] * 4).toarray() for block in blocks]
    queue = qt.PhaseTypeQueue(qt.MAP(*merged), qt.Exponential(12.6984126984127))
    assert [queue.throughput, queue.mean_number] == close([8.88888888889, 2.51750220923])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"servers": 1}, "load is 1.25"),
        (
            {"arrivals": qt.Exponential(1), "service": qt.Erlang(7, 7), "servers": 1},
            "is 1,",
        ),
        ({"arrivals": 3}, "arrivals"),
        ({"service": qt.Deterministic(1)}, "service must be made of exponential phases"),
        ({"servers": 0}, "servers"),
        ({"servers": 10**9}, "servers must be at most 2,000"),
        ({"capacity": 1}, "capacity"),
        ({"capacity": 10**7}, "limit is 100,000"),
        ({"service": qt.Erlang(10, 10), "servers": 50}, "phases; the limit is 1,000"),
    ],
)
def test_bad_queues_are_refused(changes, message):
    good = {"arrivals": qt.Exponential(1.25), "service": qt.Exponential(1), "servers": 2}
    with pytest.raises(ValueError, match=message):
        qt.PhaseTypeQueue(**good | changes)


def test_a_delay_law_too_large_is_refused():
    queue = qt.PhaseTypeQueue(BURSTY, qt.Erlang(3, 0.3), servers=20)
    with pytest.raises(ValueError, match="limit is 20,000,000: simulate"):
        queue.wait_cdf(1)


@pytest.mark.parametrize(
    "queue",
    [
        qt.PhaseTypeQueue(BURSTY, LOOP, servers=2, capacity=5),
        qt.PhaseTypeQueue(qt.fit_moments(1, 3), qt.Erlang(3, 1.5), servers=3),
        qt.PhaseTypeQueue(qt.MMPP.interrupted(3, 1, 2), qt.fit_moments(1.2, 0.4), 1, 8),
    ],
)
def test_agrees_with_simulation(queue):
    assert_agrees_with_simulation(queue, customers=500_000)
