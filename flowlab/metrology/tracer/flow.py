"""The measuring section's volume, and the mean flow with its uncertainty (5.8, 8.3 to 8.5)."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import Criterion, assessed
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import NonNegative, Positive, Spec, array
from flowlab.metrology.tracer import conditions
from flowlab.metrology.tracer.figures import MeterComparison, SectionVolume, TracerFlowResult

Share = Annotated[float, Field(ge=0, lt=1)]

COMPLETE = Criterion(
    "uncertainty",
    "ISO 2975-7, 7",
    "The uncertainties of volume, timer and scatter are known",
    failure="A part of the uncertainty is not known, so the stated uncertainty is too low.",
)


class Section(Spec):
    """A diameter, or repeated ones, with the length; or the volume itself. Limits are at 95 %."""

    diameter_m: Positive | None = None
    diameters_m: Annotated[list[Positive], Field(min_length=2, max_length=10_000)] | None = None
    diameter_expanded_m: NonNegative | None = None
    """The uncertainty of `diameter_m`. With `diameters_m`, it is the gauge's uncertainty alone."""
    length_m: Positive | None = None
    length_expanded_m: NonNegative | None = None
    volume_m3: Positive | None = None
    volume_expanded_m3: NonNegative | None = None
    from_drawings: bool = False


class Circumstances(Section):
    timer_rel: Share | None = None
    other_rel: Share = 0.0
    """What the lab allows for mixing, detectors and delays (7.2 to 7.6)."""
    temperature_c: float | None = None
    viscosity_m2_s: Positive | None = None
    meter_flow_m3_s: NonNegative | None = None
    meter_expanded_rel: Share | None = None


class Flow(Circumstances):
    transit_times_s: Annotated[list[Positive], Field(max_length=10_000)]


def section_volume(spec: Section) -> SectionVolume:
    """Return the volume of the measuring section, with its uncertainty (ISO 2975-7, 8.3).

        V = pi D^2 L / 4        E_V = sqrt((2 e_D / D)^2 + (e_L / L)^2)

    D is the diameter and L the length, in m, and e their uncertainties at 95 %. V is in m3, and
    E_V is relative. D must be from 0.1 mm to 100 m. The standard's example has 322.7 m3, to 0.22 %:

    >>> section = Section(
    ...     diameter_m=2.025, diameter_expanded_m=0.002, length_m=100.2, length_expanded_m=0.1
    ... )
    >>> result = section_volume(section)
    >>> round(result["volume_m3"], 1), round(100 * result["volume_rel"], 2)
    (322.7, 0.22)
    """
    if spec.diameter_m and spec.diameters_m:
        raise Refusal("Give one diameter or several measurements of it, not both.", "diameters_m")
    diameter, expanded = spec.diameter_m, spec.diameter_expanded_m
    if not all(1e-4 <= each <= 100 for each in spec.diameters_m or [diameter or 1.0]):
        raise Refusal("A diameter must be from 0.1 mm to 100 m. Check its unit.", "diameter_m")
    if readings := spec.diameters_m:
        diameter = float(np.mean(readings))
        expanded = math.hypot(expanded or 0.0, limit_of_mean(readings))
    if spec.volume_m3:
        if diameter and spec.length_m:
            raise Refusal("Give the volume, or the diameter and the length, not both.", "volume_m3")
        volume, parts = spec.volume_m3, [("volume_m3", spec.volume_expanded_m3, spec.volume_m3, 1)]
    elif diameter and spec.length_m:
        if spec.volume_expanded_m3 is not None:
            raise Refusal(
                "Give this uncertainty only with a volume that was measured directly.",
                "volume_expanded_m3",
            )
        volume = math.pi * diameter**2 * spec.length_m / 4
        parts = [
            ("diameter_m", expanded, diameter, 2),
            ("length_m", spec.length_expanded_m, spec.length_m, 1),
        ]
    else:
        raise Refusal(
            "The volume needs the diameter and the length, unless it was measured directly.",
            "length_m" if diameter else "diameter_m",
        )
    for key, limit, value, _ in parts:
        if limit and limit >= value:
            name = key.partition("_")[0]
            raise Refusal(f"The {name}'s uncertainty is as large as the {name}. Check both.", key)
    relative = math.hypot(*(power * (limit or 0.0) / value for _, limit, value, power in parts))
    return {
        "diameter_m": diameter,
        "diameter_expanded_m": expanded,
        "volume_m3": volume,
        "volume_rel": relative,
        "volume_expanded_m3": relative * volume,
        "volume_complete": all(limit is not None for _, limit, _, _ in parts),
    }


