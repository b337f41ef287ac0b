import numpy as np
import pytest
import scipy
from pytest import approx

import qtlib as qt


@pytest.mark.parametrize("cells", [7, 19, 36, 49, 61])
def test_the_map_wraps_around(cells):
    city = qt.CellularNetwork(1, 1, 1, channels=2, cells=cells)
    touching = np.zeros((cells, cells), int)
    np.put_along_axis(touching, city.neighbours, 1, axis=1)
    assert (touching == touching.T).all() and not touching.diagonal().any()
    assert (touching.sum(axis=1) == 6).all()
    distances = scipy.spatial.distance.cdist(city.positions, city.positions)
    assert touching[np.isclose(distances, 1)].all()


def test_without_handover_each_cell_is_erlang_b():
    rates = np.linspace(0, 12, 49)
    guess = qt.CellularNetwork(rates, 2, 0, 8, guard_channels=2).fixed_point_approximation()
    assert guess.blocking == approx(qt.erlang_b(rates / 2, 6), 1e-9)
    assert guess.overall_dropping == guess.prob_cut_off == 0


def test_even_load_reduces_to_one_equation():
    def excess(b):  # calls are offered at 7 + h, and h = δ E[N]
        return qt.erlang_b(7 / (1 + 2 * b), 10) - b

    guess = qt.CellularNetwork(7, 1, 2, channels=10).fixed_point_approximation()
    blocking = scipy.optimize.brentq(excess, 0, 1)
    assert [guess.overall_blocking, guess.overall_dropping] == approx([blocking] * 2, 1e-8)
    assert guess.prob_cut_off == approx(2 * blocking / (1 + 2 * blocking), 1e-8)


def test_a_hot_cell_conserves_calls_and_warms_its_neighbours():
    city = qt.CellularNetwork([20] + [5] * 48, 1, 1, channels=10, guard_channels=2)
    guess = city.fixed_point_approximation()
    completed = city.arrival_rates @ (1 - guess.blocking) * (1 - guess.prob_cut_off)
    assert completed == approx(guess.mean_number.sum(), 1e-9)
    assert guess.blocking[0] > guess.blocking[1] > guess.blocking[48]
    with pytest.raises(RuntimeError, match="did not converge"):
        city.fixed_point_approximation(max_iterations=2)


@pytest.mark.parametrize(
    "change",
    [
        {"cells": 50},
        {"cells": 10**9},
        {"guard_channels": 5},
        {"arrival_rates": [1, 2]},
        {"arrival_rates": 0},
        {"handover_rate": -1},
    ],
)
def test_refuses_with_the_cause(change):
    good = {"arrival_rates": 1, "service_rate": 1, "handover_rate": 1, "channels": 5}
    with pytest.raises(ValueError, match=next(iter(change))):
        qt.CellularNetwork(**good | change)
