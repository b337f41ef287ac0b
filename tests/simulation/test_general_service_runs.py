"""The formulas for general service, scheduling and general arrivals meet the simulator."""

import numpy as np
import pytest
from pytest import approx

import qtlib as qt

PACKETS = qt.Empirical([0.25, 1, 3], [0.5, 0.25, 0.25])
BURSTY = qt.HyperExponential([0.8, 0.2], [2, 1 / 3])
MIXED = [qt.Deterministic(0.5), qt.Uniform(0, 4), BURSTY]
BY_SIZE = [
    qt.MG1(0.6, PACKETS),
    qt.ProcessorSharing(0.6, PACKETS),
    qt.ShortestFirst(0.6, PACKETS),
    qt.ShortestFirst(0.6, PACKETS, preemptive=True),
]
MODELS = [
    *BY_SIZE,
    qt.MG1(0.6, BURSTY),
    qt.MG1K(1.1, PACKETS, 5),
    qt.MDc(2.2, 1, 3),
    qt.MG1Setup(0.5, PACKETS, qt.Empirical([0, 3])),
    qt.MG1Vacations(0.5, PACKETS, qt.Uniform(0, 3)),
    qt.GM1(PACKETS, 1.5),
    qt.GM1K(BURSTY, 1, 4),
    *(
        qt.MMcOrder(1.4, 1, 2, capacity, order)
        for order in ("lifo", "random")
        for capacity in (6, np.inf)
    ),
    qt.MG1Priority([0.4, 0.15, 0.2], MIXED),
    qt.MG1Priority([0.4, 0.15, 0.2], MIXED, preemptive=True),
    qt.DiscriminatorySharing([0.3, 0.6], [1, 2], [1, 4]),
    qt.ShortestFirst(0.6, BURSTY),
    qt.ShortestFirst(0.6, BURSTY, preemptive=True),
]


def assert_near(exact, estimate, name):
    """Within 2.5 half-widths, about five standard errors, of an interval that is narrow."""
    assert np.all(np.abs(exact - estimate.value) <= 2.5 * estimate.half_width + 1e-9), name
    assert np.all(estimate.half_width <= 0.05 * np.abs(exact) + 1e-3), name


def assert_mean(values, exact, name):
    batches = np.array([batch.mean() for batch in np.array_split(values, 30)])
    error = batches.std(ddof=1) / np.sqrt(30)
    assert abs(batches.mean() - exact) <= 5 * error + 1e-9, name


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_measures_and_laws(model):
    run = qt.simulate(model, 500_000, seed=1)
    for name, exact in model.measures().items():
        assert_near(exact, getattr(run, name), name)
    times = [0, 0.6, 1, 3, 6]
    laws = {
        "pmf": range(4),
        "arrival_pmf": range(4),
        "wait_cdf": times,
        "response_cdf": times,
    }
    for name, points in laws.items():
        if hasattr(model, name):
            assert_near(getattr(model, name)(points), getattr(run, name)(points), name)


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.filterwarnings("ignore::qtlib.SimulationWarning")
def test_compare_shows_every_measure(model):
    rows = qt.compare(model, 2000, seed=1).rows
    assert {row[0].split("[")[0] for row in rows} == set(model.meanings)


@pytest.mark.parametrize("model", [m for m in MODELS if hasattr(m, "wait_variance")], ids=repr)
def test_variance_of_the_wait(model):
    records = qt.simulate(model, 300_000, seed=2, records=True).records
    waits = records.wait[records.admitted]
    assert_mean((waits - model.mean_wait) ** 2, model.wait_variance, "wait_variance")
    if hasattr(model, "mean_busy_period"):
        first = np.flatnonzero(records.arrival[1:] > records.departure[:-1]) + 1
        spells = records.departure[first[1:] - 1] - records.start[first[:-1]]
        assert_mean(spells, model.mean_busy_period, "mean_busy_period")
    if hasattr(model, "busy_period_variance"):
        spread = (spells - model.mean_busy_period) ** 2
        assert_mean(spread, model.busy_period_variance, "busy_period_variance")


@pytest.mark.parametrize("model", BY_SIZE, ids=repr)
def test_response_given_size(model):
    records = qt.simulate(model, 300_000, seed=3, records=True).records
    for size in PACKETS.values:
        assert_mean(records.response[records.size == size], model.mean_response_given(size), size)


def test_weighted_sharing_given_size():
    model = qt.DiscriminatorySharing([0.3, 0.6], [1, 2], [1, 4])
    records = qt.simulate(model, 500_000, seed=4, records=True).records
    for size in (0.2, 2):
        for group, exact in enumerate(model.mean_response_given(size)):
            near = (records.customer_class == group) & (np.abs(records.size / size - 1) < 0.05)
            assert_mean(records.response[near] / records.size[near], exact / size, size)


@pytest.mark.parametrize("preemptive", [False, True])
def test_classes_above_an_overloaded_one(preemptive):
    model = qt.MG1Priority([0.4, 0.15, 0.6], MIXED, preemptive)
    with pytest.warns(qt.SimulationWarning, match="overloaded"):
        run = qt.simulate(model, 300_000, seed=5)
    assert model.mean_wait[2] == np.inf
    for name in ("mean_wait", "mean_number", "prob_wait"):
        assert_near(getattr(model, name)[:2], getattr(run, name)[:2], name)
    assert_near(model.throughput, run.throughput, "throughput")


@pytest.mark.parametrize("servers", [1, 3])
def test_bounds_hold_and_the_approximation_is_labelled(servers):
    model = qt.GGcApproximation(qt.Uniform(0, 2.4 / servers), BURSTY, servers)
    lower, upper = model.mean_wait_bounds
    wait = qt.simulate(model, 300_000, seed=6).mean_wait
    assert lower < wait.low < wait.high < upper
    shown = {row[0]: row[1] for row in qt.compare(model, 300_000, seed=6).rows}
    assert "approximation" in shown["mean_wait"]
    assert "approximation" not in shown["utilization"]


def test_a_clocked_link_starts_packets_only_at_its_ticks():
    model = qt.MG1Vacations(0.01, qt.Deterministic(1), qt.Deterministic(1))
    records = qt.simulate(model, 20_000, seed=7, warmup=0, records=True).records
    ready = np.maximum(np.ceil(records.arrival), np.append(0, records.departure[:-1]))
    assert records.start == approx(ready, abs=1e-9)


def test_countless_vacations_are_refused():
    with pytest.raises(ValueError, match="vacation is so short"):
        qt.simulate(qt.MG1Vacations(0.5, PACKETS, qt.Deterministic(1e-9)))
