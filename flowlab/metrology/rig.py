"""Everything that a run's result rests on: one tank of a rig, at one time."""

from pydantic import Field

from flowlab.metrology.flow import AIR_DENSITY, WEIGHTS_DENSITY
from flowlab.metrology.liquid import Liquid
from flowlab.metrology.scale_check import ScaleCheck
from flowlab.metrology.spec import NonNegative, Positive, Spec
from flowlab.metrology.switching import SwitchingTest


class Timer(Spec):
    resolution_s: Positive
    expanded_s: NonNegative
    expanded_rel: NonNegative = 0.0
    """The part of U that grows with the time measured."""
    k: Positive = 2.0


class Thermometer(Spec):
    resolution_k: Positive
    expanded_k: NonNegative
    k: Positive = 2.0
    error_k: float = 0.0
    """Indication minus true temperature; it is corrected for."""


class Checks(Spec):
    """The input of each check in force, under its method's name with `_` for `-`."""

    weighing_device: ScaleCheck | None = None
    diverter_switching: SwitchingTest | None = None


class Rig(Spec):
    min_flow_m3_s: Positive
    max_flow_m3_s: Positive
    min_temperature_c: float
    max_temperature_c: float
    capacity_kg: Positive
    min_mass_kg: Positive
    min_fill_time_s: Positive
    liquid: Liquid = Liquid()
    air_density_kg_m3: NonNegative = AIR_DENSITY
    air_density_half_width_kg_m3: NonNegative = 0.0
    weights_density_kg_m3: Positive = WEIGHTS_DENSITY
    weights_density_half_width_kg_m3: NonNegative = 0.0
    scale_name: str = "the scale"
    timer: Timer | None = None
    thermometer: Thermometer | None = None
    checks: Checks = Checks()
    overdue: list[str] = Field(default_factory=list)
    """Instruments and checks that are past their due date."""
