"""The conditions of clauses 3 to 5, for a plan and for a measurement alike."""

import math

from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.properties.water import KELVIN, water_density


def _criterion(
    key: str, clause: str, requirement: str, *more: object, **named: object
) -> Criterion:
    return Criterion(key, f"ISO 2975-7, {clause}", requirement, *more, **named)  # type: ignore[arg-type]


SECTION_CHECKS = (
    _criterion("mixed", "4.1", "The tracer is mixed well enough for the kind of detector"),
    _criterion(
        "clear_approach",
        "4.1",
        "No valve or header lies between injection and first detector",
        advisory=True,
    ),
    _criterion("uniform", "4.3", "The measuring section is straight and of one cross-section"),
    _criterion("no_dead_water", "4.3", "It has no fittings or pockets that hold water back"),
    _criterion("tight", "4.4", "It has no branches and no leaks"),
)
PROCEDURE_CHECKS = (
    _criterion("tracer_fit", "3.1", "The tracer suits the water and the conduit"),
    _criterion("regulations", "5.1", "The tracer was handled as the law requires"),
    _criterion(
        "symmetric",
        "5.2",
        "The injection is symmetric, and simultaneous at all its points",
        advisory=True,
    ),
    _criterion("homogeneous", "5.3", "The injected solution was uniform"),
    _criterion("linear", "5.3", "The detectors stayed within their linear range"),
    _criterion("rapid", "5.4", "Each injection was quick and left no trail"),
    _criterion("alike", "5.5", "Both sections have like detectors, placed alike", advisory=True),
    _criterion("response", "5.5", "The detectors' response times differ negligibly"),
    _criterion("background", "5.5", "The background was measured without tracer"),
)

INJECTIONS = _criterion(
    "injections", "5.6", "The number of injections", "at least", 5, advisory=True
)
VOLUME_MEASURED = _criterion(
    "volume-measured", "5.8", "The volume was measured, not taken from drawings"
)
PULSES_SOUND = _criterion("pulses-sound", "5.7", "Every pulse is fit for use", advisory=True)
PULSES_SINGLE = _criterion(
    "pulses-single", "5.7", "Every pulse that counts is single and unsaturated"
)
PULSES_CLEAN = _criterion("pulses-clean", "5.7", "No record needs a remark", advisory=True)
_REYNOLDS = _criterion("reynolds", "3.2", "The Reynolds number", "above", 5000)
_SEPARATION = _criterion(
    "separation",
    "4.2",
    "The pulse separation p",
    "at least",
    0.5,
    remedy="Put the detectors further apart.",
)
_ONE_CHANNEL = _criterion(
    "separation",
    "4.2",
    "The pulse separation p on one channel",
    "above",
    1,
    remedy="Put the detectors further apart, or give each a channel.",
)


def said(criterion: Criterion, message: str) -> CriterionRow:
    """The finding that a condition on the pulses is not met, in the words of its cause."""
    row = criterion.broken()
    del row["code"], row["parameters"]
    return {**row, "message": message}


def reynolds(value: float | None) -> CriterionRow:
    note = "It needs the flow, the diameter and the viscosity." if value is None else ""
    return _REYNOLDS.judge(value, note)


def separation(value: float | None, one_channel: bool) -> CriterionRow:
    return (_ONE_CHANNEL if one_channel else _SEPARATION).judge(value)


def reynolds_number(flow: float, diameter: float, viscosity: float) -> float:
    return 4 * flow / (math.pi * diameter * viscosity)


def water_viscosity(temperature_c: float) -> float:
    """Kinematic, in m²/s, from the correlation of Pátek and others (2009) for 0.1 MPa.

    >>> round(water_viscosity(20.0) * 1e6, 3)
    1.003
    """
    if not 0 <= temperature_c <= 95:
        raise Refusal(
            "Water's viscosity is known here from 0 to 95 °C. Give the viscosity itself.",
            "temperature_c",
        )
    reduced = (temperature_c + KELVIN) / 300
    terms = ((280.68, -1.9), (511.45, -7.7), (61.131, -19.6), (0.45903, -40.0))
    dynamic = 1e-6 * sum(factor * reduced**power for factor, power in terms)
    return float(dynamic / water_density(temperature_c).item())
