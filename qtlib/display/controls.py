"""The controls of a widget: sliders for numbers, menus for anything else."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import ipywidgets
import numpy as np

from qtlib import arguments as args

Control: TypeAlias = ipywidgets.SelectionSlider | ipywidgets.ToggleButtons
LABEL_WIDTH = "190px"


def slider(label: str, values: Iterable[float], start: float | None = None) -> Control:
    """A slider that stops at each of `values`, for `explore`.

    Parameters
    ----------
    label : str
        What it sets, with the unit.
    values : list, range or array
        The stops, evenly spaced or not. Whole numbers stay whole.
    start : float, optional
        It starts at the stop nearest to this; by default at the first.

    Examples
    --------
    >>> slider("load ρ", np.arange(0.1, 0.95, 0.1), start=0.3).value
    0.3
    """
    values = list(values)
    args.finite_array("values", values)
    # Rounding turns the 0.30000000000000004 of np.arange into 0.3.
    stops = [int(v) if isinstance(v, int | np.integer) else float(f"{v:.10g}") for v in values]
    wanted = stops[0] if start is None else args.number("start", start)
    return ipywidgets.SelectionSlider(
        description=label,
        options=[(f"{stop:,}" if isinstance(stop, int) else f"{stop:g}", stop) for stop in stops],
        value=min(stops, key=lambda stop: abs(stop - wanted)),
        style={"description_width": LABEL_WIDTH},
        layout={"width": "600px", "max_width": "98%"},
    )


def menu(label: str, options: Iterable[str] | Mapping[str, Any]) -> Control:
    """A row of buttons, the first of them pressed, for `explore`.

    Parameters
    ----------
    label : str
        What it sets.
    options : list of str, or dict
        The words on the buttons, or a dict from those words to the values they stand for.

    Examples
    --------
    >>> menu("service", {"constant": 0.0, "exponential": 1.0}).value
    0.0
    """
    pairs = list(options.items() if isinstance(options, Mapping) else options)
    if not pairs:
        raise ValueError("options must not be empty")
    buttons = ipywidgets.ToggleButtons(
        description=label,
        options=pairs,
        style={"description_width": LABEL_WIDTH, "button_width": "auto"},
    )
    return buttons.add_class("widget-inline-hbox")  # the label goes where a slider's does
