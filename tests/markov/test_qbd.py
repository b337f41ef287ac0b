import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt


def random_blocks(seed, phases, rise):
    up, local, down = np.random.default_rng(seed).uniform(0.5, 1, (3, phases, phases))
    up *= rise
    return up, local - np.diag((up + local + down).sum(axis=1)), down


def solve_whole_chain(up, local, down, top):
    levels = np.eye(top + 1)
    rates = np.kron(np.eye(top + 1, k=1) + np.diag(levels[-1]), up) + np.kron(levels, local)
    rates += np.kron(np.eye(top + 1, k=-1) + np.diag(levels[0]), down)
    rates[:, 0] = 1
    return np.linalg.solve(rates.T, np.eye(len(rates))[0]).reshape(top + 1, -1)


@given(st.integers(0, 999), st.integers(1, 4), st.floats(0, 5), st.integers(1, 12))
def test_finite_levels_agree_with_the_whole_chain(seed, phases, rise, top):
    blocks = random_blocks(seed, phases, rise)
    chain, law = qt.QBD(*blocks, top=top), solve_whole_chain(*blocks, top)
    assert np.array([chain.level(n) for n in range(top + 1)]) == approx(law, abs=1e-12)
    assert chain.mean_level == approx(np.arange(top + 1) @ law.sum(axis=1))
    assert list(chain.pmf([-1, 0.5, top + 1, math.inf])) == [0, 0, 0, 0]


@pytest.mark.parametrize("seed", range(4))
def test_endless_levels_agree_with_a_long_chain(seed):
    blocks = random_blocks(seed, 3, 0.4)
    chain, law = qt.QBD(*blocks), solve_whole_chain(*blocks, 100).sum(axis=1)
    n = [9, 0, 1, 2, 3, 4, 9, 15]
    assert chain.pmf(n) == approx(law[n], abs=1e-13)
    assert chain.mean_level == approx(np.arange(101) @ law)


@pytest.mark.parametrize("load", [1e-9, 0.5, 0.999, 1 - 1e-6])
def test_keeps_nine_digits_when_the_level_ignores_the_phase(load):
    mixing = sum(random_blocks(1, 20, 1))
    chain = qt.QBD(load * np.eye(20), mixing / 20 - (1 + load) * np.eye(20), np.eye(20))
    expected = [load / (1 - load), (1 - load) * load**7]
    assert [chain.mean_level, chain.pmf(7)] == approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("rise", "mean"), [(0.5, 1), (1, 1500), (50, 3000 - 1 / 49)])
def test_many_levels_neither_overflow_nor_drift(rise, mean):
    chain = qt.QBD([[rise]], [[-1 - rise]], [[1]], top=3000)
    assert chain.mean_level == approx(mean, rel=1e-11)


def test_bad_chains_are_explained():
    one = [[1]]
    with pytest.raises(qt.UnstableError, match="load is 2"):
        qt.QBD([[2]], [[-3]], one)
    with pytest.raises(ValueError, match="must sum to 0"):
        qt.QBD(one, [[-4]], [[2]])
    with pytest.raises(ValueError, match="shapes"):
        qt.QBD([[1, 0]], [[-3]], [[2]])
    with pytest.raises(ValueError, match="level 1 must sum to 0"):
        qt.QBD(one, [[-3]], [[2]], boundary=[(one, [[-1]], one)])
    with pytest.raises(ValueError, match="limit is 100,000"):
        qt.QBD(one, [[-2]], one, top=10**9)
    with pytest.raises(ValueError, match="no single rate_matrix"):
        _ = qt.QBD(one, [[-2]], one, top=3).rate_matrix
    with pytest.raises(ValueError, match="never move down"):
        qt.QBD(one, [[-1]], [[0]], top=3).pmf(0)
