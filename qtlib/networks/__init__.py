"""Open, closed and loss networks."""

from qtlib.networks.cellular import CellularNetwork
from qtlib.networks.closed import ClosedNetwork
from qtlib.networks.general import GeneralNetwork
from qtlib.networks.loss import LossNetwork
from qtlib.networks.open import OpenNetwork

__all__ = [
    "CellularNetwork",
    "ClosedNetwork",
    "GeneralNetwork",
    "LossNetwork",
    "OpenNetwork",
]
