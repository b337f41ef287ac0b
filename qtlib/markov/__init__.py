"""Markov chains in discrete and continuous time."""

from qtlib.markov.birth_death import birth_death_stationary
from qtlib.markov.continuous import CTMC
from qtlib.markov.discrete import DTMC
from qtlib.markov.qbd import QBD

__all__ = ["CTMC", "DTMC", "QBD", "birth_death_stationary"]
