import math

import mpmath
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt

near_one = st.floats(-6, -0.01).map(lambda e: 1 - 10**e)
loads = st.floats(-9, -0.01).map(lambda e: 10**e) | near_one


def test_reference_hotline():
    """zb/hotline-mm3"""
    line = qt.MMc(9 / 60, 1 / 6, 3)
    assert [line.pmf(0), line.prob_wait, line.mean_queue_length, line.mean_wait] == approx(
        [0.4034582132565, 0.0700288184438, 0.03001235076163, 0.2000823384109], rel=1e-10
    )


def test_reference_population():
    """za/mginf-birth-rate"""
    births = 3_000_000 / qt.MMc(1, 1 / 78, math.inf).mean_response
    assert [births, births / 365] == approx([38461.53846154, 105.3740779768], rel=1e-10)
    assert qt.MMc(births, 1 / 78, math.inf).mean_number == approx(3_000_000)


def test_reference_first_come_first_served():
    """f/mm3-disciplines, the FIFO part"""
    queue = qt.MMc(0.8, 1 / 3, 3)
    assert [queue.prob_wait, queue.mean_wait, 1 - queue.wait_cdf(10)] == approx(
        [0.647191011236, 3.23595505618, 0.0875877788138], rel=1e-10
    )


@given(loads, st.integers(1, 400), st.floats(1e-3, 1e6), st.floats(-9, 2))
@example(1 - 1e-6, 100_000, 0.7, 0)
@example(0.97, 100_000, 0.7, -3)
@example(1e-9, 3, 0.7, -9)
def test_keeps_nine_digits(load, c, service_rate, exponent):
    queue, t = qt.MMc(load * c * service_rate, service_rate, c), 10**exponent / service_rate
    with mpmath.workdps(80):
        mu = mpmath.mpf(service_rate)
        a = queue.arrival_rate / mu
        rho, spare = a / c, mu * (c - a) + mpmath.mpf(10) ** -40  # never exactly μ
        weight = lambda n: a**n / mpmath.factorial(n)  # noqa: E731
        below = mpmath.exp(a) * mpmath.gammainc(c, a, regularized=True)
        total = below + weight(c) / (1 - rho)
        far = c + int(20 / (1 - rho))
        waits = weight(c) / (1 - rho) / total
        served, started = mpmath.exp(-mu * t), mpmath.exp(-spare * t)
        exact = [
            waits,
            waits * rho / (1 - rho),
            a + waits * rho / (1 - rho),
            weight(int(a)) / total,
            weight(c) * rho ** (far - c) / total,
            1 - waits * started,
            1 - served - waits * mu * (started - served) / (mu - spare),
        ]
    ours = [queue.prob_wait, queue.mean_queue_length, queue.mean_number]
    ours += [*queue.pmf([int(a), far]), queue.wait_cdf(t), queue.response_cdf(t)]
    assert ours == approx([float(x) for x in exact], rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("arrival_rate", [0, 1, 4, 5.5])  # at 4, cμ − λ equals μ
def test_agrees_with_a_very_large_buffer(arrival_rate):
    queue, finite = qt.MMc(arrival_rate, 2, 3), qt.MMcK(arrival_rate, 2, 3, 1000)
    assert queue.measures() == approx(finite.measures(), rel=1e-10)
    points = [-1, 0, 0.3, 1, 2, 7, math.inf]
    for law in ("pmf", "wait_cdf", "response_cdf"):
        assert getattr(queue, law)(points) == approx(getattr(finite, law)(points), rel=1e-10)


@given(st.floats(-9, 9), st.floats(-5, 5))
def test_infinitely_many_servers_hold_a_poisson_number(exponent, spreads):
    load = 10**exponent
    queue, n = qt.MMc(2 * load, 2, math.inf), abs(int(load + spreads * math.sqrt(load + 1)))
    with mpmath.workdps(40):
        exact = mpmath.exp(-load) * mpmath.mpf(load) ** n / mpmath.factorial(n)
    assert queue.pmf(n) == approx(float(exact), rel=1e-9, abs=0)
    assert (queue.utilization, queue.mean_wait, queue.mean_number) == (0, 0, load)
    assert list(queue.wait_cdf([-1, 0])) == [0, 1]
    assert queue.response_cdf(1) == approx(1 - math.exp(-2))


def test_quantiles_invert_the_law():
    queue = qt.MMc(9, 1, 10)
    assert queue.wait_cdf(queue.wait_quantile(0.95)) == approx(0.95)
    assert (queue.wait_quantile(0.1), queue.wait_quantile(1)) == (0, math.inf)


@given(st.floats(0.01, 1e5), st.floats(1e-3, 3), st.none() | st.floats(0.05, 0.999))
def test_staffing_is_the_least_that_meets_the_target(load, wait, share):
    def good(servers):
        queue = qt.MMc(2 * load, 2, servers)
        return queue.mean_wait <= wait if share is None else queue.wait_cdf(wait) >= share

    servers = qt.MMc.min_servers(2 * load, 2, wait * (1 - 1e-10), share)
    wait *= 1 - 1e-10  # off any exact tie, which rounding could break either way
    assert good(servers)
    assert servers - 1 <= load * (1 + 1e-14) or not good(servers - 1)


@pytest.mark.parametrize("rates", [(6, 2), (0.3, 0.1), (7, 2)])
def test_full_load_is_unstable(rates):
    with pytest.raises(qt.UnstableError, match="load is 1"):
        qt.MMc(*rates, servers=3)


@pytest.mark.parametrize("bad", [0, -1, 2.5, np.nan, "3", None, 1e7])
def test_bad_servers_are_named(bad):
    with pytest.raises(ValueError, match="servers"):
        qt.MMc(0.1, 1, bad)
