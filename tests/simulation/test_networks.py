import math

import numpy as np
import pytest
from pytest import approx

import qtlib as qt

pytestmark = pytest.mark.filterwarnings("error")

PS = "processor-sharing"
ROUTING = [[0.1, 0.6, 0.2], [0.3, 0.2, 0.2], [0.3, 0.1, 0.3]]
CYCLE = [[0.1, 0.6, 0.3], [0.5, 0, 0.5], [1, 0, 0]]
OPEN = qt.OpenNetwork([1, 0.5, 0], [5, 2, 0.4], ROUTING, servers=[1, 2, math.inf])
CLOSED = qt.ClosedNetwork(7, [3, 1, 0.4], routing=CYCLE, servers=[1, 2, math.inf])
BURSTY = qt.HyperExponential([0.9, 0.1], [9, 1])


def assert_near(estimate, exact, name=""):
    """Three half-widths are six standard errors: chance strays that far once in 200,000."""
    seen = ~np.isnan(estimate.value)
    error, allowed = np.abs(estimate.value - exact), 3 * estimate.half_width + 1e-9
    assert np.all((error <= allowed) | ~seen) and np.any(seen), name
    assert np.nanmax(estimate.half_width) <= 0.06 * np.max(exact), f"{name} is too vague"


def assert_agrees(model, customers=300_000):
    run = qt.simulate(model, customers, seed=1)
    for name, exact in model.measures().items():
        assert_near(getattr(run, name), exact, name)
    return run


@pytest.mark.parametrize(
    "network",
    [
        OPEN,
        CLOSED,
        qt.ClosedNetwork(4, [1, 2, 0.5], visits=[1, 0.6, 0.6]),
        qt.OpenNetwork([150], [1], [[0.25]], servers=math.inf),
        qt.OpenNetwork(
            [[1, 0, 0], [0.2, 0.3, 0]],
            [[9, 3, 4], [2, 1, 4]],
            [ROUTING, np.eye(3, k=1)],
            servers=[1, 2, 1],
            discipline=[PS, PS, "fifo"],
        ),
        qt.ClosedNetwork(
            [3, 2],
            [[2, 1, 3], [5, 1, 1]],
            [[1, 1, 0], [2, 1, 1]],
            discipline=[PS, "fifo", PS],
        ),
    ],
    ids=repr,
)
def test_agrees_with_the_product_form(network):
    run = assert_agrees(network, 600_000)
    if network.mean_number.max() < 100:
        assert_near(run.pmf([0, 1, 2, 0.5]), network.pmf([0, 1, 2, 0.5]))


@pytest.mark.parametrize("network", [OPEN, CLOSED], ids=repr)
@pytest.mark.parametrize("shape", [qt.Deterministic(7), BURSTY], ids=repr)
def test_product_form_survives_any_law_under_sharing_but_not_in_a_line(network, shape):
    shared = qt.GeneralNetwork(network, service_shapes=shape, discipline=[PS, PS, "fifo"])
    assert shared.meanings == network.meanings
    assert_agrees(shared)
    in_line = qt.GeneralNetwork(network, service_shapes=shape)
    assert "approximate" in in_line.meanings["mean_wait"]
    wait = qt.simulate(in_line, seed=1).mean_wait[0]
    assert abs(wait.value - network.mean_wait[0]) > 3 * wait.half_width


def test_general_laws_at_one_node_match_the_single_queue():
    node = qt.OpenNetwork([1], [1.5], [[0]])
    run = qt.simulate(qt.GeneralNetwork(node, arrival_shapes=qt.Deterministic(9)), seed=1)
    assert_near(run.mean_wait, qt.GM1(qt.Deterministic(1), 1.5).mean_wait)
    mixed = qt.OpenNetwork([[1], [0.1]], [[4], [0.3]], [[0]], discipline=PS)
    general = qt.GeneralNetwork(mixed, service_shapes=qt.Erlang(2, 1), discipline="fifo")
    assert_agrees(general.two_moment_approximation(), 10**6)  # exact for M/G/1


def test_two_moments_beat_one_on_a_tandem():
    line = qt.OpenNetwork([1, 0, 0], [1.5, 1.4, 0.8], np.eye(3, k=1), servers=[1, 1, 2])
    general = qt.GeneralNetwork(line, service_shapes=qt.Erlang(3, 1))
    truth = qt.simulate(general, seed=1).mean_total_response.value
    assert general.two_moment_approximation().mean_total_response == approx(truth, 0.1)
    assert line.mean_total_response > 1.3 * truth


