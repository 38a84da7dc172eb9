import pytest

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import array
from flowlab.metrology.properties.water import (
    _if97,
    vapour_pressure,
    water_density,
    water_density_slope,
)


# Tanaka et al. 2001, table 1.
@pytest.mark.parametrize(("celsius", "expected"), [(0, 999.8428), (10, 999.7027), (40, 992.2152)])
def test_tanaka(celsius, expected):
    assert water_density(celsius).item() == pytest.approx(expected, abs=1e-4)


# IAPWS-95 at 101 325 Pa.
@pytest.mark.parametrize(("celsius", "expected"), [(50, 988.035), (60, 983.196), (90, 965.310)])
def test_iapws(celsius, expected):
    assert water_density(celsius).item() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("celsius", "pascal", "expected"),
    [
        (70, 3e6, 979.0402),
        (105, 5e5, 954.8849),
        (120, 5e5, 943.2575),
        (200, 2e6, 864.9975),
        (20, 2e7, 1007.1348),
        (100, 4e7, 976.0988),
        (200, 4e7, 890.9386),
    ],
)
def test_the_whole_range_is_near_iapws_95(celsius, pascal, expected):
    assert water_density(celsius, pascal).item() == pytest.approx(expected, rel=1.5e-5)


def test_slope_is_that_of_the_annex_b_table():
    assert water_density_slope(20).item() == pytest.approx((997.77 - 998.60) / 4, abs=0.003)


def test_water_boils_at_99_974_degrees():
    assert vapour_pressure(99.974).item() == pytest.approx(101325, rel=1e-4)


@pytest.mark.parametrize(("celsius", "pascal"), [(-1, 1e5), (101, 1e5), (20, 1000), (20, 1e8)])
def test_nothing_is_extrapolated(celsius, pascal):
    with pytest.raises(Refusal):
        water_density(celsius, pascal)


def test_hot_or_pressed_water_follows_if97():
    # IAPWS-IF97, table 5; and IAPWS-95 for the saturated liquid at 450 K.
    assert 1 / water_density(26.85, 3e6).item() == pytest.approx(0.100215168e-2, rel=2e-5)
    assert _if97(array([26.85, 26.85, 226.85]), array([3e6, 8e7, 3e6])) == pytest.approx(
        [1 / 0.100215168e-2, 1 / 0.971180894e-3, 1 / 0.120241800e-2], rel=1e-8
    )
    assert water_density(176.85, 0.9323e6).item() == pytest.approx(890.341250, rel=2e-5)
    for seam in (water_density([110, 110.0001], 5e5), water_density(20, [5e6, 5.0001e6])):
        assert seam[0] == pytest.approx(seam[1], rel=3e-5)
