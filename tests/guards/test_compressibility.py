"""Pressure makes a liquid denser, so less volume passes a meter than the tank receives."""

import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from tests.meters.test_methods import RIG, calibrate, run

OIL = RIG | {"liquid": {"kind": "other", "density_kg_m3": 850.0, "expansion_per_k": 8e-4}}
OIL_M3 = 1000 * (1 - 1.21 / 8000) / (1 - 1.21 / 850) / 850
"""The volume of 1000 kg as weighed in air (ISO 4185, 5.1)."""


def oil_meter_error(gauge_pa, **more):
    """Return the error of a meter that indicates the oil's volume at atmospheric pressure."""
    pressed = run({"start": 0.0, "end": OIL_M3}, meter_gauge_pressure_pa=gauge_pa)
    return calibrate([pressed], rigs=[OIL], **more)["runs"][0]["error_rel"]


@pytest.mark.parametrize("gauge_pa", [-5e4, 0.0, 2e6])
def test_oil_shrinks_by_its_compressibility_times_the_pressure(gauge_pa):
    true_m3 = OIL_M3 * (1 - 7e-10 * gauge_pa)
    error = oil_meter_error(gauge_pa, compressibility_per_pa=7e-10)
    assert error == pytest.approx(OIL_M3 / true_m3 - 1, abs=1e-8)


@pytest.mark.parametrize("more", [{}, {"compressibility_per_pa": 7e-4}])
def test_a_missing_compressibility_or_one_per_megapascal_is_refused(more):
    with pytest.raises(Refusal, match="compress"):
        oil_meter_error(2e6, **more)


# The isothermal compressibility of water, from Kell (1975).
@pytest.mark.parametrize(("celsius", "per_pa"), [(5, 4.917e-10), (20, 4.589e-10), (60, 4.450e-10)])
@pytest.mark.parametrize("gauge_pa", [1e6, 6e6])
def test_water_grows_denser_under_pressure(celsius, per_pa, gauge_pa):
    free, pressed = (
        calculate("water-density", {"temperature_c": celsius, "pressure_pa": 101325 + more})
        for more in (0, gauge_pa)
    )
    rise = pressed["density_kg_m3"] / free["density_kg_m3"] - 1
    assert rise == pytest.approx(per_pa * gauge_pa, rel=0.015)
