"""Single stations, one family a file."""

from qtlib.queues.admission import RED, LeakyBucket, Threshold, TokenBucket
from qtlib.queues.engset_loss import engset, engset_from_offered, engset_load, engset_servers
from qtlib.queues.erlang import (
    erlang_b,
    erlang_b_load,
    erlang_b_servers,
    erlang_c,
    erlang_c_load,
    erlang_c_servers,
)
from qtlib.queues.erlang_a import ErlangA
from qtlib.queues.finite_source import FiniteSourceQueue
from qtlib.queues.fluid import FluidQueue
from qtlib.queues.ggc import GGcApproximation
from qtlib.queues.gm1 import GM1
from qtlib.queues.gm1k import GM1K
from qtlib.queues.mdc import MDc
from qtlib.queues.mg1 import MG1
from qtlib.queues.mg1k import MG1K
from qtlib.queues.mm1 import MM1
from qtlib.queues.mmc import MMc
from qtlib.queues.mmck import MMcK
from qtlib.queues.multi_service import MultiServiceLoss, kaufman_roberts
from qtlib.queues.overflow import equivalent_group, equivalent_random, hayward, overflow_moments
from qtlib.queues.phase_type import PhaseTypeQueue
from qtlib.queues.priority import MG1Priority
from qtlib.queues.queue import Queue
from qtlib.queues.service_order import MMcOrder
from qtlib.queues.sharing import DiscriminatorySharing, ProcessorSharing
from qtlib.queues.shortest_first import ShortestFirst
from qtlib.queues.slotted import SlottedQueue
from qtlib.queues.state_dependent import StateDependentQueue
from qtlib.queues.vacations import MG1Setup, MG1Vacations

__all__ = [
    "DiscriminatorySharing",
    "ErlangA",
    "FiniteSourceQueue",
    "FluidQueue",
    "GGcApproximation",
    "GM1",
    "GM1K",
    "LeakyBucket",
    "MDc",
    "MG1",
    "MG1K",
    "MG1Priority",
    "MG1Setup",
    "MG1Vacations",
    "MM1",
    "MMc",
    "MMcK",
    "MMcOrder",
    "MultiServiceLoss",
    "PhaseTypeQueue",
    "ProcessorSharing",
    "Queue",
    "RED",
    "ShortestFirst",
    "SlottedQueue",
    "StateDependentQueue",
    "Threshold",
    "TokenBucket",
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
    "hayward",
    "kaufman_roberts",
    "overflow_moments",
]