def limit_of_mean(values: list[float]) -> float:
    """Return the random uncertainty of a mean at 95 % (ISO 2975-7, 8.5).

        e = t s / sqrt(n)

    s is the standard deviation of the n values, in their unit, and t is Student's factor for
    n - 1 degrees of freedom. n must be at least 2. Here s / sqrt(n) is 1, so e is the table's t:

    >>> round(limit_of_mean([9.0, 11.0]), 2)
    12.71
    """
    return float(student(len(values) - 1).item() * np.std(values, ddof=1) / len(values) ** 0.5)


def tracer_flow(spec: Flow) -> TracerFlowResult:
    """Return the mean flow from two or more transit times. `mean_flow` gives the equations."""
    if len(spec.transit_times_s) < 2:
        raise Refusal(
            "The scatter needs the transit times of at least two injections.", "transit_times_s"
        )
    return mean_flow(spec, spec.transit_times_s)


def mean_flow(spec: Circumstances, times: list[float]) -> TracerFlowResult:
    """Return the mean flow with its uncertainty at 95 % (ISO 2975-7, 8.4 and 8.5).

        q = mean(V / t_i)        E = sqrt(E_V^2 + E_timer^2 + E_other^2 + E_R^2)

    V is the volume in m3, t_i are the transit times in s, and q is in m3/s. The E are relative,
    and E_R is `limit_of_mean` of the flows, divided by q. E needs two times, and q one: a figure
    that cannot be found is None. Note that q is not V divided by the mean time, which is 2.22 here:

    >>> mean_flow(Circumstances(volume_m3=100), [40.0, 50.0])["volume_flow_m3_s"]
    2.25
    """
    result = section_volume(spec)
    flows = (result["volume_m3"] / array(times)).tolist()
    mean = float(np.mean(flows)) if flows else None
    random = limit_of_mean(flows) / mean if mean and len(flows) > 1 else None
    systematic = math.hypot(result["volume_rel"], spec.timer_rel or 0.0, spec.other_rel)
    combined = None if random is None else math.hypot(systematic, random)
    viscosity = spec.viscosity_m2_s or conditions.water_viscosity(
        20.0 if spec.temperature_c is None else spec.temperature_c
    )
    diameter = result["diameter_m"]
    if not diameter and spec.length_m:
        diameter = math.sqrt(4 * result["volume_m3"] / (math.pi * spec.length_m))
    reynolds = mean and diameter and conditions.reynolds_number(mean, diameter, viscosity)
    known = {
        "volume": result["volume_complete"],
        "timer": spec.timer_rel is not None,
        "scatter": random is not None,
    }
    lacking = [name for name, there in known.items() if not there]
    rows = [
        conditions.reynolds(reynolds),
        conditions.INJECTIONS.judge(len(flows)),
        conditions.VOLUME_MEASURED.judge(not spec.from_drawings),
        COMPLETE.judge(None, f"Not known: {', '.join(lacking)}.") if lacking else COMPLETE.judge(1),
    ]
    return {
        **result,
        **assessed(rows),
        "n": len(flows),
        "flows_m3_s": flows,
        "volume_flow_m3_s": mean,
        "std_m3_s": None if random is None else float(np.std(flows, ddof=1)),
        "student_t": None if random is None else student(len(flows) - 1).item(),
        "random_rel": random,
        "timer_rel": spec.timer_rel,
        "other_rel": spec.other_rel,
        "systematic_rel": systematic,
        "combined_rel": combined,
        "expanded_m3_s": None if combined is None or mean is None else combined * mean,
        "complete": not lacking,
        "reynolds": reynolds,
        "meter": _meter_comparison(spec, mean, combined),
    }


def _meter_comparison(
    spec: Circumstances, flow: float | None, combined: float | None
) -> MeterComparison | None:
    """Compare the installed meter's reading q_m with the flow q.

        error = (q_m - q) / q        E_n = (q_m - q) / sqrt(U_q^2 + U_m^2)

    The flows and their uncertainties U are in m3/s. The two agree if E_n is between -1 and 1.
    """
    reading = spec.meter_flow_m3_s
    if reading is None or flow is None:
        return None
    both = None
    if combined is not None:
        both = math.hypot(combined * flow, (spec.meter_expanded_rel or 0.0) * reading)
    return {
        "flow_m3_s": reading,
        "error_rel": (reading - flow) / flow,
        "error_expanded_rel": None if combined is None else combined * reading / flow,
        "en": (reading - flow) / both if both else None,
        "agrees": abs(reading - flow) < both if both else None,
    }
