"""Planning a measurement: spacing, concentration and activity (3.2, 4.2, 5.3, 6)."""

import math

from flowlab.metrology.core.criteria import RELATIVE, Criterion, assessed
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Count, NonNegative, Positive, Spec
from flowlab.metrology.tracer import conditions, isotopes
from flowlab.metrology.tracer.figures import Activities, TracerPlanResult

ONE_CHANNEL = 1.1
"""The separation that is planned for one channel, on which it must be above 1."""

WITHIN_LIMIT = Criterion(
    "concentration",
    "ISO 2975-7, 6.1.4",
    "The peak concentration as a share of the limit",
    "at most",
    1,
    RELATIVE,
    remedy="Inject less, or choose another tracer.",
)
ENOUGH = Criterion(
    "signal",
    "ISO 2975-7, 5.3",
    "The peak at the second detector as a share of the peak needed",
    "at least",
    1,
    RELATIVE,
    advisory=True,
)


class Plan(Spec):
    diameter_m: Positive
    first_detector_m: Positive
    """The distance from the point of injection."""
    detector_spacing_m: Positive | None = None
    """If it is not given, the plan takes the spacing that gives the wanted separation."""
    wanted_separation: Positive | None = None
    one_channel: bool = False
    flow_m3_s: Positive | None = None
    temperature_c: float = 20.0
    viscosity_m2_s: Positive | None = None
    isotope: isotopes.Name | None = None
    half_life_s: Positive | None = None
    activity_bq: Positive | None = None
    """The activity for one injection, as it is `elapsed_s` before its use."""
    elapsed_s: NonNegative = 0.0
    wanted_peak_bq_m3: Positive | None = None
    """What the second detector needs."""
    limit_bq_m3: Positive | None = None
    limit_at_m: Positive | None = None
    """From the injection to where the limit applies; by default the first detector."""
    injections: Count | None = None
    from_drawings: bool | None = None


def spacing(separation: float, first: float) -> float:
    """Return the distance between the detectors that gives a separation (ISO 2975-7, 4.2).

        L = 4.25 p (p + sqrt(N))

    p is the separation: the transit time divided by the time that a pulse takes to pass. N is the
    distance from the injection to the first detector. L and N are in pipe diameters. It holds for
    turbulent flow in a straight pipe. The example of 8.2 has p = 1.56 for N = 36 and L = 50:

    >>> round(spacing(1.56, 36))
    50
    """
    return 4.25 * separation * (separation + math.sqrt(first))


def separation_of(length: float, first: float) -> float:
    """Return the separation p by solving the equation of `spacing` (ISO 2975-7, 4.2).

        p = (sqrt(N + 4 L / 4.25) - sqrt(N)) / 2

    L and N are in pipe diameters, and above zero. The code uses a form that loses no digits when
    L is small. The example of 8.2:

    >>> round(separation_of(50, 36), 2)
    1.56
    """
    return 2 * length / 4.25 / (math.sqrt(first + 4 * length / 4.25) + math.sqrt(first))


def peak_per_becquerel(diameter: float, distance: float) -> float:
    """Return the peak concentration for each becquerel injected, in 1/m3 (ISO 2975-7, 5.3).

        C_m / A = 3 / (4 D^3 sqrt(N))

    D is the diameter, and N the distance from the injection divided by D. Both arguments are in m.
    It holds for a quick injection into turbulent flow in a straight pipe. In the example of 8.2,
    10 mCi give about 100 µCi/m3 at the second detector:

    >>> round(10_000 * peak_per_becquerel(2.0, 172.0), -1)
    100.0
    """
    return 3 / (4 * diameter**3 * math.sqrt(distance / diameter))


