"""Markov chains in discrete and continuous time."""

from qtlib.markov.birth_death import birth_death_stationary as birth_death_stationary
from qtlib.markov.continuous import CTMC as CTMC
from qtlib.markov.discrete import DTMC as DTMC
from qtlib.markov.qbd import QBD as QBD
