"""The quantities of a rig's instruments, beyond those that every part of Flowlab has."""

from flowlab.units import Quantity
from flowlab.units.quantities import CURRENT as CURRENT
from flowlab.units.quantities import FREQUENCY as FREQUENCY

K_VOLUME = Quantity(
    "K-factor by volume",
    {
        "pulses/m³": ("1/m**3", "/m³"),
        "pulses/l": ("1/l", "/l", "pulses/dm³"),
        "pulses/ml": ("1/ml", "/ml"),
        "pulses/US gal": ("1/gallon", "/US gal"),
    },
)
K_MASS = Quantity(
    "K-factor by mass",
    {
        "pulses/kg": ("1/kg", "/kg"),
        "pulses/g": ("1/g", "/g"),
        "pulses/t": ("1/metric_ton", "/t"),
        "pulses/lb": ("1/lb", "/lb"),
    },
)
VISCOSITY = Quantity("kinematic viscosity", {"m²/s": ("m**2/s",), "mm²/s": ("mm**2/s", "cSt")})
TEMPERATURE_EFFECT = Quantity(
    "effect of temperature", {"/K": ("1/K",), "%/K": ("percent/K",), "ppm/K": ("ppm/K",)}
)
PRESSURE_EFFECT = Quantity(
    "effect of pressure", {"/Pa": ("1/Pa",), "%/bar": ("percent/bar",), "ppm/bar": ("ppm/bar",)}
)
