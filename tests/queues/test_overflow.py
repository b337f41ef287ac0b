import math

import mpmath
import numpy as np
import pytest
import scipy
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt


def test_reference_hayward():
    """za/hayward-blocking, za/hayward-dimensioning"""
    assert qt.hayward(21, 31.5, 24) == approx(0.1145069121384, rel=1e-10)
    peakedness = 78 / 65
    scaled = qt.erlang_b_servers(65 / peakedness, 0.01)
    found = [65 / peakedness, scaled, math.ceil(scaled * peakedness)]
    assert found == approx([54.16666666667, 68, 82])
    assert qt.hayward(65, 78, 82) <= 0.01


def test_reference_equivalent_groups():
    """za/erm-equivalent-1, za/erm-equivalent-2"""
    load, servers = qt.equivalent_group([21, 65], [31.5, 78], method="rapp")
    assert load == approx([33.75, 78.72], rel=1e-10)
    assert servers == approx([13.31976744186, 13.92736196319], rel=1e-10)


def test_reference_equivalent_random_blocking():
    """za/erm-blocking"""
    load, servers = qt.equivalent_group(21, 31.5, method="rapp")
    first, both = qt.erlang_b(load, math.floor(servers) + np.array([0, 24]))
    assert [first, both, both / first] == approx(
        [0.6310840114419, 0.07536061902124, 0.1194145591631], rel=1e-10
    )
    assert qt.equivalent_random(21, 31.5, 24, method="rapp") == approx(0.114387, abs=5e-7)


def test_reference_equivalent_random_dimensioning():
    """za/erm-dimensioning"""
    load, servers = qt.equivalent_group(65, 78, method="rapp")
    first = np.array([math.ceil(servers), math.floor(servers)])
    total = qt.erlang_b_servers(load, 0.01 * qt.erlang_b(load, first))
    assert list(total - first) == [82, 83]


def test_moments_agree_with_the_chain_of_both_groups():
    load, servers, room = 3.0, 4, 30
    rates = np.zeros((servers + 1, room, servers + 1, room))
    for i, j in np.ndindex(servers + 1, room):
        rates[(i, j, i + 1, j) if i < servers else (i, j, i, min(j + 1, room - 1))] += load
        rates[i, j, i - 1, j] += i
        rates[i, j, i, j - 1] += j
    rates = rates.reshape((servers + 1) * room, -1)
    law = scipy.linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)
    law, n = law.reshape(-1, room).sum(axis=0) / law.sum(), np.arange(room)
    mean = law @ n
    assert qt.overflow_moments(load, servers) == approx((mean, law @ (n - mean) ** 2))


@given(st.integers(1, 500), st.floats(-0.5, 7))
@example(100_000, 0.01)
def test_moments_keep_nine_digits_in_overload(servers, exponent):
    load = servers * 10**exponent
    with mpmath.workdps(50):
        mean = a = mpmath.mpf(load)
        for c in range(max(servers - 3000, 0) + 1, servers + 1):  # it forgets its start
            mean = a * mean / (c + mean)
        variance = mean * (1 - mean + a / (servers + 1 + mean - a))
    exact = (float(mean), float(variance))
    assert qt.overflow_moments(load, servers) == approx(exact, rel=1e-9, abs=0)


@given(st.floats(0.1, 2000), st.floats(0, 1.3), st.integers(0, 50))
def test_the_method_is_exact_for_the_overflow_of_one_group(load, ratio, more):
    first = load * ratio
    spill = qt.overflow_moments(load, first)
    assert qt.equivalent_group(*spill) == approx((load, first), rel=1e-6, abs=1e-6)
    lost = qt.erlang_b(load, first + more) / qt.erlang_b(load, first)
    assert qt.equivalent_random(*spill, more) == approx(lost, rel=1e-6, abs=0)


def test_poisson_traffic_meets_erlang_b():
    exact = qt.erlang_b(7, [5, 10])
    assert qt.hayward(7, 7, [5, 10]) == approx(exact)
    assert qt.equivalent_random(7, 7, [5, 10]) == approx(exact)
    assert qt.equivalent_random(7, 7, [5, 10], method="rapp") == approx(exact)
    assert qt.overflow_moments([7, 0], [0, 3]).peakedness == approx([1, 1])


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="variance must be at least the mean"):
        qt.equivalent_random(5, 4, 3)
    with pytest.raises(ValueError, match="mean"):
        qt.hayward(0, 4, 3)
    with pytest.raises(ValueError, match="too large"):
        qt.equivalent_group(1e4, 1e7)
    with pytest.raises(ValueError, match="method"):
        qt.equivalent_group(4, 5, method="best")
