"""A flowmeter's result at one flow, and its four uncertainties (ISO 5168, annex H)."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from flowlab.metrology.core.coverage import P_EXPANDED, student
from flowlab.metrology.core.spec import CoverageFactor, NonNegative, Positive, Spec
from flowlab.metrology.meters.figures import PointUncertainty
from flowlab.metrology.stats.statistics import MAX_READINGS, Deviation, mean_and_std

_SOME = Field(min_length=1, max_length=MAX_READINGS)


class MeterPoint(Spec):
    errors_rel: Annotated[list[float], _SOME] | None = None
    k_factors: Annotated[list[NonNegative], _SOME] | None = None
    rig_expanded_rel: NonNegative
    """With repeats, only what is the same in each of them, as their scatter holds the rest."""
    rig_k: CoverageFactor = 2.0
    reading_u_rel: NonNegative = 0.0
    """Standard uncertainty of reading the meter, its resolution above all."""
    pooled: Deviation | None = None
    """The relative scatter from other work, for a single run (D.6)."""
    cmc_rel: NonNegative = 0.0
    """It takes the place of the rig's U where it is the larger."""
    rig_sensitivity: Positive = 1.0
    """How far the result moves for a relative error of the reference: 1 + e for an error e."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.errors_rel is None) == (self.k_factors is None):
            raise ValueError("give either errors_rel or k_factors")
        return self


def meter_point(point: MeterPoint) -> PointUncertainty:
    """Return the mean error or K-factor with its four uncertainties (ISO 5168, H.1 to H.10).

        U_AS = k s,   U_AM = U_AS / sqrt(n),   U_C = sqrt(U_A^2 + U_rig^2 + U_reading^2)

    The n runs have the standard deviation s, and k is Student's t at 95.45 %. U_CS is for a single
    reading of the meter, and U_CM for the mean. The uncertainties of an error are differences of
    errors, and those of a K-factor are relative to it.

    >>> point = MeterPoint(errors_rel=[0.01], rig_expanded_rel=0.0003, reading_u_rel=0.0002)
    >>> round(meter_point(point)["combined_mean_rel"], 6)
    0.0005
    """
    values = point.errors_rel or point.k_factors or []
    n, mean, std, dof = len(values), values[0], None, None
    if n > 1:
        mean, scatter = mean_and_std(values)
        std, dof = scatter / mean if point.k_factors and mean else scatter, float(n - 1)
    elif point.pooled:
        std, dof = point.pooled.std, point.pooled.dof
    k = student(dof, P_EXPANDED).item() if dof else None
    u_single, u_mean = std or 0.0, (std or 0.0) / math.sqrt(n)
    single, of_mean = _combined(point, u_single, k or 0.0), _combined(point, u_mean, k or 0.0)
    return {
        "n": n,
        "mean": mean,
        "std_rel": std,
        "dof": dof,
        "k": k,
        "type_a_single_rel": k and k * u_single,
        "combined_single_rel": single[0],
        "combined_single_k": single[1],
        "combined_single_is_cmc": single[2],
        "type_a_mean_rel": k and k * u_mean,
        "combined_mean_rel": of_mean[0],
        "combined_mean_k": of_mean[1],
        "combined_mean_is_cmc": of_mean[2],
        "repeatability": "measured" if n > 1 else "pooled" if point.pooled else "not-included",
        "rig_expanded_rel": point.rig_expanded_rel,
        "reading_expanded_rel": 2 * point.reading_u_rel,
    }


def _combined(point: MeterPoint, u: float, k: float) -> tuple[float, float, bool]:
    """Annex H adds expanded uncertainties, so the coverage factor of their sum is U over u_c."""
    by_cmc = point.cmc_rel > point.rig_expanded_rel
    rig, rig_k = (point.cmc_rel, 2.0) if by_cmc else (point.rig_expanded_rel, point.rig_k)
    rig *= point.rig_sensitivity
    expanded = math.hypot(k * u, rig, 2 * point.reading_u_rel)
    factor = expanded / math.hypot(u, rig / rig_k, point.reading_u_rel) if expanded else 2.0
    return expanded, factor, by_cmc
