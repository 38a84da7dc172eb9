"""The density of pure, air-free water."""

import numpy as np

from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Values, array

ATMOSPHERE_PA = 101325.0
KELVIN = 273.15
TANAKA_LIMIT_C = 40.0
MAX_TEMPERATURE_C = 200.0
MAX_PRESSURE_PA = 4e7
_SERIES_LIMIT_C, _LINEAR_LIMIT_PA = 110.0, 5e6
"""Beyond these, IF97 is used. The simpler formulas are linear in pressure, good to 3e-5 here."""

ANNEX_B_HALF_WIDTH = 0.015
"""How far the table's rounding and interpolation take it from Tanaka's formula, in kg/m3."""
_ANNEX_B = (
    999.84,
    999.94,
    999.97,
    999.94,
    999.85,
    999.70,
    999.50,
    999.24,
    998.94,
    998.60,
    998.20,
    997.77,
    997.30,
    996.78,
    996.23,
    995.65,
    995.03,
    994.37,
)
# IAPWS SR6-08 as (coefficient, exponent): specific volume at 0.1 MPa, and its pressure derivative.
_VOLUME_ALPHA = (
    (1.93763157e-2, 0),
    (6.74458446e3, 4),
    (-2.22521604e5, 5),
    (1.00231247e8, 7),
    (-1.63552118e9, 8),
    (8.32299658e9, 9),
)
_VOLUME_BETA = (
    (5.78545292e-3, 1),
    (-1.53195665e-2, 2),
    (3.11337859e-2, 3),
    (-4.23546241e-2, 4),
    (3.38713507e-2, 5),
    (-1.19946761e-2, 6),
)
_SLOPE_ALPHA = (
    (-7.5245878e-6, 1),
    (-1.3767418e-2, 3),
    (1.0627293e1, 5),
    (-2.0457795e2, 6),
    (1.2037414e3, 7),
)
_SLOPE_BETA = (
    (-3.1091470e-6, 1),
    (2.8964919e-5, 3),
    (-1.3112763e-4, 4),
    (3.0410453e-4, 5),
    (-3.9034594e-4, 6),
    (2.3403117e-4, 7),
    (-4.8510101e-5, 9),
)
# IAPWS-IF97, region 1, as (I, J, n): the terms that depend on pressure.
_GIBBS = (
    (1, -9, 2.8319080123804e-4),
    (1, -7, -6.0706301565874e-4),
    (1, -1, -1.8990068218419e-2),
    (1, 0, -3.2529748770505e-2),
    (1, 1, -2.1841717175414e-2),
    (1, 3, -5.2838357969930e-5),
    (2, -3, -4.7184321073267e-4),
    (2, 0, -3.0001780793026e-4),
    (2, 1, 4.7661393906987e-5),
    (2, 3, -4.4141845330846e-6),
    (2, 17, -7.2694996297594e-16),
    (3, -4, -3.1679644845054e-5),
    (3, 0, -2.8270797985312e-6),
    (3, 6, -8.5205128120103e-10),
    (4, -5, -2.2425281908000e-6),
    (4, -2, -6.5171222895601e-7),
    (4, 10, -1.4341729937924e-13),
    (5, -8, -4.0516996860117e-7),
    (8, -11, -1.2734301741641e-9),
    (8, -6, -1.7424871230634e-10),
    (21, -29, -6.8762131295531e-19),
    (23, -31, 1.4478307828521e-20),
    (29, -38, 2.6335781662795e-23),
    (30, -39, -1.1947622640071e-23),
    (31, -40, 1.8228094581404e-24),
    (32, -41, -9.3537087292458e-26),
)
# IAPWS SR1-86: the saturation line.
_SATURATION = (
    (-7.85951783, 1),
    (1.84408259, 1.5),
    (-11.7866497, 3),
    (22.6807411, 3.5),
    (-15.9618719, 4),
    (1.80122502, 7.5),
)


def water_density(temperature_c: Values, pressure_pa: Values = ATMOSPHERE_PA) -> Array:
    """Return the density of pure, air-free water in kg/m3.

    The temperature is in °C, from 0 to 200. The pressure is absolute, in Pa, from the vapour
    pressure up to 40 MPa. Each range has its formula, whose function gives the equation:

        up to 40 °C and 5 MPa      Tanaka and others (2001)
        up to 110 °C and 5 MPa     IAPWS SR6-08
        beyond                     IAPWS-IF97, region 1

    Tanaka's table has 998.2067 at 20 °C, and IAPWS-95 gives 971.79 at 80 °C:

    >>> round(water_density(20.0).item(), 4), round(water_density(80.0).item(), 2)
    (998.2067, 971.79)
    """
    t, p = np.broadcast_arrays(array(temperature_c), array(pressure_pa))
    require(
        (t >= 0) & (t <= MAX_TEMPERATURE_C),
        "temperature_c",
        lambda i: (
            f"The temperature, {plain(t[i])} °C, is outside 0 to {MAX_TEMPERATURE_C:g} °C, where "
            "the density of liquid water is known. Check the unit: kelvin or °F may be meant."
        ),
    )
    require(
        p <= MAX_PRESSURE_PA,
        "pressure_pa",
        lambda i: f"The pressure, {plain(p[i])} Pa, is above {plain(MAX_PRESSURE_PA)} Pa.",
    )
    require(
        p > vapour_pressure(t),
        "temperature_c",
        lambda i: (
            f"Water is not liquid at {plain(t[i])} °C and an absolute pressure of {plain(p[i])} Pa."
        ),
    )
    density = _tanaka(t, p)
    if (warm := t > TANAKA_LIMIT_C).any():
        density[warm] = _iapws(t[warm], p[warm])
    if (beyond := (t > _SERIES_LIMIT_C) | (p > _LINEAR_LIMIT_PA)).any():
        density[beyond] = _if97(t[beyond], p[beyond])
    return density