def tracer_plan(spec: Plan) -> TracerPlanResult:
    """Plan the detectors' spacing and the activity to inject (ISO 2975-7, 4.2, 5.3 and 6)."""
    diameter, first = spec.diameter_m, spec.first_detector_m / spec.diameter_m
    wanted = spec.wanted_separation or (ONE_CHANNEL if spec.one_channel else 0.5)
    needed = diameter * spacing(wanted, first)
    length = spec.detector_spacing_m or needed
    viscosity = spec.viscosity_m2_s or conditions.water_viscosity(spec.temperature_c)
    flow = spec.flow_m3_s
    velocity = flow and 4 * flow / (math.pi * diameter**2)
    separation = separation_of(length / diameter, first)
    reynolds = flow and conditions.reynolds_number(flow, diameter, viscosity)
    arrival = velocity and (spec.first_detector_m + length) / velocity
    activities = _activities(spec, spec.first_detector_m + length, arrival)
    peak, seen = activities["limited_peak_bq_m3"], activities["second_peak_decayed_bq_m3"] or 0.0
    rows = [
        conditions.reynolds(reynolds),
        conditions.separation(separation, spec.one_channel),
        WITHIN_LIMIT.judge(
            peak / spec.limit_bq_m3 if spec.limit_bq_m3 and peak is not None else None,
            "" if spec.limit_bq_m3 and peak is not None else "It needs a limit and an activity.",
        ),
    ]
    if spec.wanted_peak_bq_m3 and spec.activity_bq:
        rows.append(ENOUGH.judge(seen / spec.wanted_peak_bq_m3))
    if spec.injections:
        rows.append(conditions.INJECTIONS.judge(spec.injections))
    if spec.from_drawings is not None:
        rows.append(conditions.VOLUME_MEASURED.judge(not spec.from_drawings))
    return {
        "first_detector_diameters": first,
        "detector_spacing_m": length,
        "separation": separation,
        "wanted_separation": wanted,
        "spacing_needed_m": needed,
        "spacing_one_channel_m": diameter * spacing(1.0, first),
        "spacing_two_channels_m": diameter * spacing(0.5, first),
        "viscosity_m2_s": viscosity,
        "velocity_m_s": velocity,
        "reynolds": reynolds,
        "transit_time_s": velocity and length / velocity,
        "arrival_s": arrival,
        **activities,
        "isotopes": isotopes.table(spec.elapsed_s, arrival),
        **assessed(rows),
    }


def _activities(spec: Plan, second_m: float, arrival_s: float | None) -> Activities:
    """Return the activities and peaks. Decay in the conduit lowers only the expected signal.

    The peak that is compared with the legal limit is not lowered, to stay on the safe side.
    """
    isotope = isotopes.chosen(spec.isotope, spec.half_life_s)
    if spec.elapsed_s and not isotope:
        raise Refusal(
            "Choose the isotope or give its half-life, to compute the decay until the time of use.",
            "isotope",
        )
    stock = isotopes.remaining(spec.elapsed_s, isotope.stock_half_life_s) if isotope else 1.0
    way = isotopes.remaining(arrival_s or 0.0, isotope.half_life_s) if isotope else 1.0
    if min(stock, way) < 1e-12:
        raise Refusal("No tracer would be left. Check the half-life and the times.")
    first, second, limited = (
        peak_per_becquerel(spec.diameter_m, distance)
        for distance in (spec.first_detector_m, second_m, spec.limit_at_m or spec.first_detector_m)
    )
    needed = spec.wanted_peak_bq_m3 and spec.wanted_peak_bq_m3 / (second * way)
    injected = spec.activity_bq * stock if spec.activity_bq else needed
    return {
        "stock_left_rel": stock,
        "injected_bq": injected,
        "activity_needed_bq": needed,
        "activity_to_order_bq": injected and (needed or injected) * (spec.injections or 1) / stock,
        "activity_allowed_bq": spec.limit_bq_m3 and spec.limit_bq_m3 / limited,
        "first_peak_bq_m3": injected and injected * first,
        "second_peak_bq_m3": injected and injected * second,
        "second_peak_decayed_bq_m3": injected and injected * second * way,
        "limited_peak_bq_m3": injected and injected * limited,
    }
