"""Arrival processes, self-similar traffic and measured traces."""

from qtlib.traffic.autoregressive import EAR1, ar1
from qtlib.traffic.batches import Batches
from qtlib.traffic.estimators import hurst
from qtlib.traffic.markovian import MAP, MMPP
from qtlib.traffic.process import ArrivalProcess
from qtlib.traffic.self_similar import fgn, pareto_bursts
from qtlib.traffic.series import autocorrelation, count_arrivals
from qtlib.traffic.superposition import superpose
from qtlib.traffic.traces import read_trace

__all__ = [
    "EAR1",
    "MAP",
    "MMPP",
    "ArrivalProcess",
    "Batches",
    "ar1",
    "autocorrelation",
    "count_arrivals",
    "fgn",
    "hurst",
    "pareto_bursts",
    "read_trace",
    "superpose",
]
