import numpy as np
import pytest
from pytest import approx

import qtlib as qt

ROUTES = [[0], [1], [0, 1], [1, 2], [2, 0, 1]]


@pytest.mark.parametrize("scale", [1e-2, 1, 30])
def test_agrees_with_the_full_chain(scale, full_chain):
    loads, capacities = scale * np.array([1, 0.5, 2, 1.5, 0.3]), [3, 4, 2]
    net = qt.LossNetwork(loads, ROUTES, capacities)
    uses = np.array([np.isin(range(3), route) for route in ROUTES], int)

    def moves(calls):
        for route, one in enumerate(np.eye(5, dtype=int)):
            yield calls + one, loads[route] * ((calls + one) @ uses <= capacities).all()
            yield calls - one, calls[route]

    states, law = full_chain((0,) * 5, moves)
    full = states @ uses == capacities
    assert net.blocking == approx(law @ (full @ uses.T > 0), 1e-8)
    assert net.link_blocking == approx(law @ full, 1e-8)
    assert net.mean_number == approx(law @ states, 1e-8)
    assert net.utilization == approx(law @ states @ uses / capacities, 1e-8)
    assert net.overall_blocking == approx(1 - (law @ states).sum() / loads.sum(), 1e-6)


@pytest.mark.parametrize(("load", "circuits"), [(1e-3, 20), (950, 1000), (1e6, 300)])
def test_one_link_is_erlang_b(load, circuits):
    net = qt.LossNetwork([load / 4, 3 * load / 4], [[0], [0]], [circuits])
    expected = approx([qt.erlang_b(load, circuits)] * 2, rel=1e-9, abs=0)
    assert net.blocking == expected
    assert net.fixed_point_approximation().blocking == expected


def test_fixed_point_by_hand():
    # B = a/(1 + a) with a = 1 + (1 − B), so B = 2 − √2.
    guess = qt.LossNetwork([1, 1, 1], [[0], [1], [0, 1]], [1, 1]).fixed_point_approximation()
    assert guess.link_blocking == approx([2 - 2**0.5] * 2, 1e-9)
    assert "approximation" in guess._repr_html_()


def test_fixed_point_is_close_on_large_links():
    net = qt.LossNetwork([300, 320, 200], [[0], [1], [0, 1]], [480, 500])
    assert net.fixed_point_approximation().blocking == approx(net.blocking, 0.05)


def test_fixed_point_settles_on_long_overloaded_routes():
    routes = [[(start + hop) % 12 for hop in range(5)] for start in range(12)]
    net = qt.LossNetwork([30] * 12, routes, [50] * 12)
    links = net.fixed_point_approximation().link_blocking
    assert links == approx(qt.erlang_b(150 * (1 - links) ** 4, 50), 1e-8)
    with pytest.raises(RuntimeError, match="did not converge"):
        net.fixed_point_approximation(max_iterations=2)
    with pytest.raises(ValueError, match="too large.*fixed_point_approximation"):
        net.measures()
    assert "approximation" in net._repr_html_()


@pytest.mark.parametrize(
    ("loads", "routes", "capacities", "message"),
    [
        ([-1], [[0]], [1], "loads"),
        ([1, 1], [[0]], [1], "2 routes"),
        ([1], [[1]], [1], "from 0 to 0"),
        ([1], [[0, 0]], [1], "different links"),
        ([1], [[]], [1], "routes"),
        ([1], [0], [1], "routes"),
        ([1], [[0]], [1.5], "capacities"),
    ],
)
def test_refuses_with_the_cause(loads, routes, capacities, message):
    with pytest.raises(ValueError, match=message):
        qt.LossNetwork(loads, routes, capacities)