def test_records_follow_each_customer():
    line = qt.OpenNetwork([1, 0], [2, 4], [[0, 1], [0, 0]])
    paced = qt.GeneralNetwork(line, service_shapes=qt.Deterministic(1))
    visits = qt.simulate(paced, 10_000, seed=1, warmup=0, records=True).records
    first, second = visits[visits.node == 0], visits[visits.node == 1]
    assert list(first.customer) == list(range(len(first))) and len(first) > 9_950
    assert first.departure[1:] == approx(np.maximum(first.arrival[1:], first.departure[:-1]) + 0.5)
    assert (second.arrival == first.departure[: len(second)]).all()
    assert not second.wait.any()


def test_the_seed_fixes_the_run():
    one, same, other = (qt.simulate(CLOSED, 50_000, seed).cycle_rate for seed in (1, 1, 2))
    assert one.value == same.value != other.value


def test_compare_labels_only_what_is_approximate():
    general = qt.GeneralNetwork(OPEN, service_shapes=qt.Deterministic(1))
    for model in (general, general.two_moment_approximation()):
        formulas = {row[0]: row[1] for row in qt.compare(model, seed=1).rows}
        assert "approximation" in formulas["mean_wait[0]"]
        assert "approximation" not in formulas["throughput[0]"]
    assert "approximation" not in repr(qt.compare(OPEN, seed=1))


def test_warns_and_refuses():
    with pytest.warns(UserWarning, match="too short"):
        qt.simulate(OPEN, 5, seed=1)
    with pytest.warns(UserWarning, match="heavy tail"):
        qt.simulate(qt.GeneralNetwork(OPEN, service_shapes=qt.Pareto(1.5, 1)), 1000, seed=1)
    with pytest.raises(ValueError, match="visits"):
        qt.simulate(OPEN, 10**8, records=True)
    with pytest.raises(ValueError, match="at once"):
        qt.simulate(qt.ClosedNetwork(10**9, [1, 1], visits=[1, 1]))


def test_loss_network_agrees_with_its_exact_solution():
    assert_agrees(qt.LossNetwork([2, 1, 3], [[0], [1, 2], [2, 0]], [5, 2, 4]))


def test_three_cells_agree_with_the_full_chain():
    rates, channels = [3, 1, 0.5], 4

    def moves(calls):
        def changed(steps):
            return tuple(n + steps.get(cell, 0) for cell, n in enumerate(calls))

        onward = {}
        for cell, n in enumerate(calls):
            events = [({cell: 1}, rates[cell] * (n < channels - 1)), ({cell: -1}, n)]
            for other in {0, 1, 2} - {cell}:
                events.append(({cell: -1, other: int(calls[other] < channels)}, 2 * n / 2))
            for steps, rate in events:
                if rate:
                    onward[changed(steps)] = onward.get(changed(steps), 0) + rate
        return onward

    chain = qt.CTMC.from_rule((0, 0, 0), moves)
    states, law = np.array(chain.states), chain.stationary
    attempts = states.sum(axis=1, keepdims=True) - states
    dropped = law @ (attempts * (states == channels))
    blocking = law @ (states >= channels - 1)
    city = qt.CellularNetwork(rates, 1, 2, channels, guard_channels=1, cells=3)
    run = qt.simulate(city, 500_000, seed=1)
    assert_near(run.mean_number, law @ states)
    assert_near(run.blocking, blocking)
    assert_near(run.dropping, dropped / (law @ attempts))
    assert_near(run.prob_cut_off, dropped.sum() / (rates @ (1 - blocking)))


def test_forty_nine_cells_are_close_to_their_approximation():
    city = qt.CellularNetwork([16] + [8] * 48, 1, 0.5, channels=10, guard_channels=1)
    run, guess = qt.simulate(city, 10**6, seed=1), city.fixed_point_approximation()
    for name in ("overall_blocking", "overall_dropping", "prob_cut_off", "mean_number"):
        assert getattr(guess, name) == approx(getattr(run, name).value, 0.05)
    assert run.blocking.value.argmax() == 0


@pytest.mark.parametrize("rates", [[20, 10], [10, 20], [64, 32]])
@pytest.mark.parametrize(("population", "servers"), [(2, 1), (5, 2)])
def test_arriving_as_a_service_ends_is_not_waiting(rates, population, servers):
    network = qt.ClosedNetwork(population, rates, visits=[1, 1], servers=servers)
    clockwork = qt.GeneralNetwork(network, service_shapes=qt.Deterministic(1))
    run = qt.simulate(clockwork, 200_000, seed=1, records=True)
    visits = run.records
    waited = [np.mean(visits.wait[visits.node == node] > 1e-6) for node in (0, 1)]
    assert run.prob_wait.value == approx(waited, abs=1e-4)  # a few straddle the run's ends
