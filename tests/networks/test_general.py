import math

import numpy as np
import pytest
from pytest import approx

import qtlib as qt

LINE = qt.OpenNetwork([1, 0], [2, 2], [[0, 1], [0, 0]])


def test_exact_where_product_form_holds():
    routing = [[0.1, 0.6, 0.2], [0.3, 0.4, 0.2], [0.5, 0.1, 0.3]]
    net = qt.OpenNetwork(
        [1, 1, 2],
        [20, 9, 1],
        routing,
        [1, 3, math.inf],
        discipline=["processor-sharing", "fifo", "fifo"],
    )
    shapes = [qt.Deterministic(1), None, qt.Pareto(1.5, 1)]
    guess = qt.GeneralNetwork(net, service_shapes=shapes).two_moment_approximation()
    for name, value in guess.measures().items():
        assert value == approx(getattr(net, name))
    assert "approximation" in guess._repr_html_()


def test_one_node_with_two_classes_obeys_pollaczek_khinchine():
    net = qt.OpenNetwork([[1], [0.1]], [[4], [0.2]], [[0]], discipline="processor-sharing")
    general = qt.GeneralNetwork(net, service_shapes=qt.Erlang(2, 7), discipline="fifo")
    wait = (1 * 1.5 / 4**2 + 0.1 * 1.5 / 0.2**2) / (2 * (1 - 0.75))
    response = general.two_moment_approximation().mean_total_response
    assert response == approx([wait + 0.25, wait + 5])


def test_solves_the_three_rules():
    routing = np.array([[0.1, 0.6], [0.3, 0.2]])
    net = qt.OpenNetwork([1, 2], [4, 2], routing, servers=[1, 3])
    general = qt.GeneralNetwork(
        net,
        service_shapes=[qt.Erlang(4, 1), qt.Uniform(0, 1)],
        arrival_shapes=qt.Erlang(2, 1),
    )
    flows, rho, arrivals = net.throughput, net.utilization, np.ones(2)
    for _ in range(100):
        service = rho**2 * (np.array([1 / 4, 1 / 3]) - 1) / np.sqrt([1, 3])
        departures = 1 + (1 - rho**2) * (arrivals - 1) + service
        split = 1 + routing * (departures[:, None] - 1)
        arrivals = (net.external_rates / 2 + flows @ (routing * split)) / flows
    assert general.two_moment_approximation().arrival_scv == approx(arrivals)


def test_refuses_with_the_cause():
    closed = qt.ClosedNetwork(2, [1, 1], visits=[1, 1])
    with pytest.raises(ValueError, match="finite variance"):
        qt.GeneralNetwork(LINE, service_shapes=qt.Pareto(1.5, 1)).two_moment_approximation()
    with pytest.raises(ValueError, match="mean of each of service_shapes"):
        qt.GeneralNetwork(LINE, service_shapes=qt.Pareto(0.5, 1))
    with pytest.raises(ValueError, match="service_shapes must be a distribution"):
        qt.GeneralNetwork(LINE, service_shapes=0.5)
    with pytest.raises(ValueError, match="open networks only"):
        qt.GeneralNetwork(closed).two_moment_approximation()
    with pytest.raises(ValueError, match="no arrivals"):
        qt.GeneralNetwork(closed, arrival_shapes=qt.Exponential(1))
    with pytest.raises(ValueError, match="network must be"):
        qt.GeneralNetwork(qt.MM1(1, 2))
