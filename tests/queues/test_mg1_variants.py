"""M/G/1/K, M/D/c, setup times and vacations."""

import math

import numpy as np
import pytest
import scipy
from pytest import approx

import qtlib as qt


@pytest.mark.parametrize("capacity", [1, 2, 25, 300])
@pytest.mark.parametrize("load", [1e-9, 0.6, 1, 1.5, 1e6])
def test_exponential_service_is_mm1k(load, capacity):
    ours = qt.MG1K(2 * load, qt.Exponential(2), capacity)
    markovian, n = qt.MMcK(2 * load, 2, 1, capacity), np.arange(-1, capacity + 2)
    assert ours.measures() == approx(markovian.measures(), rel=1e-9, abs=1e-290)
    assert ours.pmf(n) == approx(markovian.pmf(n), rel=1e-9, abs=1e-290)


def test_da_mg1k_time_average():
    """da/mg1k-time-average"""
    assert qt.MG1K(1, qt.Exponential(2), 3).pmf(range(4)) == approx(np.array([8, 4, 2, 1]) / 15)


def test_da_mg1_2_two_point():
    """da/mg1-2-two-point"""
    queue = qt.MG1K(1000, qt.Empirical([0.0003, 0.0007], [0.4, 0.6]), 2)
    left, over_time = queue.departure_pmf(range(3)), queue.pmf(range(3))
    assert left == approx([0.5942784705475, 0.4057215294525, 0], rel=1e-10)
    assert over_time == approx([0.5239264307474, 0.3576912900909, 0.1183822791618], rel=1e-10)


def test_za_mg12_blocking():
    """za/mg12-blocking-infeasible"""
    assert qt.MG1K(1, qt.Deterministic(1), 2).blocking == approx(0.26894142137, rel=1e-10)


@pytest.mark.parametrize("law", [qt.Pareto(1.01, 0.01), qt.Lomax(1.5, 1), qt.Uniform(0, 9)])
def test_blocking_balances_the_work_offered_and_carried(law):
    queue = qt.MG1K(0.8, law, 40)
    assert queue.blocking == approx(1 - 1 / (queue.departure_pmf(0) + 0.8 * law.mean), rel=1e-10)


def test_a_swamped_buffer_stays_full():
    queue = qt.MG1K(5000, qt.Deterministic(1), 10)  # P(no arrival in a service) underflows
    assert (queue.throughput, queue.blocking) == approx((1, 1 - 1 / 5000))
    assert queue.mean_response == approx(10 - 1 / 5000)


def test_f_md3_franx():
    """f/md3-franx"""
    queue = qt.MDc(2.4, 1, 3)
    ours = [queue.wait_cdf(0), queue.mean_wait, queue.wait_cdf(1.5)]
    assert ours == approx([0.367457754649, 0.553900225134, 0.894646129796], rel=1e-10)


@pytest.mark.parametrize("load", [1e-9, 0.02, 0.7, 1 - 1e-6])
def test_one_fixed_server_is_mg1(load):
    ours, mg1 = qt.MDc(load / 2, 2, 1), qt.MG1(load / 2, qt.Deterministic(2))
    assert ours.measures() == approx(mg1.measures(), rel=1e-9, abs=0)
    n = [-1, 0, 0.5, 1, 2, 20, 300, math.inf]
    assert ours.pmf(n) == approx(mg1.pmf(n), rel=1e-9, abs=1e-290)
    t = [-1, 0, 1, 2, 4, 5.5, 40, 3 * mg1.mean_response, math.inf]
    assert ours.wait_cdf(t) == approx(mg1.wait_cdf(t), abs=1e-6)
    assert ours.response_cdf(t) == approx(mg1.response_cdf(t), abs=1e-6)


