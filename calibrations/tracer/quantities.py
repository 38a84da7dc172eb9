"""Quantities that only tracer work needs."""

from flowlab.units import Quantity

ACTIVITY = Quantity(
    "activity",
    {
        "Bq": ("Bq",),
        "kBq": ("kBq",),
        "MBq": ("MBq",),
        "GBq": ("GBq",),
        "µCi": ("microcurie", "uCi"),
        "mCi": ("millicurie",),
        "Ci": ("curie",),
    },
    {"mbq": "MBq or Bq", "MCi": "mCi or Ci"},
)
CONCENTRATION = Quantity(
    "activity concentration",
    {
        "Bq/m³": ("Bq/m**3",),
        "kBq/m³": ("kBq/m**3",),
        "MBq/m³": ("MBq/m**3",),
        "Bq/l": ("Bq/l",),
        "µCi/m³": ("microcurie/m**3", "uCi/m3"),
        "µCi/cm³": ("microcurie/cm**3", "uCi/cm3", "µCi/ml", "uCi/ml"),
    },
    {"mbq/m3": "MBq/m³ or Bq/m³"},
)
VISCOSITY = Quantity("kinematic viscosity", {"m²/s": ("m**2/s",), "mm²/s": ("mm**2/s", "cSt")})
DURATION = Quantity(
    "duration", {"s": ("s",), "min": ("min",), "h": ("h",), "d": ("day", "day", "days")}
)
