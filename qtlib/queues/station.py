"""What every single station has in common: Little's law ties its numbers to its times."""

from abc import ABC, abstractmethod
from typing import Any

from qtlib.measures import Model


class Station(Model, ABC):
    """A single station in steady state.

    A model supplies its throughput and its mean times. The mean numbers follow. With
    several classes of customer, a measure may be an array with one entry a class.
    """

    @property
    @abstractmethod
    def throughput(self) -> Any:
        """Customers served per unit of time."""

    @property
    @abstractmethod
    def mean_wait(self) -> Any:
        """Mean time that an admitted customer spends waiting."""

    @property
    @abstractmethod
    def mean_response(self) -> Any:
        """Mean time that an admitted customer spends in the system."""

    @property
    def mean_number(self) -> Any:
        """Mean number in the system: throughput times mean response (Little's law)."""
        return self.throughput * self.mean_response

    @property
    def mean_queue_length(self) -> Any:
        """Mean number waiting: throughput times mean wait (Little's law)."""
        return self.throughput * self.mean_wait


class LosslessStation(Station):
    """A station that serves everyone who comes, at the rate `arrival_rate`."""

    arrival_rate: float

    @property
    def throughput(self) -> float:
        """Customers served per unit of time: λ, since nobody is lost."""
        return self.arrival_rate

    @property
    def blocking(self) -> float:
        """Share of arrivals that are lost: 0, since the buffer has no limit."""
        return 0.0