def formula(temperature_c: float, pressure_pa: float) -> str:
    """Return the name of the formula that `water_density` uses at this point."""
    cold = temperature_c <= TANAKA_LIMIT_C and pressure_pa <= _LINEAR_LIMIT_PA
    return "tanaka" if cold else "iapws"


def annex_b_density(temperature_c: Values) -> Array:
    """Return the density of water in kg/m3 from the table of ISO 4185, annex B.

    The table runs from 0 to 34 °C in steps of 2 K, and is interpolated linearly. It has 998.20 at
    20 °C and 997.77 at 22 °C:

    >>> round(annex_b_density(21.0).item(), 3)
    997.985
    """
    t = array(temperature_c)
    require(
        (t >= 0) & (t <= 34),
        "temperature_c",
        lambda i: (
            f"The temperature, {plain(t[i])} °C, is outside the table of annex B (0 to 34 °C). "
            "Check the unit, or use the formulas for water."
        ),
    )
    return np.interp(t, np.arange(0, 35, 2), _ANNEX_B)


def water_density_slope(temperature_c: Values) -> Array:
    """Return the change of water's density with temperature, in kg/(m3 K).

        slope = (rho(t + 0.01 K) - rho(t - 0.01 K)) / 0.02 K

    t is in °C, from 0 to 110, at atmospheric pressure. Both densities come from IAPWS SR6-08, so
    that the small step between two formulas adds nothing. Annex B of ISO 4185 has 998.60 at 18 °C
    and 997.77 at 22 °C, which is -0.21 for each kelvin:

    >>> round(water_density_slope(20.0).item(), 2)
    -0.21
    """
    t, p = array(temperature_c), array(ATMOSPHERE_PA)
    return (_iapws(t + 0.01, p) - _iapws(t - 0.01, p)) / 0.02


def vapour_pressure(temperature_c: Values) -> Array:
    """Return the saturation pressure of water in Pa (IAPWS SR1-86).

        ln(p / p_c) = (T_c / T) sum(a_i (1 - T / T_c)^n_i)

    T is the temperature in K. The critical point has T_c = 647.096 K and p_c = 22.064 MPa. The
    argument is in °C, from the triple point to the critical point. Water boils at 99.974 °C under
    one atmosphere:

    >>> round(vapour_pressure(99.9743).item())
    101325
    """
    reduced = (array(temperature_c) + KELVIN) / 647.096
    return 22.064e6 * np.exp(_series(_SATURATION, 1 - reduced) / reduced)


def _tanaka(t: Array, p: Array) -> Array:
    """Return the density in kg/m3 by Tanaka and others (2001), for t from 0 to 40 °C and p in Pa.

        rho = a5 (1 - (t + a1)^2 (t + a2) / (a3 (t + a4))) * (1 + kappa(t) (p - 101325 Pa))

    kappa is the compressibility. The density has its maximum, a5, at t = -a1:

    >>> round(_tanaka(array(3.983035), array(ATMOSPHERE_PA)).item(), 5)
    999.97495
    """
    at_atmosphere = 999.974950 * (
        1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881))
    )
    return at_atmosphere * (1 + (50.74 - 0.326 * t + 0.00416 * t**2) * 1e-11 * (p - ATMOSPHERE_PA))


def _iapws(t: Array, p: Array) -> Array:
    """Return the density in kg/m3 by IAPWS SR6-08, for t from -20 to 110 °C and p in Pa.

        1 / rho = v_0(T) + v_p(T) (p - 0.1 MPa)

    The specific volume v_0 and its slope v_p are series in alpha = 10 K / (593 K - T) and
    beta = 10 K / (T - 232 K). The release's check value at 298.15 K is 997.047013:

    >>> round(_iapws(array(25.0), array(1e5)).item(), 5)
    997.04701
    """
    alpha, beta = 10 / (593 - KELVIN - t), 10 / (t + KELVIN - 232)
    volume = _series(_VOLUME_ALPHA, alpha) + _series(_VOLUME_BETA, beta)
    slope = _series(_SLOPE_ALPHA, alpha) + _series(_SLOPE_BETA, beta)
    return 1e5 / (4615.1805 * (volume + slope * (p / 1e5 - 1)))


def _if97(t: Array, p: Array) -> Array:
    """Return the density in kg/m3 by IAPWS-IF97, region 1, for t from 0 to 350 °C and p in Pa.

        1 / rho = (R T / p*) sum(-n I (7.1 - p / p*)^(I - 1) (T* / T - 1.222)^J)

    Here p* = 16.53 MPa, T* = 1386 K and R = 461.526 J/(kg K). The release's check value at 300 K
    and 3 MPa is a specific volume of 1.00215168 l/kg:

    >>> round(1000 / _if97(array(26.85), array(3e6)).item(), 8)
    1.00215168
    """
    pi, tau = 7.1 - p / 16.53e6, 1386 / (t + KELVIN) - 1.222
    slope = sum((-n * i * pi ** (i - 1) * tau**j for i, j, n in _GIBBS), 0 * t)
    return 16.53e6 / (461.526 * (t + KELVIN) * slope)


def _series(terms: tuple[tuple[float, float], ...], x: Array) -> Array:
    return sum((coefficient * x**exponent for coefficient, exponent in terms), 0 * x)
