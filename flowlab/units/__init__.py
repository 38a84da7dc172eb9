"""Numbers and units as people write them, to and from SI."""

from flowlab.units.numbers import AmbiguousNumber, NotUnderstood, parse_number, split_unit
from flowlab.units.quantities import (
    ANGLE,
    DENSITY,
    EXPANSION,
    LENGTH,
    MASS,
    MASS_FLOW,
    PRESSURE,
    RATIO,
    TEMPERATURE,
    TEMPERATURE_STEP,
    TIME,
    VELOCITY,
    VOLUME,
    VOLUME_FLOW,
)
from flowlab.units.quantity import Quantity

__all__ = [
    "ANGLE",
    "DENSITY",
    "EXPANSION",
    "LENGTH",
    "MASS",
    "MASS_FLOW",
    "PRESSURE",
    "RATIO",
    "TEMPERATURE",
    "TEMPERATURE_STEP",
    "TIME",
    "VELOCITY",
    "VOLUME",
    "VOLUME_FLOW",
    "AmbiguousNumber",
    "NotUnderstood",
    "Quantity",
    "parse_number",
    "split_unit",
]
