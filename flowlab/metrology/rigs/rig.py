"""Everything that a run's result is based on: one tank of a rig, at one time."""

from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from flowlab.metrology.checks.check import CheckSpec
from flowlab.metrology.checks.density_samples import DensitySamples
from flowlab.metrology.checks.dynamic import InertiaTest
from flowlab.metrology.checks.effects import KnownEffects
from flowlab.metrology.checks.inspection import Inspection
from flowlab.metrology.checks.leakage import Leakage
from flowlab.metrology.checks.own_terms import OwnTerms
from flowlab.metrology.checks.profile import Profile
from flowlab.metrology.checks.repeatability import Repeatability
from flowlab.metrology.checks.scale_check import ScaleCheck
from flowlab.metrology.checks.stability import Between, Within
from flowlab.metrology.checks.switching import SwitchingTest
from flowlab.metrology.checks.timer import TimerCheck
from flowlab.metrology.checks.timing import BurstsCheck, SlopeCheck, TimingTest
from flowlab.metrology.checks.valve import ValveTest
from flowlab.metrology.core.instrument import CertifiedPoint, Instrument
from flowlab.metrology.core.spec import Array, CoverageFactor, NonNegative, Positive, Spec, Values
from flowlab.metrology.properties.liquid import Liquid
from flowlab.metrology.weighing.flow import AIR_DENSITY, WEIGHTS_DENSITY
from flowlab.metrology.weighing.weights import relative_error


class Timer(Spec):
    resolution_s: Positive
    expanded_s: NonNegative
    expanded_rel: NonNegative = 0.0
    """The part of U that grows with the time measured."""
    k: CoverageFactor = 2.0


class Thermometer(Spec):
    resolution_k: Positive
    expanded_k: NonNegative
    """With `points`, give 0 unless the lab adds an uncertainty of its own."""
    k: CoverageFactor = 2.0
    error_k: float = 0.0
    """Indication minus true temperature; it is corrected for."""
    points: list[CertifiedPoint] = Field(default_factory=list)
    """A certificate of several points, in °C and K. `error_k` and `expanded_k` add to them."""

    @model_validator(mode="after")
    def _sound_points(self) -> Self:
        self.certificate  # noqa: B018 - building it checks the points
        return self

    @cached_property
    def certificate(self) -> Instrument | None:
        if not self.points:
            return None
        return Instrument(
            name="the thermometer", points=self.points, expanded=self.expanded_k, k=self.k
        )

    def corrected(self, reading_c: Array) -> Array:
        """Return the true temperature."""
        if self.certificate:
            reading_c = self.certificate.corrected(reading_c, "°C", "temperature_c")
        return reading_c - self.error_k

    def uncertainty(self, temperature_c: Array) -> tuple[Values, Values]:
        """Return U and the standard uncertainty of its calibration, in K."""
        if self.certificate:
            return self.certificate.uncertainty(temperature_c)
        return self.expanded_k, self.expanded_k / self.k


class Checks(Spec):
    """The input of each valid check, under its method's name with `_` for `-`."""

    inspection: Inspection | None = None
    weighing_device: ScaleCheck | None = None
    diverter_switching: SwitchingTest | None = None
    diverter_leakage: Leakage | None = None
    diverter_bursts: BurstsCheck | None = None
    diverter_slope: SlopeCheck | None = None
    diverter_repeatability: Repeatability | None = None
    dynamic_inertia: InertiaTest | None = None
    valve_test: ValveTest | None = None
    timer_check: TimerCheck | None = None
    density_samples: DensitySamples | None = None
    stability_within: Within | None = None
    stability_between: Between | None = None
    flow_profile: Profile | None = None
    known_effects: KnownEffects | None = None
    own_components: OwnTerms | None = None

    @model_validator(mode="after")
    def _one_correction(self) -> Self:
        if self.diverter_bursts and self.diverter_slope:
            raise ValueError("give the timing correction by bursts or by slope, not both")
        return self

    @classmethod
    def specs(cls) -> dict[str, type[CheckSpec]]:
        return {key: get_args(field.annotation)[0] for key, field in cls.model_fields.items()}

    @property
    def given(self) -> dict[str, CheckSpec]:
        return {key: check for key, check in self if check is not None}

    @property
    def timing(self) -> TimingTest | None:
        return self.diverter_bursts or self.diverter_slope


