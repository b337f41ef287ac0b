import numpy as np
import pytest
from pytest import approx

import qtlib as qt
from qtlib.simulation.fluid import FluidPath, FluidRun

THREE_STATES = [[-3, 1, 2], [0.5, -1.5, 1], [2, 0, -2]]


def test_a_path_worked_out_on_paper():
    # It fills in 1, overflows for 1, drains in 2 and stays empty for 1.
    queue = qt.FluidQueue.on_off(1, 1, peak=3, drain=1, capacity=2)
    corners = [0, 1, 2, 4, 5], [0, 2, 2, 0, 0], [1, 1, 0, 0, 0]
    run = FluidRun(queue, FluidPath(*map(np.array, corners)), np.array([0, 2.5, 5]))
    assert {name: estimate.value for name, estimate in run.measures().items()} == approx(
        {"mean_content": 1, "prob_empty": 0.2, "prob_full": 0.2, "loss_rate": 0.4}
        | {"utilization": 0.8, "throughput": 0.8, "blocking": 1 / 3, "mean_delay": 1.25}
    )
    assert run.tail([-1, 0, 1, 2]).value == approx([1, 0.8, 0.5, 0])


@pytest.mark.parametrize(
    "queue",
    [
        qt.FluidQueue.on_off(1.5, 3, peak=1.5, drain=1),
        qt.FluidQueue.on_off(0.4, 1, peak=1, drain=3, sources=10, capacity=1),
        qt.FluidQueue(THREE_STATES, [-2, 0, 1.5], capacity=1.5, drain=[2.5, 1, 0]),
        qt.FluidQueue(THREE_STATES, [-2, 0, 0.5]),
    ],
)
def test_simulation_agrees_with_the_formulas(queue):
    run = qt.simulate(queue, seed=1)
    pairs = [(run.measures()[name], exact) for name, exact in queue.measures().items()]
    pairs += zip(run.tail([0, 0.3]), queue.tail([0, 0.3]), strict=True)
    for estimate, exact in pairs:
        assert estimate.half_width <= 0.06 * exact
        assert abs(estimate.value - exact) <= 2.5 * estimate.half_width


def test_busy_periods_agree_with_a_path():
    queue = qt.FluidQueue(THREE_STATES, [-2, 0, 1])
    times, contents, _ = queue.sample_path(50_000, seed=1)
    starts = times[:-1][(contents[:-1] == 0) & (contents[1:] > 0)]
    ends = times[1:][(contents[:-1] > 0) & (contents[1:] == 0)]
    lengths = ends - starts[: ends.size]
    exact = [queue.mean_busy_period, queue.busy_period_laplace(0.7)]
    for values, mean in zip([lengths, np.exp(-0.7 * lengths)], exact, strict=True):
        assert values.mean() == approx(mean, abs=5 * values.std() / values.size**0.5)


def test_compare_lists_every_measure():
    queue = qt.FluidQueue.on_off(1, 2, peak=2.5, drain=1, capacity=2)
    table = qt.compare(queue, customers=20_000, seed=1)
    assert [row[0] for row in table.rows] == list(queue.meanings)


def test_short_and_overlong_runs():
    queue = qt.FluidQueue.on_off(1, 2, peak=2.5, drain=1)
    with pytest.warns(qt.SimulationWarning, match="too short"):
        qt.simulate(queue, customers=30, seed=1)
    path = qt.simulate(queue, customers=30, seed=1, warmup=0, records=True).path
    assert (path.times[0], path.contents[0]) == (0, 0)
    with pytest.raises(ValueError, match="at most 5,000,000"):
        qt.simulate(queue, customers=10**8)


def test_batches_feed_the_simulator():
    # M^X/M/1: E[N] = ρ (1 + E[X²]/E[X]) / (2 (1 − ρ)).
    arrivals = qt.Batches(0.25, {1: 0.5, 3: 0.5})
    number = qt.simulate(qt.Queue(arrivals, qt.Exponential(1)), seed=1).mean_number
    assert abs(number.value - 1.75) < 2.5 * number.half_width < 0.15
