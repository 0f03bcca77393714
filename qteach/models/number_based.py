"""The measures that follow from the distribution of the number of jobs and from Little's law."""

from abc import abstractmethod
from functools import cached_property

from qteach.markov.discrete import Discrete
from qteach.models.base import Model


class NumberBased(Model):
    """A model that knows how many jobs it holds, and how many get in."""

    @cached_property
    @abstractmethod
    def number(self) -> Discrete:
        """The distribution of the number of jobs in the system, at a random moment."""

    @property
    @abstractmethod
    def throughput(self) -> float:
        """The rate at which jobs get in, and so the rate at which they leave."""

    @property
    def prob_empty(self) -> float:
        """p₀: the share of time with no job in the system."""
        return float(self.number.head[0])

    @property
    def mean_number(self) -> float:
        """L = Σ n pₙ."""
        return self.number.mean()

    @property
    def mean_sojourn(self) -> float:
        """W, by Little's law with the rate of the jobs that get in."""
        return self.mean_number / self.throughput
