"""The input of a meter's calibration, and each of its runs from the raw readings on."""

from collections import defaultdict
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flowlab.metrology.core.criteria import RELATIVE, Criterion, findings
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import NonNegative, Positive, Spec, Whole, array
from flowlab.metrology.meters.conformity import Rule, Zone
from flowlab.metrology.meters.figures import ComparedRun, Stage, UncomputedRun
from flowlab.metrology.meters.reading import Meter, Reading, indication
from flowlab.metrology.properties.water import ATMOSPHERE_PA, water_density
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import RunReadings, RunResult, rig_runs
from flowlab.metrology.stats.statistics import Deviation

STAGES: tuple[Stage, ...] = ("as-found", "as-left")
ON_FLOW = Criterion(
    "on-flow",
    "The plan",
    "The flow's distance from the planned one",
    "at most",
    0.1,
    RELATIVE,
    advisory=True,
)
PLAUSIBLE = Criterion(
    "plausible",
    "The reading",
    "The size of the error",
    "at most",
    0.25,
    RELATIVE,
    advisory=True,
    remedy="Check the reading and its unit.",
)


class MeterRun(Spec):
    name: str = ""
    rig: Annotated[Whole, Field(ge=0)] = 0
    """Its place in `rigs`."""
    run: RunReadings
    reading: Reading
    planned_m3_s: Positive
    """Runs of one stage with the same planned flow are repeats."""
    stage: Literal["as-found", "as-left"] = "as-found"
    meter_temperature_c: float | None = None
    meter_gauge_pressure_pa: float | None = None
    excluded: bool = False


class Capability(Spec):
    """The lab's CMC over a range of flow."""

    from_m3_s: NonNegative
    to_m3_s: Positive
    expanded_rel: Positive


class MeterCalibration(Spec):
    meter: Meter
    rigs: list[Rig]
    runs: Annotated[list[MeterRun], Field(max_length=5000)]
    start_stop: Literal["flying", "standing"] = "flying"
    compressibility_per_pa: NonNegative | None = None
    """Of a liquid other than water."""
    pooled: Deviation | None = None
    capabilities: list[Capability] = Field(default_factory=list)
    limits: list[Zone] = Field(default_factory=list)
    rule: Rule = "simple"
    judged_with: Literal["single", "mean"] = "single"
    degree: Annotated[Whole, Field(ge=0, le=6)] | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if any(run.rig >= len(self.rigs) for run in self.runs):
            raise ValueError("a run names a rig that is not in the list")
        if self.limits and self.meter.output == "pulses" and not self.meter.nominal_k:
            raise ValueError("limits of error need the meter's nominal K-factor")
        return self


def meter_runs(case: MeterCalibration) -> list[ComparedRun | UncomputedRun]:
    """Each run's reference, error and findings. An excluded one may have no result."""
    by_rig = defaultdict(list)
    references: dict[int, RunResult] = {}
    for index, run in enumerate(case.runs):
        by_rig[run.rig].append(index)
    for rig, indices in by_rig.items():
        given = [case.runs[index].run.model_dump() for index in indices]
        references |= dict(zip(indices, rig_runs(case.rigs[rig], given), strict=True))
    results: list[ComparedRun | UncomputedRun] = []
    for index, run in enumerate(case.runs):
        try:
            results.append(_compared(case, run, references[index]))
        except Refusal as refusal:
            if not run.excluded:
                message = f"{run.name}: {refusal}" if run.name else str(refusal)
                raise Refusal(message) from refusal
            results.append({"findings": [], "rig_findings": []})
    return results


def _compared(case: MeterCalibration, run: MeterRun, reference: RunResult) -> ComparedRun:
    meter, by_mass = case.meter, case.meter.measures == "mass"
    temperature = run.meter_temperature_c
    temperature = reference["temperature_c"] if temperature is None else temperature
    density = _density_at_meter(case, run, reference, temperature)
    mass_flow, time = reference["mass_flow_kg_s"], reference["corrected_time_s"]
    flow = mass_flow if by_mass else mass_flow / density
    shown = indication(meter, run.reading, time, _gate_s(case, run, reference))

    k_factor = shown.rate / flow if meter.output == "pulses" else None
    nominal = meter.nominal_k if k_factor else 1.0
    error = shown.rate / flow / nominal - 1 if nominal else None
    criteria = [*shown.criteria, ON_FLOW.judge(abs(mass_flow / density / run.planned_m3_s - 1))]
    budget = reference["mass_flow"] if by_mass else reference
    return {
        "mass_kg": reference["mass_kg"],
        "time_s": time,
        "temperature_c": temperature,
        "density_kg_m3": density,
        "mass_flow_kg_s": mass_flow,
        "volume_flow_m3_s": mass_flow / density,
        "indicated": shown.rate,
        "error_rel": error,
        "k_factor": k_factor,
        "resolution_u_rel": shown.u_rate / (shown.rate if k_factor else flow),
        "rig": {
            "expanded_rel": budget["expanded_rel"],
            "k": budget["k"],
            "systematic_expanded_rel": budget["systematic_expanded_rel"],
            "systematic_k": budget["systematic_k"],
        },
        "findings": findings([*criteria, PLAUSIBLE.judge(None if error is None else abs(error))]),
        "rig_findings": reference["findings"],
    }


def _gate_s(case: MeterCalibration, run: MeterRun, reference: RunResult) -> float:
    """How long the meter counted. A flying one is gated with the timer, not with the liquid."""
    time: float = reference["corrected_time_s"]
    if case.start_stop == "standing":
        return time
    read, timer = time - reference["timing_correction_s"], case.rigs[run.rig].checks.timer_check
    return float(read + (array(timer.correction_s(array(read))).item() if timer else 0.0))


def _density_at_meter(
    case: MeterCalibration, run: MeterRun, reference: RunResult, temperature_c: float
) -> float:
    """The run's own density, taken to the meter's temperature and pressure."""
    liquid, gauge = case.rigs[run.rig].liquid, run.meter_gauge_pressure_pa
    density: float = reference["density_kg_m3"]
    if temperature_c != reference["temperature_c"]:
        here, there = liquid.density(array([temperature_c, reference["temperature_c"]]))
        density *= float(here / there)
    if not gauge:
        return density
    if liquid.kind == "water":
        pressed, free = water_density(temperature_c, array([ATMOSPHERE_PA + gauge, ATMOSPHERE_PA]))
        return density * float(pressed / free)
    if case.compressibility_per_pa is None:
        raise Refusal("A pressure at the meter needs the liquid's compressibility. Give it.")
    if abs(case.compressibility_per_pa * gauge) > 0.05:
        raise Refusal("The pressure would compress the liquid by over 5 %. Check the units.")
    return density / (1 - case.compressibility_per_pa * gauge)
