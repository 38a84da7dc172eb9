"""The density of moist air (CIPM-2007)."""

import numpy as np

from flowlab.metrology.core.criteria import Criterion
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Values, array
from flowlab.metrology.properties.water import KELVIN

MEASURED_HALF_WIDTH = 0.005
"""In kg/m3, for a room's instruments that are good to 2 hPa, 0.5 K and 10 % of humidity."""
_GAS_CONSTANT, _DRY_AIR, _WATER = 8.314472, 28.96546e-3, 18.01528e-3
_TEMPERATURE, _PRESSURE = "The air's temperature", "The air's pressure"
_VALID = (
    Criterion("min-air-temperature", "CIPM-2007", _TEMPERATURE, "at least", 15.0, "°C", True),
    Criterion("max-air-temperature", "CIPM-2007", _TEMPERATURE, "at most", 27.0, "°C", True),
    Criterion("min-air-pressure", "CIPM-2007", _PRESSURE, "at least", 600.0, "hPa", True),
    Criterion("max-air-pressure", "CIPM-2007", _PRESSURE, "at most", 1100.0, "hPa", True),
)
_PLAUSIBLE = {
    "temperature_c": ("air's temperature", -30.0, 60.0, " °C"),
    "pressure_pa": ("air's absolute pressure", 40e3, 130e3, " Pa"),
    "humidity_rel": ("relative humidity, as a fraction", 0.0, 1.0, ""),
}


def air_density(
    temperature_c: Values, pressure_pa: Values, humidity_rel: Values, prefix: str = ""
) -> Array:
    """In kg/m3. `prefix` goes before the name of an input that is refused.

    >>> round(air_density(20.0, 101325.0, 0.5).item(), 5)
    1.19931
    """
    t, p, h = np.broadcast_arrays(array(temperature_c), array(pressure_pa), array(humidity_rel))
    for name, values in zip(_PLAUSIBLE, (t, p, h), strict=True):
        _require_plausible(name, values, prefix)
    kelvin = t + KELVIN
    saturation = np.exp(
        1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6343.1645 / kelvin
    )
    x = h * (1.00062 + 3.14e-8 * p + 5.6e-7 * t**2) * saturation / p
    first = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    first = first + (5.707e-6 - 2.051e-8 * t) * x + (1.9898e-4 - 2.376e-6 * t) * x**2
    z = 1 - p / kelvin * first + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * x**2)
    return p * _DRY_AIR / (z * _GAS_CONSTANT * kelvin) * (1 - x * (1 - _WATER / _DRY_AIR))


def validity(temperature_c: Values, pressure_pa: Values) -> list[tuple[Criterion, Array]]:
    """The range for which the formula is stated, each end with the values to judge."""
    celsius, hectopascals = array(temperature_c), array(pressure_pa) / 100
    return list(zip(_VALID, (celsius, celsius, hectopascals, hectopascals), strict=True))


def _require_plausible(name: str, values: Array, prefix: str) -> None:
    words, low, high, unit = _PLAUSIBLE[name]
    require(
        (values >= low) & (values <= high),
        prefix + name,
        lambda i: (
            f"The {words}, {plain(values[i])}{unit}, is outside {plain(low)} to "
            f"{plain(high)}{unit}. Check the unit."
        ),
    )
