"""Run inside a lesson's kernel, after its last cell: push every control to both ends."""

import gc
import warnings

import numpy as np

from qtlib.display.board import Board
from qtlib.display.explorer import Explorer


def exercise_widgets(expected):
    widgets = [value for value in gc.get_objects() if type(value) is Explorer]
    assert len(widgets) == expected, f"{len(widgets)} widgets ran, of {expected} stored"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for widget in widgets:
            exercise(widget)


def exercise(widget):
    name, first = widget.draw.__name__, widget.pixels
    assert first is not None, f"{name} starts with no picture"
    start = {key: control.index for key, control in widget.controls.items()}
    last = {key: len(control.options) - 1 for key, control in widget.controls.items()}
    for key, control in widget.controls.items():
        is_menu = hasattr(control, "button_style")
        stops = range(last[key] + 1) if is_menu else (0, last[key])
        seen = [move(widget, start | {key: stop}) for stop in stops]
        assert len(set(seen)) > 1, f"{key} changes nothing in {name}"
    if len(start) > 1:
        move(widget, dict.fromkeys(start, 0))
        move(widget, last)
    move(widget, start)
    if changed_share(first, widget.pixels) > 0:
        widget.board = Board(widget.board.grid, widget.board.size)
        widget.redraw()
        if changed_share(first, widget.pixels) > 0:
            raise AssertionError(f"{name} is unseeded, or uses a name that a later cell changes")
        raise AssertionError(f"{name} leaves something behind on its axes")


def move(widget, indexes):
    """Set all the controls, with one redraw, and return what is then on show."""
    changes = [(widget.controls[k], i) for k, i in indexes.items()]
    changes = [(control, i) for control, i in changes if control.index != i]
    for control, index in changes:
        widget.redraw = lambda: None
        if control is changes[-1][0]:
            del widget.redraw
        control.index = index
    return widget.picture.value, widget.caption.value


def changed_share(first, second):
    difference = np.abs(np.asarray(first, dtype=int) - np.asarray(second, dtype=int))
    return (difference.max(axis=2) > 40).mean()
