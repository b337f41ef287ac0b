"""Queueing models that answer to one vocabulary, and a simulator that answers to it too.

>>> import qtlib as qt
>>> qt.MM1(arrival_rate=800, service_rate=1000).mean_response
0.005
"""

from importlib import import_module
from typing import Any

from qtlib.arguments import UnstableError as UnstableError
from qtlib.distributions import *
from qtlib.markov import *
from qtlib.networks import *
from qtlib.queues import *
from qtlib.simulation import *
from qtlib.traffic import *

# These load matplotlib, ipywidgets or the problem bank, so they wait until they are used.
_ON_FIRST_USE = {
    "check": "practice.session",
    "draw": "display.diagrams",
    "explore": "display.explorer",
    "given": "practice.session",
    "hint": "practice.session",
    "menu": "display.controls",
    "plot_hurst": "display.hurst_plots",
    "score": "practice.session",
    "show": "display.pictures",
    "slider": "display.controls",
    "use_style": "display.style",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'qtlib' has no attribute {name!r}")
    return getattr(import_module(f"qtlib.{_ON_FIRST_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *_ON_FIRST_USE]
