import math

import mpmath
import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt


def nine_digits(exact):
    return approx([float(x) for x in exact], rel=1e-9, abs=1e-300)


@st.composite
def generators(draw, decades=20, largest=7):
    """Irreducible chains with gaps, whose rates differ by many powers of ten."""
    size, rng = (
        draw(st.integers(2, largest)),
        np.random.default_rng(draw(st.integers(0, 999))),
    )
    linked = (rng.random((size, size)) < 0.3) | np.roll(np.eye(size, dtype=bool), 1, axis=1)
    rates = linked * 10 ** rng.uniform(-decades, decades, (size, size))
    np.fill_diagonal(rates, 0)
    order = rng.permutation(size)
    return (rates - np.diag(rates.sum(axis=1)))[order][:, order]


def exactly(generator):
    matrix = mpmath.matrix((generator - np.diag(np.diag(generator))).tolist())
    return matrix - mpmath.diag(list(matrix * mpmath.ones(len(generator), 1)))


def queue(load, capacity):
    return qt.CTMC.from_rule(0, lambda n: {n + 1: load * (n < capacity), n - 1: 1 * (n > 0)})


@given(generators())
def test_stationary_law_of_stiff_chains(generator):
    with mpmath.workdps(400):
        system = exactly(generator).T
        system[0, :] = mpmath.ones(1, len(generator))
        exact = mpmath.lu_solve(system, mpmath.eye(len(generator))[:, 0])
    assert qt.CTMC(generator).stationary == nine_digits(exact)


@given(generators().filter(lambda generator: len(generator) > 2))
def test_passage_and_absorption_in_stiff_chains(generator):
    chain, size = qt.CTMC(generator), len(generator)
    with mpmath.workdps(400):
        matrix = exactly(generator)
        stays = (-matrix[2:, 2:]) ** -1
        exact = [(stays * mpmath.ones(size - 2, 1))[0], *(stays * matrix[2:, :2])[0, :]]
    chances = chain.absorption_probabilities(2, [0, 1])
    assert [chain.mean_passage_time(2, [0, 1]), *chances.values()] == nine_digits(exact)


@settings(max_examples=25)
@given(generators(decades=4, largest=5), st.integers(-9, 5))
def test_transients_of_stiff_chains(generator, decade):
    with mpmath.workdps(120):
        exact = mpmath.expm(exactly(generator) * 10.0**decade)[0, :]
    assert qt.CTMC(generator).transient(10.0**decade, 0) == nine_digits(exact)


@pytest.mark.parametrize("load", [1e-9, 0.01, 0.5, 1 - 1e-6, 1, 2, 1e9])
def test_long_chains_neither_overflow_nor_lose_digits(load):
    with mpmath.workdps(30):
        weights = [mpmath.mpf(load) ** n for n in range(3001)]
        total = mpmath.fsum(weights)
    chain = queue(load, 3000)
    assert chain.stationary == nine_digits(weight / total for weight in weights)
    assert chain.is_reversible


def test_two_peaks_with_a_valley_of_1e_minus_1000_between_them():
    def rule(n):
        up, down = (0.01 if n < 500 else 1), (1 if n <= 500 else 0.01)
        return {n + 1: up * (n < 1000), n - 1: down * (n > 0)}

    assert qt.CTMC.from_rule(0, rule).stationary[[0, 1000]] == nine_digits([0.495, 0.495])


@pytest.mark.parametrize("rates", [(1, 2, 3), (1e-9, 1, 1e9), (1e6, 1e-3, 1)])
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_large_irreversible_chain_has_its_product_form(rates, shuffled):
    def rule(state):  # 70 customers go round three stations
        for i in np.flatnonzero(state):
            after = list(state)
            after[i], after[i - 2] = after[i] - 1, after[i - 2] + 1
            yield tuple(after), rates[i]

    chain = qt.CTMC.from_rule((70, 0, 0), rule)
    if shuffled:
        order = np.random.default_rng(1).permutation(len(chain.states))
        chain = qt.CTMC(chain.Q[order][:, order], [chain.states[i] for i in order])
    exact = scipy.special.softmax(-(chain.states @ np.log(rates)))
    assert chain.stationary == nine_digits(exact)
    assert not chain.is_reversible


def test_a_light_queue_beside_an_overloaded_one():
    def rule(state):
        i, j = state
        yield from [((i + 1, j), 1e-9 * (i < 40)), ((i - 1, j), i > 0)]
        yield from [((i, j + 1), 1e9 * (j < 40)), ((i, j - 1), j > 0)]

    chain = qt.CTMC.from_rule((0, 0), rule)
    exact = scipy.special.softmax(chain.states @ np.log([1e-9, 1e9]))
    assert chain.stationary == nine_digits(exact)
    assert chain.is_reversible


def test_peaks_that_underflow_would_cut_apart_are_solved_or_refused():
    def height(i, j):  # two peaks, with a pass between them that is 1e-400 as high
        inside = min(i, j) >= 0 and max(i, j) < 40
        first, second = abs(i - 39) + abs(j - 15), abs(i - 15) + abs(j - 39) + 0.01
        return -40 * min(first, second) if inside else -math.inf

    def rule(state):
        i, j = state
        for near in [(i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)]:
            yield near, math.exp(min(0, height(*near) - height(i, j)))

    chain = qt.CTMC.from_rule((0, 0), rule)
    exact = scipy.special.softmax([height(*state) for state in chain.states])
    assert chain.stationary == nine_digits(exact)

    def with_a_shortcut(state):
        return [*rule(state), ((0, 0), state == (1, 1))]

    with pytest.raises(ValueError, match="too nearly split"):
        _ = qt.CTMC.from_rule((0, 0), with_a_shortcut).stationary


def test_a_state_that_every_other_leads_to():
    runs = qt.DTMC.from_rule(0, lambda n: {0: 0.1, min(n + 1, 8000): 0.9})
    assert runs.stationary[:-1] == nine_digits(0.1 * 0.9 ** np.arange(8000))


def test_time_to_a_very_rare_overflow():
    exact = sum(2 ** (n + 2) - 2 for n in range(900))  # the climbs from n to n + 1
    assert [queue(0.5, 900).mean_passage_time(0, 900)] == nine_digits([exact])
    assert queue(0.01, 900).mean_passage_time(0, 900) == math.inf
    assert queue(0.01, 900).absorption_probabilities(0, 900) == approx({900: 1})


@pytest.mark.parametrize("t", [0.01, 300, 4000])
def test_far_tails_of_a_large_transient(t):
    counter = qt.CTMC.from_rule(0, lambda n: {n + 1: n < 5000})
    exact = [mpmath.exp(-t) * mpmath.mpf(t) ** n / mpmath.factorial(n) for n in range(5000)]
    assert counter.transient(t, 0)[:-1] == nine_digits(exact)
