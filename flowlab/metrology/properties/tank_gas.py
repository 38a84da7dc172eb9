"""The gas above warm water in a tank, which the rising water drives out in place of room air."""

import numpy as np

from flowlab.metrology.core.spec import Array, Values, array
from flowlab.metrology.properties.water import ATMOSPHERE_PA, KELVIN, vapour_pressure

_GAS_CONSTANT, _DRY_AIR_KG_MOL, _WATER_KG_MOL = 8.314472, 28.96546e-3, 18.01528e-3


def saturated_air_density(temperature_c: Values) -> Array:
    """Return the density of air that is saturated with water, in kg/m3, as an ideal gas.

        rho = ((p - p_v) M_a + p_v M_v) / (R T)

    p is the standard atmosphere and p_v the vapour pressure at T, from 0 to 100 °C. M_a and M_v
    are the molar masses of dry air and of water.

    >>> [round(saturated_air_density(celsius).item(), 2) for celsius in (50.0, 80.0)]
    [1.04, 0.82]
    """
    vapour = np.minimum(vapour_pressure(temperature_c), ATMOSPHERE_PA)
    molar = (ATMOSPHERE_PA - vapour) * _DRY_AIR_KG_MOL + vapour * _WATER_KG_MOL
    return molar / (_GAS_CONSTANT * (array(temperature_c) + KELVIN))
