"""One reading of a master meter or a tank, carried to the meter under test. No rig is needed."""

from typing import Self

from pydantic import model_validator
from typing_extensions import TypedDict

from flowlab.metrology.core.components import BudgetRow, budgets
from flowlab.metrology.core.criteria import CriterionRow
from flowlab.metrology.core.instrument import CertifiedPoint
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import CoverageFactor, NonNegative, Positive, Spec, array
from flowlab.metrology.properties.liquid import Liquid
from flowlab.metrology.references.master import Master, MasterFigures, MasterReading, metered
from flowlab.metrology.references.quantity import Conditions, Quantity
from flowlab.metrology.references.tank import TankFigures, VolumetricTank, held


class Carried(Spec):
    """The liquid at the reference and at the meter under test."""

    temperature_c: float
    meter_temperature_c: float | None = None
    """Without it, the meter is at the reference's temperature."""
    meter_gauge_pressure_pa: float | None = None
    """Without it, the meter is at the reference's pressure."""
    liquid: Liquid = Liquid()
    compressibility_per_pa: NonNegative | None = None
    """Of a liquid other than water."""


class MasterVolume(Carried, MasterFigures):
    indicated_m3: Positive
    time_s: Positive
    gauge_pressure_pa: float = 0.0

    @model_validator(mode="after")
    def _by_volume(self) -> Self:
        if not self.certificate or self.certificate[0].flow_m3_s is None or self.nominal_k:
            raise ValueError("give a certificate with flow_m3_s, and no nominal_k")
        return self


class TankVolume(Carried, TankFigures):
    indicated_m3: Positive
    error_m3: float = 0.0
    """The reading less the true volume, at the reference temperature."""
    expanded_m3: NonNegative = 0.0
    k: CoverageFactor = 2.0
    drain_s: Positive | None = None


class CarriedVolume(TypedDict):
    volume_m3: float
    """At the temperature and pressure of the meter under test."""
    reference_volume_m3: float
    """At those of the reference."""
    mass_kg: float
    error_rel: float
    """The reference's error, which was corrected."""
    u_rel: float
    k: float
    expanded_rel: float
    """U of the reference's own volume. A calibration adds the thermometers and the pipe."""
    budget: list[BudgetRow]
    findings: list[CriterionRow]


def master_meter_volume(given: MasterVolume) -> CarriedVolume:
    """The volume at a meter under test, from a master meter's reading and its certificate."""
    master = Master(**{name: getattr(given, name) for name in MasterFigures.model_fields})
    at = Conditions(*map(array, (given.time_s, given.temperature_c, given.gauge_pressure_pa)))
    reading = MasterReading(start_m3=0.0, end_m3=given.indicated_m3)
    return _carried(given, metered([master], [[reading]], at), given.gauge_pressure_pa)


def tank_volume(given: TankVolume) -> CarriedVolume:
    """The volume at a meter under test, from the reading of a volumetric tank."""
    point = CertifiedPoint(
        reading=given.indicated_m3, error=given.error_m3, expanded=given.expanded_m3, k=given.k
    )
    figures = {name: getattr(given, name) for name in TankFigures.model_fields}
    tank = VolumetricTank(certificate=[point], **figures)
    at = Conditions(array(1.0), array(given.temperature_c), array(0.0))
    return _carried(given, held(tank, array(given.indicated_m3), array(given.drain_s), at), 0.0)


def _carried(given: Carried, found: Quantity, gauge_pressure_pa: float) -> CarriedVolume:
    """The mass is the same at both places, so V_meter = V rho(reference) / rho(meter)."""
    celsius, pressure = given.meter_temperature_c, given.meter_gauge_pressure_pa
    temperatures = array([given.temperature_c, given.temperature_c if celsius is None else celsius])
    pressures = array([gauge_pressure_pa, gauge_pressure_pa if pressure is None else pressure])
    unknown = given.liquid.kind != "water" and given.compressibility_per_pa is None
    if unknown and pressures[0] != pressures[1]:
        raise Refusal("The two pressures differ, so give the liquid's compressibility.")
    densities, _ = given.liquid.pressed(temperatures, pressures, given.compressibility_per_pa or 0)
    volume, [budget] = found.amount.item(), budgets(found.components)
    return {
        "volume_m3": float(volume * densities[0] / densities[1]),
        "reference_volume_m3": volume,
        "mass_kg": float(volume * densities[0]),
        "error_rel": found.parts[0][0]["error_rel"],
        "u_rel": budget["u_rel"],
        "k": budget["k"],
        "expanded_rel": budget["expanded_rel"],
        "budget": budget["budget"],
        "findings": found.findings[0],
    }
