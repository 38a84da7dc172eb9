"""A flowmeter's result at one flow, and its four uncertainties (ISO 5168, annex H)."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from flowlab.metrology.coverage import P_EXPANDED, student
from flowlab.metrology.spec import CoverageFactor, NonNegative, Positive, Result, Spec
from flowlab.metrology.statistics import MAX_READINGS, Deviation, mean_and_std

_SOME = Field(min_length=1, max_length=MAX_READINGS)


class MeterPoint(Spec):
    errors_rel: Annotated[list[float], _SOME] | None = None
    k_factors: Annotated[list[Positive], _SOME] | None = None
    rig_expanded_rel: NonNegative
    """With repeats the rig's systematic part, as their scatter holds the rest (H.2)."""
    rig_k: CoverageFactor = 2.0
    reading_u_rel: NonNegative = 0.0
    """Standard uncertainty of reading the meter, its resolution above all."""
    pooled: Deviation | None = None
    """The relative scatter from other work, for a single run (D.6)."""
    cmc_rel: NonNegative = 0.0

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.errors_rel is None) == (self.k_factors is None):
            raise ValueError("give either errors_rel or k_factors")
        return self


def meter_point(point: MeterPoint) -> Result:
    """The mean error or K-factor, with U_AS, U_AM, U_CS and U_CM (H.1 to H.10).

    Those of an error are differences of errors, and those of a K-factor are relative to it.
    """
    values = point.errors_rel or point.k_factors or []
    n, mean, std, dof = len(values), values[0], None, None
    if n > 1:
        mean, scatter = mean_and_std(values)
        std, dof = scatter / mean if point.k_factors else scatter, float(n - 1)
    elif point.pooled:
        std, dof = point.pooled.std, point.pooled.dof
    k = student(dof, P_EXPANDED).item() if dof else None
    result: Result = {"n": n, "mean": mean, "std_rel": std, "dof": dof, "k": k}
    for name, count in (("single", 1), ("mean", n)):
        u = (std or 0.0) / math.sqrt(count)
        result[f"type_a_{name}_rel"] = k and k * u
        result |= _combined(point, name, u, k or 0.0)
    return result | {
        "repeatability": "measured" if n > 1 else "pooled" if point.pooled else "not-included",
        "rig_expanded_rel": point.rig_expanded_rel,
        "reading_expanded_rel": 2 * point.reading_u_rel,
    }


def _combined(point: MeterPoint, name: str, u: float, k: float) -> Result:
    """Annex H adds expanded uncertainties, so the coverage factor of their sum is U over u_c."""
    terms = [u, point.rig_expanded_rel / point.rig_k, point.reading_u_rel]
    expanded = math.hypot(k * u, point.rig_expanded_rel, 2 * point.reading_u_rel)
    floored = expanded < point.cmc_rel
    return {
        f"combined_{name}_rel": max(expanded, point.cmc_rel),
        f"combined_{name}_k": 2.0 if floored or not expanded else expanded / math.hypot(*terms),
        f"combined_{name}_is_cmc": floored,
    }
