"""Arrival processes, self-similar traffic and measured traces."""

from qtlib.traffic.markovian import MAP as MAP
from qtlib.traffic.markovian import MMPP as MMPP
from qtlib.traffic.process import ArrivalProcess as ArrivalProcess
