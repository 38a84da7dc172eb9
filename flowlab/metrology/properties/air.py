"""The density of moist air (CIPM-2007)."""

import numpy as np

from flowlab.metrology.core.criteria import Criterion
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Values, array
from flowlab.metrology.properties.water import ATMOSPHERE_PA, KELVIN, vapour_pressure

MEASURED_HALF_WIDTH = 0.005
"""The limit of error in kg/m3, with instruments good to 2 hPa, 0.5 K and 10 % of humidity."""
_GAS_CONSTANT = 8.314472
_MOLAR_MASS_OF_AIR = 28.96546e-3
_MOLAR_MASS_OF_WATER = 18.01528e-3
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
    """Return the density of moist air in kg/m3, by the equation CIPM-2007.

        rho = p M_a / (Z R T) * (1 - x (1 - M_v / M_a))        x = h f p_sv / p

    p is the absolute pressure in Pa, T the temperature in K, and h the relative humidity as a
    fraction. M_a and M_v are the molar masses of dry air and of water, R is the gas constant, and
    Z the compressibility factor. x is the mole fraction of water vapour, p_sv its saturation
    pressure, and f its enhancement factor.

    The equation is stated for 15 to 27 °C and 600 to 1100 hPa, which `validity` judges. Values
    that no room has are refused, and `prefix` then goes before the input's name.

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
    virial = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    virial = virial + (5.707e-6 - 2.051e-8 * t) * x + (1.9898e-4 - 2.376e-6 * t) * x**2
    z = 1 - p / kelvin * virial + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * x**2)
    return (
        p
        * _MOLAR_MASS_OF_AIR
        / (z * _GAS_CONSTANT * kelvin)
        * (1 - x * (1 - _MOLAR_MASS_OF_WATER / _MOLAR_MASS_OF_AIR))
    )


def validity(temperature_c: Values, pressure_pa: Values) -> list[tuple[Criterion, Array]]:
    """Return each limit of the equation's range, with the values to judge against it."""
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


def saturated_air_density(temperature_c: Values) -> Array:
    """Return the density of air that is saturated with water, in kg/m3, as an ideal gas.

        rho = ((p - p_v) M_a + p_v M_v) / (R T)

    p is the standard atmosphere and p_v the vapour pressure at T, from 0 to 100 °C. M_a and M_v
    are the molar masses of dry air and of water.

    >>> [round(saturated_air_density(celsius).item(), 2) for celsius in (50.0, 80.0)]
    [1.04, 0.82]
    """
    vapour = np.minimum(vapour_pressure(temperature_c), ATMOSPHERE_PA)
    molar = (ATMOSPHERE_PA - vapour) * _MOLAR_MASS_OF_AIR + vapour * _MOLAR_MASS_OF_WATER
    return molar / (_GAS_CONSTANT * (array(temperature_c) + KELVIN))
