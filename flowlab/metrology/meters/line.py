"""The liquid at the meter: its temperature, pressure and density, and the pipe on to the tank."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.core.instrument import Instrument
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import array
from flowlab.metrology.meters.budget import Row
from flowlab.metrology.meters.inputs import MeterCalibration, MeterRun
from flowlab.metrology.properties.water import ANNEX_B_HALF_WIDTH
from flowlab.metrology.references.gauged import USUAL_MOST_PRESSURE_PA, GaugedRig, MasterRig
from flowlab.metrology.rigs import rig_budget, run_criteria
from flowlab.metrology.rigs.rig import BaseRig, Rig
from flowlab.metrology.rigs.rig_run import ReferenceResult

_ROOT_3 = math.sqrt(3)
COMPRESSIBILITY_HALF_WIDTH_REL = PIPE_VOLUME_HALF_WIDTH_REL = 0.1

_RANGE, _LINE = "The rig's operating range", "ISO 5168, H.2"
_CHECK_UNIT = "Check the reading and its unit."
COLDEST = replace(
    run_criteria.MIN_TEMPERATURE,
    key="min-meter-temperature",
    requirement="The temperature at the meter",
    remedy=_CHECK_UNIT,
)
WARMEST = replace(COLDEST, key="max-meter-temperature", relation="at most")
LEAST_PRESSURE = Criterion(
    "min-meter-pressure",
    _RANGE,
    "The gauge pressure at the meter",
    "at least",
    0.0,
    "kPa",
    remedy=_CHECK_UNIT,
)
MOST_PRESSURE = replace(LEAST_PRESSURE, key="max-meter-pressure", relation="at most")
NEAR_TANK = Criterion(
    "meter-temperature-difference",
    "The reading",
    "The temperature difference between the meter and the tank",
    "at most",
    10.0,
    "K",
    advisory=True,
    remedy=_CHECK_UNIT,
    failure=(
        "The temperature at the meter differs by {value} from the temperature of the weighed "
        "liquid."
    ),
)
NEAR_REFERENCE = replace(
    NEAR_TANK,
    variant="reference",
    failure=(
        "The temperature at the meter differs by {value} from the temperature at the reference."
    ),
)
THERMOMETER_KNOWN = Criterion(
    "line-thermometer",
    _LINE,
    "The thermometer at the meter is on record",
    failure=(
        "No thermometer is on record for the temperature at the meter. The uncertainty of the "
        "rig's own thermometer is used in its place."
    ),
    remedy=(
        "Add the line thermometer and its certificate to the rig. Then choose it in the meter's "
        "calibration."
    ),
)
GAUGE_KNOWN = Criterion(
    "line-pressure-gauge",
    _LINE,
    "The pressure gauge at the meter is on record",
    failure=(
        "No pressure gauge is on record for the pressure at the meter, so the uncertainty of that "
        "pressure is not included."
    ),
    remedy=(
        "Add the pressure gauge and its certificate to the rig. Then choose it in the meter's "
        "calibration."
    ),
)
PRESSURE_KNOWN = Criterion(
    "line-pressure",
    _LINE,
    "The pressure at the meter is measured, or has a stated range",
    advisory=True,
    failure="The pressure at the meter is not known. Atmospheric pressure is assumed.",
    remedy=(
        "Enter the pressure with each run, or enter the rig's pressure range. For a liquid other "
        "than water, also enter its compressibility in the job."
    ),
)


@dataclass
class Line:
    """The liquid as it passed the meter. `rows` are those of its density, and of the pipe."""

    temperature_c: float
    gauge_pressure_pa: float = 0.0
    density_kg_m3: float = 0.0
    stored_kg: float = 0.0
    """What passed the meter, but stayed in the pipe on the way to the tank."""
    rows: list[Row] = field(default_factory=list)
    criteria: list[CriterionRow] = field(default_factory=list)


def line_of(case: MeterCalibration, run: MeterRun, weighed: ReferenceResult) -> Line:
    """Return the conditions at the meter, from the run's readings and the rig's stated ranges."""
    rig, line = case.rigs[run.rig], Line(weighed["temperature_c"])
    _set_temperature(case, run, line)
    pressure_u = _set_pressure(case, run, line)
    line.density_kg_m3, by_pascal = _density(case, rig, line)
    _require_both_pressures(case, run)
    if case.meter.measures == "volume":
        line.rows += _density_rows(case, run, line, weighed["temperature_c"])
        line.rows.append(Row("line-pressure", "Pressure at the meter", by_pascal * pressure_u))
        if rig.liquid.kind != "water":
            u = COMPRESSIBILITY_HALF_WIDTH_REL / _ROOT_3 * abs(by_pascal * line.gauge_pressure_pa)
            line.rows.append(Row("compressibility", "Compressibility of the liquid", u))
            if run.meter_temperature_c is not None:
                curvature = rig.liquid.curvature_rel(array(line.temperature_c)).item()
                line.criteria.append(run_criteria.DENSITY_SHAPE.judge(curvature))
    _storage(rig, run, weighed, line)
    return line


def _set_temperature(case: MeterCalibration, run: MeterRun, line: Line) -> None:
    if run.meter_temperature_c is None:
        return
    rig, thermometer = case.rigs[run.rig], case.instrument(run.thermometer)
    in_tank, line.temperature_c = line.temperature_c, run.meter_temperature_c
    if thermometer:
        line.temperature_c = thermometer.corrected(line.temperature_c, "°C", "thermometer").item()
    line.criteria += [
        replace(COLDEST, limit=rig.min_temperature_c).judge(line.temperature_c),
        replace(WARMEST, limit=rig.max_temperature_c).judge(line.temperature_c),
        (NEAR_TANK if isinstance(rig, Rig) else NEAR_REFERENCE).judge(
            abs(line.temperature_c - in_tank)
        ),
        THERMOMETER_KNOWN.judge(bool(thermometer) or case.meter.measures == "mass"),
    ]


def _set_pressure(case: MeterCalibration, run: MeterRun, line: Line) -> float:
    """Set the gauge pressure, and return its standard uncertainty in Pa."""
    rig, gauge = case.rigs[run.rig], case.instrument(run.pressure_gauge)
    low, high = rig.min_gauge_pressure_pa, rig.max_gauge_pressure_pa
    matters = case.meter.measures == "volume"
    if run.meter_gauge_pressure_pa is None:
        compressible = rig.liquid.kind == "water" or case.compressibility_per_pa is not None
        if low is None or high is None or not compressible:
            # A master's own pressure matters to a meter of mass too.
            unread = (
                isinstance(rig, MasterRig) and low is None and run.run.gauge_pressure_pa is None
            )
            line.criteria.append(PRESSURE_KNOWN.judge(not (matters or unread)))
            return 0.0
        line.gauge_pressure_pa = (low + high) / 2
        return (high - low) / 2 / _ROOT_3
    line.gauge_pressure_pa = run.meter_gauge_pressure_pa
    if gauge:
        line.gauge_pressure_pa = gauge.corrected(
            line.gauge_pressure_pa, "Pa", "pressure_gauge"
        ).item()
    most = USUAL_MOST_PRESSURE_PA if high is None else high
    line.criteria += [
        replace(LEAST_PRESSURE, limit=(low or 0.0) / 1000).judge(line.gauge_pressure_pa / 1000),
        replace(MOST_PRESSURE, limit=most / 1000).judge(line.gauge_pressure_pa / 1000),
        GAUGE_KNOWN.judge(bool(gauge) or not matters),
    ]
    return _u_of(gauge, line.gauge_pressure_pa) if gauge else 0.0


def _u_of(instrument: Instrument, reading: float) -> float:
    return math.hypot(
        instrument.uncertainty(reading)[1].item(), instrument.resolution / math.sqrt(12)
    )


def _density(case: MeterCalibration, rig: BaseRig, line: Line) -> tuple[float, float]:
    """Return the density at the meter, and its relative change for one pascal."""
    compressibility, gauge = case.compressibility_per_pa, line.gauge_pressure_pa
    if rig.liquid.kind != "water" and compressibility is None and gauge:
        raise Refusal(
            "The pressure at the meter cannot be used without the liquid's compressibility. Enter "
            "the compressibility in the job.",
            "compressibility_per_pa",
        )
    found = rig.pressed_density(array(line.temperature_c), array(gauge), compressibility or 0.0)
    return found[0].item(), found[1].item()


def _gives_volume(rig: BaseRig) -> bool:
    return isinstance(rig, GaugedRig) and rig.measures == "volume"


def _require_both_pressures(case: MeterCalibration, run: MeterRun) -> None:
    """A pressure on one side shows that the other side, which is in the same line, is not at zero.

    Only a meter of mass can do without its own.
    """
    rig = case.rigs[run.rig]
    if not isinstance(rig, MasterRig) or rig.min_gauge_pressure_pa is not None:
        return
    at_master, at_meter = run.run.gauge_pressure_pa, run.meter_gauge_pressure_pa
    is_needed = at_master is None or case.meter.measures == "volume"
    if is_needed and (at_master is None) != (at_meter is None):
        raise Refusal(
            "Enter the pressure both at the master meters and at the meter, or enter the rig's "
            "pressure range.",
            "pressure_range",
        )


def _between_temperatures(rig: BaseRig, reference_c: float, meter_c: float) -> list[Row]:
    """Return the rows of the ratio of two densities. An error that both share cancels in it."""
    liquid, span = rig.liquid, np.linspace(reference_c, meter_c, 9)
    bend = float(np.ptp(liquid.curvature_rel(span)))
    if liquid.table:
        bend = min(abs(meter_c - reference_c), 1.0) * 2 * ANNEX_B_HALF_WIDTH / 1000
    one_kelvin = array(liquid.reference_temperature_c + 1)
    slope = liquid.expansion_expanded_rel(one_kelvin).item() * abs(meter_c - reference_c)
    return [
        Row("density-curvature", "Curvature of the density", bend / _ROOT_3),
        Row("density-expansion", "Expansion coefficient", slope / 2),
    ]


def _density_rows(
    case: MeterCalibration, run: MeterRun, line: Line, reference_c: float
) -> list[Row]:
    """The mass is known, so the volume needs the density at the meter, and not in the tank."""
    rig, measured = case.rigs[run.rig], run.meter_temperature_c is not None
    celsius, density = array(line.temperature_c), array(line.density_kg_m3)
    by_kelvin = abs(rig.liquid.slope(celsius) / density)
    if _gives_volume(rig):
        rows = _between_temperatures(rig, reference_c, line.temperature_c)
    else:
        rows = [Row.of(each) for each in rig_budget.liquid_components(rig, celsius, density)]
    if measured and (thermometer := case.instrument(run.thermometer)):
        u_rel = _u_of(thermometer, line.temperature_c) * by_kelvin.item()
        return [*rows, Row("line-thermometer", "Thermometer at the meter", u_rel)]
    if measured or not _gives_volume(rig):
        rows += map(Row.of, rig_budget.thermometer_components(rig, celsius, by_kelvin))
    if not measured and (effects := rig.checks.known_effects):
        u_rel = effects.line_temperature_half_width_k / _ROOT_3 * by_kelvin.item()
        rows.append(Row("line-temperature", "Temperature between meter and tank", u_rel))
    return rows


def _storage(rig: BaseRig, run: MeterRun, weighed: ReferenceResult, line: Line) -> None:
    """Allow for the pipe between the meter and the tank, of volume V (ISO 4185, 2.2.2 b).

        stored mass = V (d rho/dt + rho b) dt

    The liquid in it warms by dt during the run, and b is the pipe's cubic expansion coefficient.
    """
    effects = rig.checks.known_effects
    if effects is None or effects.pipe_volume_m3 is None:
        if run.pipe_warming_k:
            raise Refusal(
                "The warming of the pipe cannot be used without the pipe's volume. Add the volume "
                "to the rig's known effects.",
                "known_effects",
            )
        return
    slope = rig.liquid.slope(array(line.temperature_c)).item()
    per_kelvin = effects.pipe_volume_m3 * (
        slope + line.density_kg_m3 * (effects.pipe_expansion_per_k or 0.0)
    )
    if run.pipe_warming_k is None:
        u_kelvin = (effects.pipe_warming_half_width_k or 0.0) / _ROOT_3
    else:
        # What stays in a pipe that comes after the masters has passed them, but not the meter.
        sign = -1 if isinstance(rig, MasterRig) and rig.masters_upstream else 1
        line.stored_kg = sign * per_kelvin * run.pipe_warming_k
        of_volume = PIPE_VOLUME_HALF_WIDTH_REL / _ROOT_3 * run.pipe_warming_k
        u_kelvin = math.hypot(effects.pipe_warming_expanded_k / 2, of_volume)
    u_rel = abs(per_kelvin) * u_kelvin / weighed["mass_kg"]
    line.rows.append(Row("pipe-storage", "Storage in the connecting pipe", u_rel))
