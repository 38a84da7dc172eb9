import pytest

from flowlab.metrology.refusal import Refusal
from flowlab.metrology.water import vapour_pressure, water_density, water_density_slope


# Tanaka et al. 2001, table 1.
@pytest.mark.parametrize(("celsius", "expected"), [(0, 999.8428), (10, 999.7027), (40, 992.2152)])
def test_tanaka(celsius, expected):
    assert water_density(celsius).item() == pytest.approx(expected, abs=1e-4)


# IAPWS-95 at 101 325 Pa.
@pytest.mark.parametrize(("celsius", "expected"), [(50, 988.035), (60, 983.196), (90, 965.310)])
def test_iapws(celsius, expected):
    assert water_density(celsius).item() == pytest.approx(expected, abs=1e-3)


def test_slope_is_that_of_the_annex_b_table():
    assert water_density_slope(20).item() == pytest.approx((997.77 - 998.60) / 4, abs=0.003)


def test_water_boils_at_99_974_degrees():
    assert vapour_pressure(99.974).item() == pytest.approx(101325, rel=1e-4)


@pytest.mark.parametrize(("celsius", "pascal"), [(-1, 1e5), (101, 1e5), (20, 1000), (20, 1e8)])
def test_nothing_is_extrapolated(celsius, pascal):
    with pytest.raises(Refusal):
        water_density(celsius, pascal)
