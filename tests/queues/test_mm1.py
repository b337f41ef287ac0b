import dataclasses
import math

import mpmath
import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt

loads = st.one_of(
    st.floats(-9, -0.01).map(lambda e: 10**e), st.floats(-6, -0.01).map(lambda e: 1 - 10**e)
)


def test_agrees_with_the_solved_balance_equations():
    size, link = 400, qt.MM1(3, 4)
    rates = np.diag([3.0] * (size - 1), 1) + np.diag([4.0] * (size - 1), -1)
    law = scipy.linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    law, n = law / law.sum(), np.arange(size)
    assert link.pmf(n) == approx(law, abs=1e-12)
    assert link.utilization == link.prob_wait == approx(1 - law[0])
    assert link.mean_number == approx(n @ law)
    assert link.mean_queue_length == approx(np.maximum(n - 1, 0) @ law)
    # Whoever finds n others waits for n services and leaves after n + 1.
    gamma_cdf = scipy.special.gammainc
    assert link.response_cdf(0.7) == approx(law @ gamma_cdf(n + 1, 4 * 0.7))
    assert link.wait_cdf(0.7) == approx(law[0] + law[1:] @ gamma_cdf(n[1:], 4 * 0.7))
    assert link.mean_busy_period == approx((1 - law[0]) / (3 * law[0]))


@given(loads, st.floats(1e-3, 1e9))
def test_keeps_nine_digits_from_light_load_to_saturation(load, service_rate):
    link = qt.MM1(load * service_rate, service_rate)
    with mpmath.workdps(50):
        rho = mpmath.mpf(link.arrival_rate) / service_rate
        t = 1e-3 / service_rate
        decay = mpmath.exp(-service_rate * (1 - rho) * t)
        exact = [rho**2 / (1 - rho), (1 - rho) * rho**7, 1 - decay, 1 - rho * decay]
    ours = [link.mean_queue_length, link.pmf(7), link.response_cdf(t), link.wait_cdf(t)]
    assert ours == approx([float(x) for x in exact], rel=1e-9, abs=0)


def test_quantiles_and_dimensioning_invert_the_laws():
    link = qt.MM1(6, 10)
    assert link.response_cdf(link.response_quantile(0.95)) == approx(0.95)
    assert link.wait_cdf(link.wait_quantile(0.95)) == approx(0.95)
    assert link.wait_quantile(0.3) == 0
    assert link.response_quantile(1) == math.inf
    assert qt.MM1(6, qt.MM1.min_service_rate(6, 0.3)).mean_response == approx(0.3)
    assert qt.MM1(qt.MM1.max_arrival_rate(10, 0.5, 0.9), 10).response_cdf(0.5) == approx(0.9)
    with pytest.raises(ValueError, match="cannot be met"):
        qt.MM1.max_arrival_rate(10, response=0.05)


def test_laws_outside_their_support():
    link = qt.MM1(1, 2)
    assert list(link.pmf([-1, 0.5, math.inf])) == [0, 0, 0]
    assert list(link.wait_cdf([-1, 0, math.inf])) == [0, 0.5, 1]
    assert qt.MM1(0, 2).pmf(0) == 1


@pytest.mark.parametrize("arrival_rate", [2, 3])
def test_overload_states_the_load(arrival_rate):
    with pytest.raises(qt.UnstableError, match=f"load is {arrival_rate / 2:g}"):
        qt.MM1(arrival_rate, 2)


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "3", None, [1, 2], True])
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match="arrival_rate"):
        qt.MM1(bad, 5)
    with pytest.raises(ValueError, match="service_rate"):
        qt.MM1(0.5, bad)


def test_is_immutable_and_shows_a_table():
    link = qt.MM1(800, 1000)
    with pytest.raises(dataclasses.FrozenInstanceError):
        link.arrival_rate = 900
    assert ">0.005<" in link._repr_html_()
