"""Queueing models that answer to one vocabulary, and a simulator that answers to it too.

>>> import qtlib as qt
>>> qt.MM1(arrival_rate=800, service_rate=1000).mean_response
0.005
"""

import importlib as _importlib
import typing as _typing

from qtlib.arguments import UnstableError
from qtlib.distributions import (
    Deterministic,
    Distribution,
    Empirical,
    Erlang,
    Exponential,
    FitQuality,
    HyperExponential,
    HypoExponential,
    Lomax,
    Mixture,
    Pareto,
    PhaseType,
    Uniform,
    fit_moments,
    fit_tail,
)
from qtlib.markov import CTMC, DTMC, QBD, birth_death_stationary
from qtlib.networks import CellularNetwork, ClosedNetwork, GeneralNetwork, LossNetwork, OpenNetwork
from qtlib.queues import (
    GM1,
    GM1K,
    MG1,
    MG1K,
    MM1,
    RED,
    DiscriminatorySharing,
    ErlangA,
    FiniteSourceQueue,
    FluidQueue,
    GGcApproximation,
    LeakyBucket,
    MDc,
    MG1Priority,
    MG1Setup,
    MG1Vacations,
    MMc,
    MMcK,
    MMcOrder,
    MultiServiceLoss,
    PhaseTypeQueue,
    ProcessorSharing,
    Queue,
    ShortestFirst,
    SlottedQueue,
    StateDependentQueue,
    Threshold,
    TokenBucket,
    engset,
    engset_from_offered,
    engset_load,
    engset_servers,
    equivalent_group,
    equivalent_random,
    erlang_b,
    erlang_b_load,
    erlang_b_servers,
    erlang_c,
    erlang_c_load,
    erlang_c_servers,
    hayward,
    kaufman_roberts,
    overflow_moments,
)
from qtlib.simulation import Estimate, SimulationWarning, compare, police, shape, simulate
from qtlib.traffic import (
    EAR1,
    MAP,
    MMPP,
    ArrivalProcess,
    Batches,
    ar1,
    autocorrelation,
    count_arrivals,
    fgn,
    hurst,
    pareto_bursts,
    read_trace,
    superpose,
)

__all__ = [
    "ArrivalProcess",
    "Batches",
    "CTMC",
    "CellularNetwork",
    "ClosedNetwork",
    "DTMC",
    "Deterministic",
    "DiscriminatorySharing",
    "Distribution",
    "EAR1",
    "Empirical",
    "Erlang",
    "ErlangA",
    "Estimate",
    "Exponential",
    "FiniteSourceQueue",
    "FitQuality",
    "FluidQueue",
    "GGcApproximation",
    "GM1",
    "GM1K",
    "GeneralNetwork",
    "HyperExponential",
    "HypoExponential",
    "LeakyBucket",
    "Lomax",
    "LossNetwork",
    "MAP",
    "MDc",
    "MG1",
    "MG1K",
    "MG1Priority",
    "MG1Setup",
    "MG1Vacations",
    "MM1",
    "MMPP",
    "MMc",
    "MMcK",
    "MMcOrder",
    "Mixture",
    "MultiServiceLoss",
    "OpenNetwork",
    "Pareto",
    "PhaseType",
    "PhaseTypeQueue",
    "ProcessorSharing",
    "QBD",
    "Queue",
    "RED",
    "ShortestFirst",
    "SimulationWarning",
    "SlottedQueue",
    "StateDependentQueue",
    "Threshold",
    "TokenBucket",
    "Uniform",
    "UnstableError",
    "ar1",
    "autocorrelation",
    "birth_death_stationary",
    "check",
    "compare",
    "count_arrivals",
    "draw",
    "engset",
    "engset_from_offered",
    "engset_load",
    "engset_servers",
    "equivalent_group",
    "equivalent_random",
    "erlang_b",
    "erlang_b_load",
    "erlang_b_servers",
    "erlang_c",
    "erlang_c_load",
    "erlang_c_servers",
    "explore",
    "fgn",
    "fit_moments",
    "fit_tail",
    "given",
    "hayward",
    "hint",
    "hurst",
    "kaufman_roberts",
    "menu",
    "overflow_moments",
    "pareto_bursts",
    "plot_hurst",
    "police",
    "read_trace",
    "score",
    "shape",
    "show",
    "simulate",
    "slider",
    "superpose",
    "use_style",
]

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

if _typing.TYPE_CHECKING:
    from qtlib.display.controls import menu, slider
    from qtlib.display.diagrams import draw
    from qtlib.display.explorer import explore
    from qtlib.display.hurst_plots import plot_hurst
    from qtlib.display.pictures import show
    from qtlib.display.style import use_style
    from qtlib.practice.session import check, given, hint, score
else:

    def __getattr__(name: str) -> object:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module 'qtlib' has no attribute {name!r}")
        return getattr(_importlib.import_module(f"qtlib.{_ON_FIRST_USE[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
