import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt

loads = st.floats(-4, 3).map(lambda e: 10**e)


@given(loads, st.integers(0, 40), st.integers(1, 80))
def test_agrees_with_exact_arithmetic(load, servers, sources):
    terms = [math.comb(sources - 1, n) * Fraction(load) ** n for n in range(servers + 1)]
    exact = float(terms[-1] / sum(terms))
    assert qt.engset(load, servers, sources) == approx(exact, rel=1e-12, abs=0)


def test_many_sources_tend_to_erlang_b():
    assert qt.engset(1e-8, 100_000, 1e13) == approx(qt.erlang_b(1e5, 1e5), rel=1e-5)


@given(loads, st.integers(1, 30), st.integers(1, 30))
def test_call_and_time_congestion_and_offered_load(load, servers, extra):
    sources = servers + extra
    group = qt.FiniteSourceQueue(load, 1, servers, sources, capacity=servers)
    calls, time = qt.engset(load, servers, [sources, sources + 1])
    assert [group.blocking, group.pmf(servers)] == approx([calls, time], rel=1e-9, abs=0)
    offered = load * (sources - group.mean_number)
    assert qt.engset_from_offered(offered, servers, sources) == approx(calls, rel=1e-9, abs=0)


@given(loads, st.integers(2, 300), st.floats(1e-9, 0.9))
def test_inverses(load, sources, share):
    servers = qt.engset_servers(load, sources, share)
    after, before = qt.engset(load, [servers, servers - 1], sources)
    assert after <= share * (1 + 1e-12) < before
    most = qt.engset_load(sources // 2, sources, share)
    assert qt.engset(most, sources // 2, sources) == approx(share, rel=1e-9, abs=0)


def test_edges():
    assert qt.engset_load(5, 5, 0.01) == math.inf
    assert list(qt.engset_from_offered([0, 3, 3], [2, 5, 0], 5)) == [0, 0, 1]
    assert qt.engset(np.ones((2, 1)), [1, 2, 3], 4).shape == (2, 3)


@pytest.mark.parametrize(
    "function, arguments, cause",
    [
        (qt.engset, (-1, 2, 3), "load_per_idle_source"),
        (qt.engset, (1, 2.5, 3), "servers"),
        (qt.engset, (1, 2, 0), "sources"),
        (qt.engset, (1, 1e9, 1e10), "at most"),
        (qt.engset_from_offered, (5, 5, 5), "cannot offer"),
        (qt.engset_servers, (1, 5, 2), "blocking"),
    ],
)
def test_bad_arguments_are_named(function, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        function(*arguments)
