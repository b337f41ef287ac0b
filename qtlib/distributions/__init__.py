"""Laws of times and sizes."""

from qtlib.distributions.base import Distribution
from qtlib.distributions.bounded import Deterministic, Empirical, Uniform
from qtlib.distributions.diagnostics import FitQuality
from qtlib.distributions.exponential import (
    Erlang,
    Exponential,
    HyperExponential,
    HypoExponential,
)
from qtlib.distributions.fitting import fit_moments, fit_tail
from qtlib.distributions.from_scipy import as_distribution as as_distribution
from qtlib.distributions.mixture import Mixture
from qtlib.distributions.pareto import Lomax, Pareto
from qtlib.distributions.phase_type import PhaseType

__all__ = [
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "FitQuality",
    "HyperExponential",
    "HypoExponential",
    "Lomax",
    "Mixture",
    "Pareto",
    "PhaseType",
    "Uniform",
    "fit_moments",
    "fit_tail",
]