class BaseRig(Spec):
    """What every kind of rig has: its range, liquid, timer, thermometer and checks."""

    min_flow_m3_s: Positive
    max_flow_m3_s: Positive
    min_temperature_c: float
    max_temperature_c: float
    min_fill_time_s: Positive
    liquid: Liquid = Liquid()
    min_gauge_pressure_pa: Annotated[float, Field(gt=-101325)] | None = None
    max_gauge_pressure_pa: float | None = None
    """The range of pressure at the meters. It stands in for a pressure that was not measured."""
    timer: Timer | None = None
    thermometer: Thermometer | None = None
    checks: Checks = Checks()
    required: list[str] = Field(default_factory=list)
    """The optional checks that the lab says matter here (ISO 9368-1, 6.5.3), by their keys."""
    overdue: list[str] = Field(default_factory=list)
    """Instruments and checks that are past their due date."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        optional = [key for key, spec in Checks.specs().items() if spec.OPTIONAL]
        if set(self.required) - set(optional):
            raise ValueError(f"required takes only {', '.join(optional)}")
        if self.min_flow_m3_s > self.max_flow_m3_s:
            raise ValueError("the minimum flow is above the maximum flow")
        low, high = self.min_gauge_pressure_pa, self.max_gauge_pressure_pa
        if (low is None) != (high is None) or (low or 0.0) > (high or 0.0):
            raise ValueError("give the lowest and the highest gauge pressure together, in order")
        samples, unstated = self.checks.density_samples, {"expanded_kg_m3": 0.0}
        if samples and dict(samples.liquid) | unstated != dict(self.liquid) | unstated:
            raise ValueError("density_samples must have the rig's liquid, which they correct")
        return self

    @property
    def _samples_factor(self) -> float:
        samples = self.checks.density_samples
        return samples.factor if samples else 1.0

    def density(self, temperature_c: Array) -> Array:
        """Return the liquid's density, corrected by its samples."""
        return self.liquid.density(temperature_c) * self._samples_factor

    def pressed_density(
        self, temperature_c: Array, gauge_pressure_pa: Array, compressibility_per_pa: float
    ) -> tuple[Array, Array]:
        """Return that density under pressure, and its relative change for one pascal."""
        pressed = self.liquid.pressed(temperature_c, gauge_pressure_pa, compressibility_per_pa)
        return pressed[0] * self._samples_factor, pressed[1]

    def counts(self, key: str) -> bool:
        """Return whether a check enters the budget and the verdict."""
        return key in self.required or not Checks.specs()[key].OPTIONAL


class Rig(BaseRig):
    capacity_kg: Positive
    min_mass_kg: Positive
    weighing: Literal["diverter", "manual", "counterpoise", "record", "standing"] = "diverter"
    """Static with a diverter, by hand, or with a valve that starts and stops the flow (standing);
    or else dynamic. A run that brings a record is dynamic."""
    hand_timing_s: Positive | None = None
    """How far a filling time can be out when a person works the timer."""
    beam_travel_m: NonNegative | None = None
    moving_mass_kg: NonNegative | None = None
    """What moves with the beam when the scale reads zero. With the tare, it is M1 of A.2."""
    air_density_kg_m3: NonNegative = AIR_DENSITY
    air_density_half_width_kg_m3: NonNegative = 0.0
    weights_density_kg_m3: Positive = WEIGHTS_DENSITY
    weights_density_half_width_kg_m3: NonNegative = 0.0
    scale_name: str = "the scale"
    earlier_calibrations: list[ScaleCheck] = Field(default_factory=list, max_length=3)
    """The same scale's calibrations before the valid one, oldest first. They show its drift."""
    scale_drift_rel: Annotated[float, Field(ge=0, lt=0.1)] | None = None
    """The lab's own limit for the drift of the scale's span, in place of what they show."""

    @model_validator(mode="after")
    def _can_weigh(self) -> Self:
        if self.weighing == "manual" and self.hand_timing_s is None:
            raise ValueError("weighing by hand needs hand_timing_s")
        if self.weighing == "counterpoise" and None in (self.beam_travel_m, self.moving_mass_kg):
            raise ValueError("a counterpoise needs beam_travel_m and moving_mass_kg")
        if self.min_mass_kg > self.capacity_kg:
            raise ValueError("the minimum mass is above the capacity")
        return self

    @cached_property
    def drift_rel(self) -> float:
        """The lab's limit, or else the largest change of span from one calibration to the next."""
        if self.scale_drift_rel is not None or self.checks.weighing_device is None:
            return self.scale_drift_rel or 0.0
        spans = [
            check.span_error[0] - relative_error(check.used_weights)
            for check in (*self.earlier_calibrations, self.checks.weighing_device)
            if not check.assumed
        ]
        return max((abs(later - earlier) for earlier, later in pairwise(spans)), default=0.0)
