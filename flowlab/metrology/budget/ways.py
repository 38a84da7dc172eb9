"""The ways of choosing a Monte Carlo run's trials, and all that differs between them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Literal

import numpy as np

from flowlab.metrology.budget import sobol
from flowlab.metrology.budget.tails import Tails
from flowlab.metrology.budget.trials import Moments, Plan
from flowlab.metrology.core.spec import Array

Figure = Literal["mean", "u", "low", "high"]
Errors = dict[Figure, float]


class Way(ABC):
    """A run fills its trials part by part. Each part is the same on any thread."""

    cost: float
    """The work of one trial, as a multiple of the work of a random one."""
    keeps_trials: bool
    """Whether a longer round adds to the trials of the round before it, or begins anew."""
    may_reorder: bool
    """Whether the trials may be sorted in place, or must stay in their parts."""
    error_margin: float
    """A factor on its standard errors when two runs are compared, if they are rough themselves."""

    def work(self, plan: Plan) -> float:
        """Return the work of one trial of this model."""
        return plan.cost * self.cost

    @abstractmethod
    def usable_count(self, trials: int) -> int:
        """Return how many trials are made when so many are asked for."""

    @abstractmethod
    def part_size(self, plan: Plan, trials: int) -> int:
        """Return how many of a round's trials make one part."""

    @abstractmethod
    def run(self, plan: Plan, seed: int, parts: range, trials: Array) -> dict[int, Moments]:
        """Fill these parts of `trials`, and return the moments of each."""

    @abstractmethod
    def errors(
        self,
        if_random: Errors,
        trials: Array,
        parts: Array,
        tails: Tails,
        ranks: Mapping[Figure, int],
    ) -> Errors:
        """Return the standard errors, given those that random trials would have.

        `parts` has a row of `Moments` for each part. `ranks` places the interval's ends in `tails`.
        """


class Random(Way):
    """Independent trials, in chunks that each have their own stream of random numbers."""

    cost = 1
    keeps_trials = True
    may_reorder = True
    error_margin = 1

    def usable_count(self, trials: int) -> int:
        return trials

    def part_size(self, plan: Plan, trials: int) -> int:
        return plan.chunk

    def run(self, plan: Plan, seed: int, parts: range, trials: Array) -> dict[int, Moments]:
        return plan.run(seed, parts, trials)

    def errors(
        self,
        if_random: Errors,
        trials: Array,
        parts: Array,
        tails: Tails,
        ranks: Mapping[Figure, int],
    ) -> Errors:
        return if_random


class Sobol(Way):
    """Replicates of scrambled Sobol points. The errors follow from how the replicates differ."""

    cost = 5
    keeps_trials = False  # Longer replicates gain more than further ones would.
    may_reorder = False
    error_margin = 2  # The errors come from only eight replicates.

    def usable_count(self, trials: int) -> int:
        return sobol.usable_count(trials)

    def part_size(self, plan: Plan, trials: int) -> int:
        return trials // sobol.REPLICATES

    def run(self, plan: Plan, seed: int, parts: range, trials: Array) -> dict[int, Moments]:
        return sobol.run(plan, seed, parts, trials)

    def errors(
        self,
        if_random: Errors,
        trials: Array,
        parts: Array,
        tails: Tails,
        ranks: Mapping[Figure, int],
    ) -> Errors:
        counts, means, squares, _fourths = parts.T
        if not if_random["mean"] or counts.min() <= 1:
            return if_random  # The trials do not scatter, or a replicate has too few valid ones.
        errors: Errors = {
            "mean": sobol.error_of_mean(means),
            "u": sobol.error_of_mean(np.sqrt(squares / counts)),
        }
        for end, rank in ranks.items():
            # No count is known to better than one trial, even if the replicates agree.
            in_trials = max(sobol.error_of_count(trials, tails[rank]), 1.0)
            errors[end] = if_random[end] * (in_trials / (rank_reach(rank, tails.count) / 2))
        return errors


WAYS: dict[str, Way] = {"random": Random(), "sobol": Sobol()}
"""By the value of `monte_carlo.sampling`."""


def rank_reach(rank: int, count: int) -> int:
    """Return twice the deviation of the binomial number of random trials below a quantile."""
    return math.ceil(2 * math.sqrt((rank + 1) * (1 - rank / count)))
