"""Queueing models that answer to one vocabulary, and a simulator that answers to it too.

>>> import qtlib as qt
>>> qt.MM1(arrival_rate=800, service_rate=1000).mean_response
0.005
"""

from qtlib.arguments import UnstableError as UnstableError
from qtlib.distributions import *
from qtlib.markov import *
from qtlib.networks import *
from qtlib.queues import *
from qtlib.simulation import *
from qtlib.traffic import *
