import math

import numpy as np
import pytest
import scipy.stats as stats
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt


@given(st.floats(1e-6, 1e6), st.floats(-2, 8).map(lambda e: 10**e))
def test_two_moments_are_matched(mean, scv):
    fit = qt.fit_moments(mean, scv)
    assert (fit.mean, fit.scv) == approx((mean, scv), rel=1e-10, abs=0)


def test_a_nearly_fixed_time_is_matched_too():
    fit = qt.fit_moments(3, 7e-7)
    assert (fit.mean, fit.scv) == approx((3, 7e-7), rel=1e-8, abs=0)


@pytest.mark.parametrize("stages", [1, 2, 3, 49])
def test_the_moments_of_an_erlang_law_give_it_back(stages):
    law = qt.Erlang(stages, 7)
    for third in (None, law.moment(3)):
        fit = qt.fit_moments(law.mean, law.scv, third)
        assert fit.phases == stages
        assert fit.cdf(law.quantile([0.1, 0.9])) == approx([0.1, 0.9])


@given(st.floats(1e-3, 1e3), st.floats(0.05, 100), st.floats(1.02, 100))
def test_three_moments_are_matched(mean, scv, above_least):
    third = above_least * mean**3 * (1 + scv) ** 2
    fit = qt.fit_moments(mean, scv, third)
    expected = (mean, scv, third)
    assert (fit.mean, fit.scv, fit.moment(3)) == approx(expected, rel=1e-8, abs=0)


def test_three_moments_recover_two_branches():
    law = qt.HyperExponential([0.9, 0.1], [5, 0.2])
    fit = qt.fit_moments(law.mean, law.scv, law.moment(3))
    assert [*fit.probs, *fit.rates] == approx([0.9, 0.1, 5, 0.2])


@pytest.mark.parametrize(
    ("mean", "variance", "phases", "onward", "rate"),
    [
        (2.45395, 0.85163, 8, 0.981496859545, 3.20726910362),
        (2.5, 0.75, 9, 0.990078383323, 3.56825082663),
    ],
)
def test_reference_row_of_phases(mean, variance, phases, onward, rate):
    # f/mixed-erlang-two-moment-fit
    fit = qt.fit_moments(mean, variance / mean**2)
    assert fit.phases == phases
    assert fit.subgenerator[0, :2] == approx([-rate, onward * rate], rel=1e-10)


def test_reference_tail_fit():
    # f/feldmann-whitt-lomax
    fit = qt.fit_tail(qt.Lomax(2, 1), phases=4, far=60, spacing=8, stretch=2)
    probs = [0.00105742944759, 0.0531453609758, 0.590046520698, 0.355750688879]
    rates = [0.0228305560474, 0.188259957131, 1.04843751883, 3.85852810156]
    assert [*fit.probs, *fit.rates] == approx([*probs, *rates], rel=1e-10)
    assert fit.mean == approx(0.98359924056, rel=1e-10)


@pytest.mark.parametrize(
    ("law", "phases", "far"), [(qt.Lomax(1.2, 1), 8, 1e6), (stats.weibull_min(0.3), 8, 1e3)]
)
def test_a_tail_fit_follows_its_target_over_many_decades(law, phases, far):
    fit, t = qt.fit_tail(law, phases, far, spacing=8), np.geomspace(1e-3, far, 50)
    assert fit.tail(t) == approx(qt.Mixture([1], [law]).tail(t), rel=0.35, abs=0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qt.fit_moments(1, 0), "scv"),
        (lambda: qt.fit_moments(1, math.inf), "scv must be positive and finite"),
        (lambda: qt.fit_moments(1, 1, third_moment=3.9), "third_moment well above 4"),
        (lambda: qt.fit_tail(qt.Lomax(2, 1), 4, far=6, spacing=8), "branch 4 of 4"),
        (lambda: qt.fit_tail(qt.Uniform(0, 1), 3, far=5), "branch 1 of 3"),
        (lambda: qt.fit_tail(qt.Lomax(2, 1), 3, far=9, stretch=1), "stretch"),
        (lambda: qt.FitQuality([1, -2], qt.Exponential(1)), "target"),
    ],
)
def test_impossible_fits_are_explained(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_distances_to_data_are_the_usual_statistics():
    data, fit = qt.Lomax(3, 2).sample(300, seed=1), qt.Erlang(2, 2)
    quality = qt.FitQuality(data, fit)
    assert quality.kolmogorov_smirnov == approx(stats.kstest(data, fit.cdf).statistic)
    usual = stats.cramervonmises(data, fit.cdf).statistic
    assert 300 * quality.cramer_von_mises == approx(usual)
    assert quality.third_moments == approx((np.mean(data**3), 3))


def test_distances_between_laws():
    # With u = exp(−t), the gap is u − u² and dG = 2u du.
    quality = qt.FitQuality(qt.Exponential(1), qt.Exponential(2))
    assert quality.kolmogorov_smirnov == approx(1 / 4, rel=1e-5)
    assert quality.cramer_von_mises == approx(1 / 30, rel=1e-5)
    assert quality.far_quantiles == approx((math.log(1000), math.log(1000) / 2))
    fixed = qt.FitQuality(qt.Deterministic(1), qt.Exponential(1))
    assert fixed.kolmogorov_smirnov == approx(1 - math.exp(-1))
    assert ">inf, 1<" in qt.FitQuality(qt.Lomax(2, 1), qt.Exponential(1))._repr_html_()
