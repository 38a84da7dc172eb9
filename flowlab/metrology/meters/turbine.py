"""A turbine meter's K-factor against Reynolds number, and its linearity."""

import math
from typing import Annotated

from pydantic import Field

from flowlab.metrology.core.spec import NonNegative, Positive, Spec
from flowlab.metrology.meters.figures import PointResult, TurbinePoint, TurbineResult
from flowlab.metrology.meters.inputs import MeterCalibration
from flowlab.metrology.meters.reading import BodyExpansion
from flowlab.metrology.tracer.conditions import reynolds_number, water_viscosity

BODY_REFERENCE_C = 20.0


class MeasuredK(Spec):
    flow_m3_s: Positive
    k_factor: NonNegative
    """Pulses for one m³ at the meter's temperature."""
    temperature_c: float
    viscosity_m2_s: Positive | None = None
    """Kinematic. Without it the liquid is water."""


class Turbine(Spec):
    bore_m: Positive
    """At 20 °C."""
    body_expansion_per_k: BodyExpansion = 0.0
    """Linear: about 17e-6 for stainless steel."""
    points: Annotated[list[MeasuredK], Field(min_length=1, max_length=1000)]


def turbine_figures(turbine: Turbine) -> TurbineResult:
    """A turbine meter's Strouhal and Reynolds numbers, its K-factor at 20 °C, and its linearity.

        D = D_0 [1 + alpha (t - 20 °C)],   K_20 = K (D/D_0)^3
        St = (pi/4) K D^3,   Re = 4 q / (pi D nu)
        linearity = (K_max - K_min) / (K_max + K_min)

    Liquids of different viscosity share one curve of St against Re. The linearity is that of K_20.
    """
    return _figures(turbine, of_water=True)


def of_stage(case: MeterCalibration, points: list[PointResult]) -> TurbineResult | None:
    """Return the figures of a stage's points in their first direction, if the bore is given."""
    meter = case.meter
    if meter.bore_m is None:
        return None
    of_water = all(rig.liquid.kind == "water" for rig in case.rigs)
    measured = [
        MeasuredK(
            flow_m3_s=point["volume_flow_m3_s"],
            k_factor=point["k_factor"] or 0.0,
            temperature_c=point["temperature_c"],
            viscosity_m2_s=None if of_water else case.viscosity_m2_s,
        )
        for point in points
        if point["direction"] == points[0]["direction"]
    ]
    expansion = meter.body_expansion_per_k
    turbine = Turbine(bore_m=meter.bore_m, body_expansion_per_k=expansion, points=measured)
    return _figures(turbine, of_water=of_water)


def _figures(turbine: Turbine, *, of_water: bool) -> TurbineResult:
    points = []
    for point in turbine.points:
        growth = 1 + turbine.body_expansion_per_k * (point.temperature_c - BODY_REFERENCE_C)
        bore, viscosity = turbine.bore_m * growth, point.viscosity_m2_s
        if viscosity is None and of_water:
            viscosity = water_viscosity(point.temperature_c)
        points.append(
            TurbinePoint(
                flow_m3_s=point.flow_m3_s,
                temperature_c=point.temperature_c,
                viscosity_m2_s=viscosity,
                reynolds=reynolds_number(point.flow_m3_s, bore, viscosity) if viscosity else None,
                strouhal=math.pi / 4 * point.k_factor * bore**3,
                k_factor=point.k_factor,
                k_factor_at_20_c=point.k_factor * growth**3,
            )
        )
    factors = [point["k_factor_at_20_c"] for point in points]
    low, high = min(factors), max(factors)
    return {
        "points": points,
        "middle_k_factor": (low + high) / 2,
        "linearity_rel": (high - low) / (high + low) if len(points) > 1 and high else None,
    }