@pytest.mark.parametrize(("load", "servers"), [(0.01, 5), (6, 8), (30, 100), (990, 1000)])
def test_mdc_agrees_with_pollaczeks_series(load, servers):
    queue, k = qt.MDc(load, 1, servers), np.arange(1, 2000)
    at_least = scipy.special.gammainc(k * servers, k * load)
    more = scipy.special.gammainc(k * servers + 1, k * load)
    assert queue.prob_wait == approx(-math.expm1(-(at_least / k).sum()), rel=1e-9, abs=0)
    waiting = (load * at_least - servers * more).sum()
    assert queue.mean_queue_length == approx(waiting, rel=1e-9, abs=0)
    n = np.arange(servers + 1800)
    assert n @ queue.pmf(n) == approx(queue.mean_number, rel=1e-9)


def test_mdc_near_saturation_agrees_with_crommelins_roots():
    c, load = 50, 1 - 1e-6
    turns = np.exp(2j * np.pi * np.arange(1, c) / c)
    roots = -scipy.special.lambertw(-load * math.exp(-load) * turns) / load
    exact = (1 / (1 - roots)).sum().real + (c * load**2 - c + 1) / (2 * (1 - load))
    assert qt.MDc(c * load, 1, c).mean_queue_length == approx(exact, rel=1e-9)


def late_server_chain():
    """M/M/1 with λ = 1 and μ = 2, whose server comes back at the rate 3."""

    def rule(state):
        n, serving = state
        if n < 90:
            yield (n + 1, serving), 1
        if serving:
            yield (n - 1, n > 1), 2
        elif n:
            yield (n, True), 3

    return qt.CTMC.from_rule((0, False), rule)


@pytest.mark.parametrize("model", [qt.MG1Setup, qt.MG1Vacations])
def test_da_sluggish_server(model):
    """da/sluggish-server. With no memory, a setup and a vacation are the same thing."""
    queue, chain = model(1, qt.Exponential(2), qt.Exponential(3)), late_server_chain()
    assert (queue.pmf(0), queue.mean_number) == approx((0.375, 4 / 3))
    assert chain.probability(lambda state: state == (2, True)) == approx(0.140625)
    exact = [chain.probability(lambda state, n=n: state[0] == n) for n in range(50)]
    assert queue.pmf(range(50)) == approx(exact, rel=1e-9, abs=0)
    restarts = 3 * chain.probability(lambda state: state[0] > 0 and not state[1])
    assert queue.mean_busy_period == approx(queue.utilization / restarts)


@pytest.mark.parametrize("model", [qt.MG1Setup, qt.MG1Vacations])
def test_late_servers_pmf_has_the_moments_of_the_response(model):
    queue, n = model(0.5, qt.Uniform(0, 2), qt.Empirical([0, 3])), np.arange(200)
    second = queue.wait_variance + queue.service.variance + queue.mean_response**2
    pmf = queue.pmf(n)
    assert [pmf.sum(), n @ pmf, (n * (n - 1)) @ pmf] == approx([1, queue.mean_number, second / 4])


def test_no_setup_and_endless_moments():
    service = qt.Uniform(0, 2)
    instant = qt.MG1Setup(0.5, service, qt.Deterministic(0))
    assert instant.measures() == approx(qt.MG1(0.5, service).measures())
    absent = qt.MG1Vacations(0.5, service, qt.Pareto(1.5, 1))
    assert absent.mean_wait == absent.wait_variance == math.inf


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda law: qt.MG1K(1, law, 0), "capacity"),
        (lambda law: qt.MG1K(1, law, math.inf), "capacity"),
        (lambda law: qt.MG1K(1, law, 10**7), "at most 100,000"),
        (lambda law: qt.MG1K(1, qt.Pareto(1, 1), 3), "finite mean"),
        (lambda law: qt.MDc(3, 1, 3), "load is 1,"),
        (lambda law: qt.MDc(1, 1, 2.5), "servers"),
        (lambda law: qt.MDc(1, 1, 10**6), "at most 10,000"),
        (lambda law: qt.MG1Setup(2, law, law), "load is 2"),
        (lambda law: qt.MG1Setup(0.5, law, 3), "setup"),
        (lambda law: qt.MG1Vacations(0.5, law, qt.Deterministic(0)), "vacation"),
    ],
)
def test_bad_arguments_are_named(build, message):
    with pytest.raises(ValueError, match=message):
        build(qt.Deterministic(1))
