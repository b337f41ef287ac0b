"""Where the boxes, arrows and labels of a network diagram go.

Points of the plane are complex numbers. The boxes are tried in columns and in a ring. Each
arrow takes the least crowded of a few curves, and the tidier picture wins.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

Link = tuple[int | None, int | None]  # from, to; None is the outside world

BOX = 0.44 + 0.28j  # from the centre of a box to its corner
STEP = 1.7 + 0.9j  # from one column, or row, to the next
ALONG = np.linspace(0, 1, 80)
COMPASS = np.exp(2j * np.pi * np.array([0, 2, 6, 1, 7, 3, 5, 4]) / 8)  # east first, west last


class Layout(NamedTuple):
    """The centre of each box, and the curve and the label's place of each link."""

    untidiness: float
    places: Any
    curves: dict[Link, Any]
    labels: dict[Link, complex]


@lru_cache(maxsize=32)  # a slider changes the numbers, but seldom the links
def lay_out(nodes: int, links: tuple[Link, ...]) -> Layout:
    """Return the tidiest layout."""
    inner = [(i, j) for i, j in links if i is not None and j is not None and i != j]
    entries = [j for i, j in links if i is None and j is not None]
    order, depth = _depths(nodes, inner, entries)
    columns = _route(_columns(order, depth), links)
    if nodes < 3:
        return columns
    degrees = np.bincount(np.ravel(inner).astype(int), minlength=nodes)
    hub = degrees.argmax() if nodes > 4 and degrees.max() > nodes else None
    ring = _route(_ring([node for node in order if node != hub], nodes), links)
    # Left to right reads best, so the ring must win clearly, unless the network is one.
    return ring if ring.untidiness + 3 * bool(entries) < columns.untidiness else columns


def _depths(nodes: int, links: list[tuple[int, int]], entries: list[int]) -> tuple[list, list]:
    """Order the nodes downstream, and find the longest forward path to each."""
    finished: list[int] = []
    seen = set()

    def visit(node: int) -> None:
        if node not in seen:
            seen.add(node)
            for start, end in links:
                if start == node:
                    visit(end)
            finished.append(node)

    for node in [*entries, *range(nodes)]:
        visit(node)
    depth = [0] * nodes
    for node in reversed(finished):
        for start, end in links:
            if start == node and finished.index(end) < finished.index(node):
                depth[end] = max(depth[end], depth[node] + 1)
    return sorted(range(nodes), key=depth.__getitem__), depth


def _columns(order: list[int], depth: list[int]) -> Any:
    places = np.zeros(len(order), complex)
    for level in set(depth):
        column = [node for node in order if depth[node] == level]
        heights = (len(column) - 1) / 2 - np.arange(len(column))
        places[column] = level * STEP.real + 1j * STEP.imag * heights
    return places


def _ring(members: list[int], nodes: int) -> Any:
    """Put the members clockwise on an ellipse, and any other node at its centre."""
    turn = -np.exp(-2j * np.pi * np.arange(len(members)) / len(members))
    radius = max(0.18 * len(members), 0.85 if len(members) == nodes else 1.45)
    places = np.zeros(nodes, complex)
    places[members] = radius * (2.1 * turn.real + 1j * turn.imag)
    return places


def _within(offsets: Any, corner: complex) -> Any:
    return (abs(offsets.real) < corner.real) & (abs(offsets.imag) < corner.imag)


def _rim(direction: Any) -> Any:
    return direction / np.maximum(abs(direction.real) / BOX.real, abs(direction.imag) / BOX.imag)


def _bezier(a: Any, b: Any, c: Any, d: Any) -> Any:
    t, s = ALONG, 1 - ALONG
    controls = np.column_stack(np.broadcast_arrays(a, b, c, d))
    return controls @ np.array([s**3, 3 * s * s * t, 3 * s * t * t, t**3])


