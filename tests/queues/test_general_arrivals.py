"""G/M/1, G/M/1/K, and the bounds and approximation for G/G/c."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt

SHAPES = [
    qt.Deterministic(1),
    qt.Uniform(0, 2),
    qt.Erlang(3, 3),
    qt.HyperExponential([0.9, 0.1], [9, 1 / 9]),
    qt.Empirical([0, 10], [0.9, 0.1]),
]  # each has the mean 1


@pytest.mark.parametrize("load", [1e-9, 0.3, 0.9, 0.9995, 1 - 1e-6, 1 - 1e-13])
def test_poisson_arrivals_give_mm1(load):
    ours, mm1 = qt.GM1(qt.Exponential(1), 1 / load), qt.MM1(1, 1 / load)
    assert ours.measures() == approx(mm1.measures(), rel=1e-9, abs=0)
    n, t = [-1, 0, 0.5, 1, 9, math.inf], [-1, 0, mm1.mean_response, math.inf]
    assert ours.pmf(n) == approx(mm1.pmf(n), rel=1e-9, abs=0)
    assert ours.arrival_pmf(n) == approx(mm1.pmf(n), rel=1e-9, abs=0)
    assert ours.wait_cdf(t) == approx(mm1.wait_cdf(t), rel=1e-9, abs=0)
    assert ours.response_cdf(t) == approx(mm1.response_cdf(t), rel=1e-9, abs=0)


@pytest.mark.parametrize("rate", [1 + 2e-14, 1 + 1e-8, 1.0009, 1.0011, 3, 50, 1000])
def test_dm1_root_is_lamberts(rate):
    with mpmath.workdps(80):
        root = -mpmath.lambertw(-rate * mpmath.exp(-rate)) / rate
        exact = float(root), float(1 - root)
    queue = qt.GM1(qt.Deterministic(1), rate)
    assert (queue.prob_wait, queue.arrival_pmf(0)) == approx(exact, rel=1e-10, abs=0)


def test_db_hypo_m_1():
    """db/hypo-m-1"""
    gaps = qt.HypoExponential([2 / 3, 2])
    queue = qt.GM1(gaps, 1)
    ours = [queue.prob_wait, queue.mean_response, queue.mean_number]
    assert ours == approx([0.409332709114, 1.69300046816, 0.846500234082], rel=1e-10)
    for rate in (0.5, 0.25):
        with pytest.raises(qt.UnstableError, match=f"load is {0.5 / rate:g}"):
            qt.GM1(gaps, rate)


@pytest.mark.parametrize(
    ("hurst", "gap", "number"),
    [
        (0.5, 0.636435944634, 0.785625017279),
        (0.7, 0.505246786458, 0.989615398656),
        (0.9, 0.114329909752, 4.37330879633),
        (0.99, 3.36630132744e-14, 14853096956100.0),
    ],
)
def test_db_pareto_m_1(hurst, gap, number):
    """db/pareto-m-1"""
    gaps = qt.Pareto(3 - 2 * hurst, 1)
    queue = qt.GM1(gaps, 2 / gaps.mean)
    assert (queue.arrival_pmf(0), queue.mean_number) == approx((gap, number), rel=1e-10, abs=0)


def test_db_lomax_vs_pareto_m_1():
    """db/lomax-vs-pareto-m-1"""
    for gaps, exact in [
        (qt.Pareto(1.2, 1 / 3), (0.885670090248, 8.74661759266)),
        (qt.Lomax(1.2, 0.4), (0.958759537485, 24.248030672)),
    ]:
        queue = qt.GM1(gaps, 1)
        assert (queue.prob_wait, queue.mean_response) == approx(exact, rel=1e-10)


def test_f_gi_m_1_lomax():
    """f/gi-m-1-lomax"""
    for gaps, exact in [
        (qt.Lomax(2, 1.25), (0.920960018128, 10.1214598112)),
        (qt.Deterministic(1.25), (0.628629796497, 2.15418467194)),
    ]:
        queue = qt.GM1(gaps, 1)
        assert (queue.prob_wait, queue.mean_number) == approx(exact, rel=1e-10)


def test_a_root_beyond_the_floats_is_refused():
    gaps = qt.Pareto(1.0001, 1)
    with pytest.raises(ValueError, match="so heavy a tail"):
        qt.GM1(gaps, 2 / gaps.mean).measures()


def test_db_d_m_1_8():
    """db/d-m-1-8"""
    queue = qt.GM1K(qt.Deterministic(3), 0.5, 8)
    ours = [queue.blocking, queue.mean_response, queue.mean_number]
    assert ours == approx([0.000343621117074, 3.41558606166, 1.13813746472], rel=1e-10, abs=0)
    assert np.arange(9) @ queue.pmf(range(9)) == approx(1.13813746472, rel=1e-10)


@pytest.mark.parametrize("capacity", [1, 2, 25, 300])
@pytest.mark.parametrize("load", [1e-9, 0.6, 1, 1.5, 1e6])
def test_poisson_arrivals_give_mm1k(load, capacity):
    ours = qt.GM1K(qt.Exponential(2 * load), 2, capacity)
    markovian, n = qt.MMcK(2 * load, 2, 1, capacity), np.arange(-1, capacity + 2)
    assert ours.measures() == approx(markovian.measures(), rel=1e-9, abs=1e-290)
    for law in (ours.pmf, ours.arrival_pmf):
        assert law(n) == approx(markovian.pmf(n), rel=1e-9, abs=1e-290)
    t = [-1, 0, 0.7, capacity / 2, math.inf]
    assert ours.wait_cdf(t) == approx(markovian.wait_cdf(t))
    assert ours.response_cdf(t) == approx(markovian.response_cdf(t))


@pytest.mark.parametrize("gaps", [*SHAPES, qt.Lomax(1.5, 0.5)], ids=repr)
def test_a_large_buffer_is_as_good_as_an_endless_one(gaps):
    finite, endless = qt.GM1K(gaps, 2, 800), qt.GM1(gaps, 2)
    assert finite.measures() == approx(endless.measures(), rel=1e-9)
    assert finite.pmf(range(60)) == approx(endless.pmf(range(60)), rel=1e-9, abs=0)


@given(st.sampled_from(SHAPES), st.floats(0.02, 0.99))
def test_bounds_hold_where_the_wait_is_known(law, load):
    poisson = qt.GGcApproximation(qt.Exponential(load), law)
    assert poisson.mean_wait == approx(qt.MG1(load, law).mean_wait)
    for guess, exact in [
        (poisson, qt.MG1(load, law)),
        (qt.GGcApproximation(law, qt.Exponential(1 / load)), qt.GM1(law, 1 / load)),
        (
            qt.GGcApproximation(qt.Exponential(4 * load), SHAPES[0], 4),
            qt.MDc(4 * load, 1, 4),
        ),
    ]:
        lower, upper = guess.mean_wait_bounds
        assert lower <= exact.mean_wait <= upper


def test_bounds_carry_the_unit_of_time():
    assert qt.GGcApproximation(qt.Exponential(8), qt.Exponential(10)).mean_wait_bounds == approx(
        (0, 0.5125)
    )
    # With Poisson arrivals, Marchal's bound falls short of the wait by E[S]/(1 − ρ).
    service = qt.HyperExponential([0.9, 0.1], [90, 10 / 9])
    lower, _ = qt.GGcApproximation(qt.Exponential(8), service).mean_wait_bounds
    assert lower == approx(qt.MG1(8, service).mean_wait - 0.1 / 0.2)


def test_approximation_is_exact_for_mmc_and_in_heavy_traffic():
    guess = qt.GGcApproximation(qt.Exponential(5), qt.Exponential(2), 3)
    assert guess.mean_number == approx(qt.MMc(5, 2, 3).mean_number)
    heavy = qt.GGcApproximation(qt.Uniform(0, 2), qt.Exponential(1.0001))
    assert heavy.mean_wait == approx(qt.GM1(qt.Uniform(0, 2), 1.0001).mean_wait, rel=1e-3)


def test_approximation_says_what_it_is():
    guess = qt.GGcApproximation(qt.Deterministic(2), qt.Exponential(1))
    assert guess._repr_html_().count("approximate mean") == 4
    with pytest.raises(ValueError, match="service has an infinite variance"):
        qt.GGcApproximation(qt.Deterministic(9), qt.Pareto(1.5, 1))
    with pytest.raises(qt.UnstableError, match="load is 1.5"):
        qt.GGcApproximation(qt.Deterministic(1), qt.Deterministic(3), 2)
