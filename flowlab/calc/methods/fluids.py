"""Properties of fluids."""

from flowlab.calc.registry import Method
from flowlab.metrology import water
from flowlab.metrology.spec import Positive, Result, Spec


class WaterState(Spec):
    temperature_c: float
    pressure_pa: Positive = water.ATMOSPHERE_PA


def water_density(state: WaterState) -> Result:
    """The density of pure water: Tanaka up to 40 °C, IAPWS above."""
    return {
        "density_kg_m3": water.water_density(state.temperature_c, state.pressure_pa).item(),
        "formula": "tanaka" if state.temperature_c <= water.TANAKA_LIMIT_C else "iapws",
    }


METHODS = [Method("water-density", water_density)]
