"""Properties of fluids."""

from typing import Literal

from typing_extensions import TypedDict

from flowlab.calc.registry import Method
from flowlab.metrology.core.criteria import Assessment, assessed
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Positive, Spec, array
from flowlab.metrology.properties import air, water
from flowlab.metrology.properties.liquid import Liquid


class WaterState(Spec):
    temperature_c: float
    pressure_pa: Positive = water.ATMOSPHERE_PA
    formula: Literal["annex-b"] | None = None


class WaterResult(TypedDict):
    density_kg_m3: float
    formula: str


def water_density(state: WaterState) -> WaterResult:
    """The density of pure water: Tanaka up to 40 °C, IAPWS above, or the table of annex B."""
    if state.formula:
        if state.pressure_pa != water.ATMOSPHERE_PA:
            raise Refusal("The table of annex B is for atmospheric pressure.", "pressure_pa")
        density = water.annex_b_density(state.temperature_c)
        return {"density_kg_m3": density.item(), "formula": state.formula}
    return {
        "density_kg_m3": water.water_density(state.temperature_c, state.pressure_pa).item(),
        "formula": water.formula(state.temperature_c, state.pressure_pa),
    }


class LiquidState(Spec):
    liquid: Liquid
    temperature_c: float


class LiquidResult(TypedDict):
    density_kg_m3: float
    slope_kg_m3_k: float


def liquid_density(state: LiquidState) -> LiquidResult:
    """The density of a rig's liquid, and its change with temperature."""
    at = array(state.temperature_c)
    return {
        "density_kg_m3": state.liquid.density(at).item(),
        "slope_kg_m3_k": state.liquid.slope(at).item(),
    }


class Room(Spec):
    temperature_c: float
    pressure_pa: float
    humidity_rel: float


class AirResult(Assessment):
    density_kg_m3: float


def air_density(room: Room) -> AirResult:
    """The density of moist air (CIPM-2007), with a finding outside the formula's range."""
    density = air.air_density(room.temperature_c, room.pressure_pa, room.humidity_rel)
    ranges = air.validity(room.temperature_c, room.pressure_pa)
    rows = [criterion.judge(values.item()) for criterion, values in ranges]
    return {"density_kg_m3": density.item(), **assessed(rows)}


METHODS = [
    Method("water-density", water_density),
    Method("liquid-density", liquid_density),
    Method("air-density", air_density),
]
