"""`draw`: the diagram of a chain or a network."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from qtlib.display.state_diagram import draw_states


def draw(
    model: Any,
    ax: Axes | None = None,
    *,
    positions: Mapping[Any, tuple[float, float]] | None = None,
    shade: Mapping[Any, float] | None = None,
) -> None:
    """Draw the state diagram of a chain, or the nodes and flows of a network.

    Parameters
    ----------
    model : DTMC, CTMC, OpenNetwork, ClosedNetwork, or list of (from, to, label)
        In a list, a label is a number or text, and the state `...` stands for "and so on".
        A state diagram shows at most 60 states.
    ax : matplotlib axes, optional
        Where to draw; by default in a new figure.
    positions : dict, optional
        The (x, y) of each state. By default pairs go on a grid, a line of states in a
        row, and others in a ring.
    shade : dict, optional
        A number for each state, such as its probability. The largest is the darkest.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> draw([("idle", "busy", "λ"), ("busy", "idle", "μ")], Figure().subplots())
    """
    ax = ax or plt.subplots()[1]
    if isinstance(model, list | tuple):
        draw_states(ax, model, positions, shade)
    elif hasattr(model, "transitions"):
        draw_states(ax, model.transitions(), positions, shade, model.states)
    else:
        from qtlib.display.network_diagram import draw_network

        draw_network(model, ax)
