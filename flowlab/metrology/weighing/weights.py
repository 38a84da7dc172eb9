"""Standard weights, and what their errors add between two readings (ISO 9368-1, 6.1.1)."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from flowlab.metrology.core.spec import Array, Count, CoverageFactor, NonNegative, Positive, Spec


class Weights(Spec):
    """So many like weights. The figures are those of one piece."""

    name: str = ""
    nominal_kg: Positive
    count: Count = 1
    error_kg: float = 0.0
    """Conventional mass minus nominal value, where the loads were entered as nominal."""
    mpe_kg: NonNegative | None = None
    expanded_kg: NonNegative | None = None
    k: CoverageFactor = 2.0

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.mpe_kg is None and self.expanded_kg is None:
            raise ValueError("weights need mpe_kg or expanded_kg")
        return self

    @property
    def total_kg(self) -> float:
        return self.count * self.nominal_kg

    @property
    def limit_kg(self) -> float:
        """The MPE where there is one: it also holds for a weight used at its nominal value."""
        return self.mpe_kg if self.mpe_kg is not None else self.expanded_kg or 0.0

    @property
    def divisor(self) -> float:
        return math.sqrt(3) if self.mpe_kg is not None else self.k


def total_mass(weights: Sequence[Weights]) -> float:
    return sum(each.total_kg for each in weights)


def relative_error(weights: Sequence[Weights]) -> float:
    """How much heavier than nominal the stack is, as a fraction."""
    return sum(w.count * w.error_kg for w in weights) / total_mass(weights) if weights else 0.0


def stack_uncertainty(weights: Sequence[Weights], net_kg: Array) -> tuple[Array, Array]:
    """Return the limit and the standard uncertainty of the weights that span a net mass, in kg.

        limit = sum MPE_i,   u = sum MPE_i / sqrt(3)      (or U_i, and U_i / k)

    They add linearly, as weights of one set share the errors of their calibration (ISO 5168, F).
    The order of loading is not recorded, so the least accurate weights count first. Beyond
    their total mass the same weights were used again, and count again.

    >>> stack = [Weights(nominal_kg=20.0, count=10, mpe_kg=0.001)]
    >>> round(stack_uncertainty(stack, np.array([100.0]))[0].item(), 6)
    0.005
    """
    order = sorted(weights, key=lambda w: w.limit_kg / w.nominal_kg, reverse=True)
    masses = np.cumsum([0.0] + [w.total_kg for w in order])
    rounds, rest = np.divmod(net_kg, masses[-1])

    def summed(parts: list[float]) -> Array:
        running = np.cumsum([0.0, *parts])
        return rounds * running[-1] + np.interp(rest, masses, running)

    return (
        summed([w.count * w.limit_kg for w in order]),
        summed([w.count * w.limit_kg / w.divisor for w in order]),
    )