def _candidates(link: Link, places: Any, two_way: bool) -> Any:
    """Curves that a link might follow, one a row, the most natural first."""
    start, end = link
    if start is None or end is None:
        outward = COMPASS if end is None else -COMPASS
        rim = places[start if end is None else end] + _rim(outward)
        curves = rim[:, None] + 0.6 * np.outer(outward, ALONG)
        return curves if end is None else curves[:, ::-1]
    a, d = places[start], places[end]
    if start == end:
        side = COMPASS[[1, 2, 0, 7, 3, 4, 5, 6]]
        foot = a + 0.75 * _rim(side)
        return _bezier(foot, foot + side * (0.62 + 0.45j), foot + side * (0.62 - 0.45j), foot)
    bends = np.array([0, 0.25, -0.25, 0.55, -0.55, 0.9, -0.9, 1.3, -1.3, 1.8, -1.8, 2.5, -2.5])
    bends = bends[1:] if two_way else bends
    aside = 1j * (d - a) / abs(d - a) * bends
    inset = (d - a) * np.where(abs(bends) > 0.6, 0.08, 0.25)  # wide arcs leave steeply
    return _bezier(a, a + inset + aside, d - inset + aside, d)


def _trimmed(curve: Any, ends: Any) -> Any:
    """Keep the part outside the link's own boxes, in steps of about equal length."""
    outside = curve[~_within(curve[:, None] - ends, BOX + 0.01 + 0.01j).any(axis=1)]
    distance = np.concatenate([[0], abs(np.diff(outside)).cumsum()])
    steps = np.linspace(0, distance[-1], max(15, int(distance[-1] / 0.06)))
    return np.interp(steps, distance, outside)


def _route(places: Any, links: tuple[Link, ...]) -> Layout:
    def rank(link: Link) -> float:  # short links choose first, stubs and loops last
        i, j = link
        return 999 if i is None or j is None else abs(places[i] - places[j]) or 1000

    curves, taken, total = {}, np.zeros(0, complex), 0.0
    for link in sorted(links, key=rank):
        own = [node for node in link if node is not None]
        options = _candidates(link, places, link[::-1] in links)
        sample, room = options[:, ::2], 0.13
        if None in link:  # a stub needs room for its label too
            rim = options[:, [-1 if link[0] is None else 0]]
            sample, room = rim + 1.6 * (sample - rim), 0.2
        in_box = _within(sample[..., None] - places, BOX + 0.08 + 0.08j)
        visible = ~in_box[..., own].any(axis=2)
        crowded = (abs(sample[..., None] - taken) < room).any(axis=2)
        length = abs(np.gradient(sample, axis=1)) * visible
        costs = (length * (0.3 + 40 * in_box.any(axis=2) + 4 * crowded)).sum(axis=1)
        costs += 0.06 * np.arange(len(costs))
        curves[link] = _trimmed(options[costs.argmin()], places[own])
        taken, total = np.concatenate([taken, curves[link][::2]]), total + costs.min()
    labels, clashes = _label_places(places, curves)
    points = np.concatenate([places, taken])
    size = max(np.ptp(points.real) / 2.4, np.ptp(points.imag))  # figures are wide
    return Layout(total + clashes + 0.7 * size, places, curves, labels)


def _label_places(places: Any, curves: dict[Link, Any]) -> tuple[dict[Link, complex], float]:
    """Put each label on its curve where it hides least, or at the far end of a stub."""
    labels: dict[Link, complex] = {}
    total = 0.0
    # Stubs and loops have the least choice, so they go first.
    for link in sorted(curves, key=lambda link: (None not in link, link[0] != link[1])):
        curve = curves[link]
        if None in link:
            tip, inner = curve[[0, 1] if link[0] is None else [-1, -2]]
            labels[link] = tip + 0.42 * _rim(tip - inner)
            continue
        shares = np.array([0.47, 0.4, 0.55, 0.32, 0.63, 0.25, 0.72, 0.17, 0.8])
        spots = curve[(shares * len(curve)).astype(int), None]
        others = np.concatenate([curve[-2:], *(c for c in curves.values() if c is not curve)])
        costs = (
            0.15 * _within(spots - others, 0.2 + 0.11j).sum(axis=1)
            + 3 * _within(spots - list(labels.values()), 0.48 + 0.22j).sum(axis=1)
            + 2 * _within(spots - places, BOX + 0.18 + 0.09j).sum(axis=1)
            + 0.01 * np.arange(len(spots))
        )
        labels[link], total = spots[costs.argmin(), 0], total + costs.min()
    return labels, total
