"""The quantities that Flowlab reads. Temperatures are kept in °C, as the standards have them.

>>> MASS.parse("9033,9 g"), TEMPERATURE.parse("68 °F")
(9.0339, 20.0)
"""

from flowlab.units.quantity import Quantity

MASS = Quantity(
    "mass",
    {
        "kg": ("kg", "kilogram", "kilograms"),
        "g": ("g", "gram", "grams"),
        "mg": ("mg",),
        "t": ("metric_ton", "tonne", "tonnes"),
        "lb": ("lb", "lbs", "lbm"),
        "oz": ("oz",),
    },
    {"ton": "t or lb", "tons": "t or lb", "Mg": "mg or t"},
)
TIME = Quantity(
    "time",
    {"s": ("s", "sec", "seconds"), "ms": ("ms",), "µs": ("us", "us"), "min": ("min",), "h": ("h",)},
)
TEMPERATURE = Quantity(
    "temperature",
    {"°C": ("degC", "C", "degC"), "K": ("K", "kelvin"), "°F": ("degF", "F", "degF")},
)
TEMPERATURE_STEP = Quantity(
    "temperature difference",
    {"K": ("K", "°C", "C", "degC"), "mK": ("mK",), "°F": ("delta_degF", "F", "degF")},
)
PRESSURE = Quantity(
    "pressure",
    {
        "Pa": ("Pa",),
        "hPa": ("hPa",),
        "kPa": ("kPa",),
        "MPa": ("MPa",),
        "mbar": ("mbar",),
        "bar": ("bar",),
        "psi": ("psi",),
    },
    {"mPa": "MPa or Pa"},
)
LENGTH = Quantity(
    "length", {"m": ("m",), "cm": ("cm",), "mm": ("mm",), "in": ("inch",), "ft": ("ft",)}
)
VOLUME = Quantity(
    "volume",
    {"m³": ("m**3",), "l": ("l",), "ml": ("ml",), "US gal": ("gallon",), "ft³": ("ft**3",)},
    {"gal": "US gal or l"},
)
VOLUME_FLOW = Quantity(
    "volume flow",
    {
        "m³/s": ("m**3/s",),
        "m³/h": ("m**3/h",),
        "l/s": ("l/s",),
        "l/min": ("l/min",),
        "l/h": ("l/h",),
        "ml/min": ("ml/min",),
        "US gal/min": ("gallon/min",),
    },
)
MASS_FLOW = Quantity(
    "mass flow",
    {
        "kg/s": ("kg/s",),
        "kg/min": ("kg/min",),
        "kg/h": ("kg/h",),
        "g/s": ("g/s",),
        "t/h": ("metric_ton/h",),
        "lb/min": ("lb/min",),
    },
)
DENSITY = Quantity(
    "density",
    {"kg/m³": ("kg/m**3",), "g/cm³": ("g/cm**3", "g/ml", "kg/l"), "lb/ft³": ("lb/ft**3",)},
)
EXPANSION = Quantity("thermal expansion", {"/K": ("1/K", "/°C"), "ppm/K": ("ppm/K", "ppm/°C")})
RATIO = Quantity("ratio", {"fraction": ("dimensionless",), "%": ("percent",), "ppm": ("ppm",)})
