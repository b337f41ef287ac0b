import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import qtlib as qt
from qtlib.display.network_diagram import draw_network

CENTRAL = np.vstack([[0.3] + [0.1] * 7, *[np.eye(8)[0]] * 7])


def drawn(network):
    ax = Figure(figsize=(8, 3.3)).subplots()
    draw_network(network, ax)
    ax.figure.draw_without_rendering()
    return ax


def test_shows_every_flow_and_shades_the_busier_node_darker():
    ax = drawn(qt.OpenNetwork([3, 0], [40, 5], [[0.3, 0.4], [1, 0]], names=["$a_$", "db"]))
    texts = sorted(text.get_text() for text in ax.texts)
    assert texts == sorted(["3", "3", "3", "4", "4", "$a_$", "db", "ρ = 0.25", "ρ = 0.80"])
    light, dark = (sum(box.get_facecolor()) for box in ax.patches)
    assert dark < light


@pytest.mark.parametrize(
    "network",
    [
        qt.OpenNetwork([1], [3], [[0.5]]),
        qt.OpenNetwork(np.eye(8)[0], [2] * 8, np.eye(8, k=1)),
        qt.OpenNetwork([1, 1, 2], [30] * 3, [[0.1, 0.6, 0.2], [0.3, 0.4, 0.2], [0.5, 0.1, 0.3]]),
        qt.OpenNetwork([[1, 0, 0], [0, 1, 0]], [9] * 3, np.zeros((3, 3))),
        qt.ClosedNetwork(9, [9] + [1] * 7, routing=CENTRAL),
        qt.ClosedNetwork(2, [1], routing=[[1]]),
        qt.ClosedNetwork(4, [1, 2, 3], visits=[1, 2, 3], servers=[math.inf, 2, 1]),
    ],
    ids=repr,
)
def test_no_label_of_a_flow_hides_another_or_a_box(network):
    ax = drawn(network)
    labels = [text for text in ax.texts if text.get_bbox_patch()]
    areas = [thing.get_window_extent() for thing in [*labels, *ax.patches]]
    assert labels and all(area.count_overlaps(areas) == 1 for area in areas)


def test_refuses_what_it_cannot_draw():
    with pytest.raises(ValueError, match="up to 12 nodes"):
        drawn(qt.ClosedNetwork(2, [1] * 13, visits=[1] * 13))
    with pytest.raises(ValueError, match="not a MM1"):
        drawn(qt.MM1(1, 2))
