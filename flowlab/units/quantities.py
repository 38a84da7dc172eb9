"""The quantities that Flowlab reads. Temperatures are kept in °C, as the standards have them.

>>> MASS.parse("9033,9 g"), TEMPERATURE.parse("68 °F")
(9.0339, 20.0)
"""

from flowlab.units.quantity import Quantity

MASS = Quantity(
    "mass",
    {
        "kg": ("kg",),
        "g": ("g",),
        "mg": ("mg",),
        "t": ("metric_ton",),
        "lb": ("lb",),
        "oz": ("oz",),
    },
    {"ton": "t or lb", "tons": "t or lb", "Mg": "mg or t", "gr": "g, if it is not grains"},
)
TIME = Quantity(
    "time",
    {
        "s": ("s",),
        "ms": ("ms",),
        "µs": ("us", "us"),
        "min": ("min",),
        "h": ("h",),
        "d": ("day",),
    },
)
TEMPERATURE = Quantity(
    "temperature",
    {
        "°C": ("degC", "C", "oC", "°С"),
        "K": ("K", "°K"),
        "°F": ("degF", "F", "oF"),
    },
)
TEMPERATURE_STEP = Quantity(
    "temperature difference",
    {"K": ("K", "°C", "C", "degC"), "mK": ("mK",), "°F": ("delta_degF", "F", "degF")},
)
PRESSURE = Quantity(
    "pressure",
    {
        "Pa": ("Pa", "N/m²"),
        "hPa": ("hPa",),
        "kPa": ("kPa",),
        "MPa": ("MPa",),
        "mbar": ("mbar",),
        "bar": ("bar",),
        "psi": ("psi", "lbf/in²"),
        "atm": ("atm",),
        "Torr": ("torr",),
        "mmHg": ("mmHg",),
        "inHg": ("inHg",),
        "kgf/cm²": ("kgf/cm**2",),
    },
    {"mPa": "MPa or Pa"},
)
LENGTH = Quantity(
    "length",
    {
        "m": ("m",),
        "cm": ("cm",),
        "mm": ("mm",),
        "in": ("inch",),
        "ft": ("ft",),
    },
)
VOLUME = Quantity(
    "volume",
    {
        "m³": ("m**3", "cubic m"),
        "l": ("l", "dm³"),
        "ml": ("ml", "cm³"),
        "µl": ("ul", "ul"),
        "US gal": ("gallon", "gal US", "gal (US)", "USG"),
        "imp gal": ("imperial_gallon", "gal imp", "gal (imp)"),
        "ft³": ("ft**3", "cu ft", "cubic ft"),
        "in³": ("inch**3", "cu in"),
    },
    {"gal": "US gal or imp gal", "Ml": "ml or m³", "ML": "ml or m³"},
)
VOLUME_FLOW = Quantity(
    "volume flow",
    {
        "m³/s": ("m**3/s",),
        "m³/min": ("m**3/min",),
        "m³/h": ("m**3/h", "m3h"),
        "m³/d": ("m**3/day",),
        "l/s": ("l/s", "dm³/s"),
        "l/min": ("l/min", "dm³/min"),
        "l/h": ("l/h", "dm³/h"),
        "ml/s": ("ml/s", "cm³/s"),
        "ml/min": ("ml/min", "cm³/min"),
        "ml/h": ("ml/h", "cm³/h"),
        "µl/min": ("ul/min", "ul/min"),
        "US gal/min": ("gallon/min", "US gpm", "gpm US", "gpm (US)"),
        "US gal/h": ("gallon/h", "US gph"),
        "imp gal/min": ("imperial_gallon/min",),
        "ft³/s": ("ft**3/s",),
        "ft³/min": ("ft**3/min",),
        "ft³/h": ("ft**3/h",),
    },
    dict.fromkeys(("gpm", "gal/min"), "US gal/min or imp gal/min")
    | dict.fromkeys(("gph", "gal/h"), "US gal/h or l/h")
    | dict.fromkeys(("Ml/h", "ML/h"), "ml/h or m³/h"),
)
MASS_FLOW = Quantity(
    "mass flow",
    {
        "kg/s": ("kg/s",),
        "kg/min": ("kg/min",),
        "kg/h": ("kg/h",),
        "g/s": ("g/s",),
        "g/min": ("g/min",),
        "g/h": ("g/h",),
        "t/h": ("metric_ton/h",),
        "lb/s": ("lb/s",),
        "lb/min": ("lb/min",),
        "lb/h": ("lb/h",),
    },
)
DENSITY = Quantity(
    "density",
    {
        "kg/m³": ("kg/m**3", "g/l"),
        "g/cm³": ("g/cm**3", "g/ml", "kg/l", "kg/dm³", "g/cc"),
        "lb/ft³": ("lb/ft**3",),
        "lb/US gal": ("lb/gallon",),
    },
)
EXPANSION = Quantity(
    "thermal expansion", {"/K": ("1/K", "/°C", "1/K", "1/°C"), "ppm/K": ("ppm/K", "ppm/°C")}
)
RATIO = Quantity("ratio", {"fraction": ("dimensionless",), "%": ("percent",), "ppm": ("ppm",)})
VELOCITY = Quantity("velocity", {"m/s": ("m/s",), "cm/s": ("cm/s",), "ft/s": ("ft/s",)})
CURRENT = Quantity("current", {"A": ("A",), "mA": ("mA",), "µA": ("uA", "uA")})
FREQUENCY = Quantity("frequency", {"Hz": ("Hz",), "kHz": ("kHz",)})
ANGLE = Quantity("angle", {"°": ("degree",), "rad": ("radian",)})

ALL = (
    MASS,
    TIME,
    TEMPERATURE,
    TEMPERATURE_STEP,
    PRESSURE,
    LENGTH,
    VOLUME,
    VOLUME_FLOW,
    MASS_FLOW,
    DENSITY,
    EXPANSION,
    RATIO,
    VELOCITY,
    ANGLE,
)
