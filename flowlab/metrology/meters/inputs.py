"""The input of a meter's calibration."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from flowlab.metrology.core.instrument import Instrument
from flowlab.metrology.core.spec import Count, NonNegative, Positive, Spec, Whole
from flowlab.metrology.meters.conformity import Rule
from flowlab.metrology.meters.figures import Direction, Stage
from flowlab.metrology.meters.limits import Capability, Zone
from flowlab.metrology.meters.reading import Meter, Reading
from flowlab.metrology.meters.water_meters import WaterMeterSize
from flowlab.metrology.references.any_rig import AnyRig
from flowlab.metrology.references.gauged import AnyReadings
from flowlab.metrology.rigs.rig_run import RunReadings
from flowlab.metrology.stats.statistics import Deviation

STAGES: tuple[Stage, ...] = ("as-found", "as-left")
Place = Annotated[Whole, Field(ge=0)]


def _widened(run: object) -> object:
    """A program may give the readings of a weighing as a `RunReadings`."""
    return dict(run) if type(run) is RunReadings else run


class MeterRun(Spec):
    name: str = ""
    rig: Place = 0
    """Its place in `rigs`."""
    run: Annotated[AnyReadings, BeforeValidator(_widened)]
    reading: Reading
    planned_m3_s: Positive
    """Runs of one stage with the same planned flow, direction and temperature are repeats."""
    stage: Stage = "as-found"
    direction: Direction = "forward"
    """How the liquid passed through the meter."""
    meter_temperature_c: float | None = None
    meter_gauge_pressure_pa: float | None = None
    """Both as they were read. Their instruments' errors are corrected."""
    pipe_warming_k: Annotated[float, Field(ge=-50, le=50)] | None = None
    """How much warmer the pipe from the meter to the tank was at the end than at the start."""
    thermometer: Place | None = None
    pressure_gauge: Place | None = None
    readout: Place | None = None
    """Places in `instruments`. The readout is an ammeter, or a counter of pulses."""
    excluded: bool = False


class PlannedPoint(Spec):
    flow_m3_s: Positive
    repeats: Count = 1
    direction: Direction = "forward"


class ZeroTest(Spec):
    """What the meter showed with its pipe full and the liquid at rest."""

    name: str = ""
    stage: Stage = "as-found"
    duration_s: Positive
    reading: Reading
    readout: Place | None = None


class MeterCalibration(Spec):
    meter: Meter
    rigs: list[AnyRig]
    runs: Annotated[list[MeterRun], Field(max_length=5000)]
    plan: list[PlannedPoint] = Field(default_factory=list, max_length=1000)
    """Without one, the flows that a stage's runs name are its plan."""
    instruments: list[Instrument] = Field(default_factory=list)
    start_stop: Literal["flying", "standing"] = "flying"
    """A run into a tank that is filled through a valve has a standing start, whatever this says."""
    compressibility_per_pa: NonNegative | None = None
    """Of a liquid other than water. It is taken to be known to 10 %."""
    viscosity_m2_s: Positive | None = None
    """Kinematic, of a liquid other than water. It gives a turbine meter's Reynolds number."""
    installation_effect_rel: Annotated[float, Field(ge=0, lt=0.2)] = 0.0
    """On site: how far the pipework and the conditions there may move the comparison."""
    pooled: Deviation | None = None
    """The meter's relative scatter from other work, for a point with a single run."""
    pool_repeats: bool = False
    """Without `pooled`, let a single run borrow the scatter of the flows that were repeated."""
    temperature_spread_k: Positive = 5.0
    """Runs whose temperatures differ by more than this are different points."""
    capabilities: list[Capability] = Field(default_factory=list)
    limits: list[Zone] = Field(default_factory=list)
    rule: Rule = "simple"
    judged_with: Literal["single", "mean"] = "single"
    degree: Annotated[Whole, Field(ge=0, le=6)] | None = None
    zero_tests: list[ZeroTest] = Field(default_factory=list, max_length=100)
    zero_limit: NonNegative | None = None
    """The flow that the meter may show at rest, in m³/s or kg/s as it measures."""
    water_meter: WaterMeterSize | None = None
    """With it, conformity needs a point at each of Q1, Q2 and Q3."""
    same_sign_rule: bool = False
    """If all errors have one sign, one of them must be within half its limit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(run.rig >= len(self.rigs) for run in self.runs):
            raise ValueError("a run names a rig that is not in the list")
        readouts = {run.readout for run in self.runs} | {test.readout for test in self.zero_tests}
        named = readouts.union(*((run.thermometer, run.pressure_gauge) for run in self.runs))
        if any(place is not None and place >= len(self.instruments) for place in named):
            raise ValueError("a run names an instrument that is not in the list")
        if readouts - {None} and self.meter.output not in ("pulses", "current"):
            raise ValueError("only pulses and a current are read with an instrument")
        judged = self.limits or self.zero_limit is not None
        if judged and self.meter.output == "pulses" and not self.meter.nominal_k:
            raise ValueError("limits of error need the meter's nominal K-factor")
        return self

    def instrument(self, place: int | None) -> Instrument | None:
        return None if place is None else self.instruments[place]

    def is_standing(self, run: MeterRun) -> bool:
        """Return whether the flow started and stopped with the run."""
        by_valve = self.rigs[run.rig].weighing in ("standing", "volumetric")
        return self.start_stop == "standing" or by_valve

    def name_of(self, index: int) -> str:
        return self.runs[index].name or f"Run {index + 1}"
