"""The many-server and loss models, each against a simulation of its customers."""

import math

import numpy as np
import pytest
from pytest import approx

import qtlib as qt

LINK = qt.MultiServiceLoss(
    [3, 1, 0.5],
    [qt.Deterministic(1), qt.HyperExponential([0.9, 0.1], [3, 0.3]), qt.Uniform(0, 2)],
    demands=[1, 2, 4],
    capacity=9,
)
CENTRE = qt.ErlangA(7, 1.5, 4, abandon_rate=0.8)
HURRYING = qt.StateDependentQueue(
    lambda n: 3 - n / 5, lambda n: 0.5 + n / 4, 2, 7, join_prob=lambda n: 0.9**n
)
MODELS = {
    "M/M/c": qt.MMc(4, 2, 3),
    "M/M/inf": qt.MMc(4, 2, math.inf),
    "M/M/c/K": qt.MMcK(7, 2, 3, 6),
    "Erlang loss": qt.MMcK(7, 2, 3, 3),
    "repair": qt.FiniteSourceQueue(0.3, 1, 2, 8),
    "Engset": qt.FiniteSourceQueue(0.5, 2, 3, 10, capacity=3),
    "state-dependent": HURRYING,
    "impatient": CENTRE,
    "multi-service": LINK,
}


def assert_agrees(exact, estimate, name):
    """Within two half-widths, about four standard errors, of an interval that is narrow."""
    assert np.all(abs(estimate.value - exact) <= 2 * estimate.half_width + 1e-9), name
    assert np.all(estimate.half_width <= 0.05 * np.abs(exact) + 0.003), name


@pytest.mark.parametrize("kind", MODELS)
def test_every_measure_and_law_meets_its_simulation(kind):
    model = MODELS[kind]
    run = qt.simulate(model, customers=300_000, seed=1)
    assert run.measures().keys() == model.measures().keys()
    for name, exact in model.measures().items():
        assert_agrees(exact, getattr(run, name), name)
    n, t = range(7), [0, 0.2, 0.6, 1.5]
    laws = {
        "pmf": n,
        "arrival_pmf": n,
        "wait_cdf": t,
        "response_cdf": t,
        "service_level": t,
    }
    for name, points in laws.items():
        if hasattr(model, name):
            assert_agrees(getattr(model, name)(points), getattr(run, name)(points), name)


@pytest.mark.parametrize("kind", MODELS)
def test_compare_has_a_row_for_every_measure(kind):
    table = qt.compare(MODELS[kind], customers=50_000, seed=2)
    assert {row[0].split("[")[0] for row in table.rows} == set(MODELS[kind].measures())


@pytest.mark.parametrize("model", [CENTRE, HURRYING, LINK])
def test_records_tell_the_same_story_as_the_measures(model):
    run = qt.simulate(model, customers=20_000, seed=3, warmup=0, records=True)
    again = qt.simulate(model, customers=20_000, seed=3, warmup=0, records=True)
    kept = run.records
    np.testing.assert_array_equal(kept.departure, again.records.departure)
    served = ~np.isnan(kept.start)
    assert np.all(np.diff(kept.start[served]) >= 0)
    assert np.allclose(kept.wait[served], (kept.start - kept.arrival)[served], atol=1e-9)
    first = kept.customer_class == 0
    assert np.nanmean(kept.response[first]) == approx(np.ravel(run.mean_response.value)[0])
    assert run.path.number[-1] == 0
    if model is CENTRE:
        assert 1 - served.mean() == approx(run.prob_abandon.value)


def test_a_system_that_nobody_enters_is_refused():
    with pytest.raises(ValueError, match="positive arrival rate"):
        qt.simulate(qt.FiniteSourceQueue(0, 1, 1, 3))


def test_a_heavy_tailed_holding_time_is_doubted():
    link = qt.MultiServiceLoss([1], [qt.Pareto(1.5, 1)], [1], 3)
    with pytest.warns(qt.SimulationWarning, match="infinite variance"):
        qt.simulate(link, customers=20_000, seed=1)
