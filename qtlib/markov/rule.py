"""From a rule that says where each state can go, to the states and moves of a chain."""

import math
import reprlib
import sys
from array import array
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import scipy

Rule = Callable[[Any], Mapping[Any, float] | Iterable[tuple[Any, float]]]

MAX_STATES = 250_000
MAX_MOVES = 5_000_000
MAX_LABEL_BYTES = 10_000
ADVICE = "If it never stops growing, give it a bound, such as a capacity"


def explore(start: Any, rule: Rule, rounding: float) -> tuple[list[Any], Any]:
    """Every state that can be reached from `start`, and the sparse matrix of moves.

    A value between −`rounding` and 0 is taken for a rounded 0.
    """
    states, index = [start], {require_label(start): 0}
    rows, columns, values, seen = array("i"), array("i"), array("d"), 0
    for row, state in enumerate(states):  # the list grows as we go
        for move in _moves(rule, state):
            target, value = _checked(state, move, rounding)
            if (seen := seen + 1) > MAX_MOVES:
                raise ValueError(f"the rule gives more than {MAX_MOVES:,} moves. {ADVICE}")
            if value <= 0:
                continue
            if target not in index:
                _require_room(len(states), target)
                index[target] = len(states)
                states.append(target)
            rows.append(row)
            columns.append(index[target])
            values.append(value)
    matrix = scipy.sparse.csr_array((values, (rows, columns)), shape=(len(states),) * 2)
    order = list(range(len(states)))
    if not isinstance(start, str):
        with suppress(TypeError):  # labels that cannot be compared stay as they came
            order = sorted(order, key=states.__getitem__)
    return [states[i] for i in order], matrix[np.array(order)][:, order]


def require_label(state: Any) -> Any:
    """Return a state's label, which must be able to serve as the key of a dict."""
    try:
        hash(state)
    except TypeError:
        raise ValueError(
            f"a state must be a number, a string or a tuple of them, not {state!r}"
        ) from None
    return state


def _moves(rule: Rule, state: Any) -> Iterable[Any]:
    moves = rule(state)
    if not isinstance(moves, Iterable):
        raise ValueError(
            f"rule({state!r}) must return a dict or yield pairs, but it returned {moves!r}"
        )
    return moves.items() if isinstance(moves, Mapping) else moves


def _checked(state: Any, move: Any, rounding: float) -> tuple[Any, float]:
    try:
        target, value = move
        valid = -rounding <= value < math.inf
    except (TypeError, ValueError):
        raise ValueError(
            f"rule({state!r}) must give pairs of a next state and a number, not {move!r}"
        ) from None
    if not valid:
        raise ValueError(
            f"rule({state!r}) gives {value} for the move to {target!r}; "
            "it must be finite and not negative"
        )
    return require_label(target), value


def _require_room(count: int, state: Any) -> None:
    if count >= MAX_STATES:
        raise ValueError(
            f"the rule reaches more than {MAX_STATES:,} states, "
            f"among them {reprlib.repr(state)}. {ADVICE}"
        )
    if sys.getsizeof(state) > MAX_LABEL_BYTES:
        raise ValueError(
            f"the rule reaches a state whose label takes more than {MAX_LABEL_BYTES:,} "
            f"bytes. {ADVICE}"
        )
