"""The verdict on a scale: the `weighing-device` method."""

from functools import cached_property
from typing import Literal, NotRequired, cast

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.checks.check import CheckSpec, Indicator
from flowlab.metrology.checks.scale_limits import (
    CRITERIA,
    LOADS,
    MEASURED,
    RANDOM,
    RESOLVED,
    SPAN,
    SPREAD,
    SYSTEMATIC,
    TANK_DENSITY,
    TANK_LEAST,
    TANK_MOST,
    WEIGHTS_ERROR,
    WEIGHTS_MASS,
)
from flowlab.metrology.core.components import records
from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import (
    RELATIVE,
    Assessment,
    Criterion,
    CriterionRow,
    as_advice,
    assessed,
)
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.spec import Array, Positive, Spec, array
from flowlab.metrology.stats.targets import least_passing
from flowlab.metrology.weighing import weights as standard
from flowlab.metrology.weighing.scale import ScaleCalibration, Weighings
from flowlab.metrology.weighing.scale_in_use import ScaleInUse


class DoubleWeighing(Spec):
    gross_kg: float
    tare_kg: float


class LoadRow(TypedDict):
    reading_kg: float
    mean_error_kg: float
    std_kg: float
    n: int


class CurvePoint(TypedDict):
    reading_kg: float
    error_kg: float


class WorkedWeighing(TypedDict):
    """One double weighing, worked through as in ISO 9368-1, A.3."""

    correction_kg: float
    net_kg: float
    systematic_kg: float
    std_kg: float
    dof: float | None
    systematic_rel: float
    std_rel: float
    random_rel: float


class ScaleResult(Assessment):
    zero_reading_kg: float | None
    table: list[LoadRow]
    min_reading_kg: float
    max_reading_kg: float
    fit: Literal["interpolation", "polynomial"]
    route: str
    assumed: bool
    degree: NotRequired[int]
    residual_std_kg: NotRequired[float]
    curve: NotRequired[list[CurvePoint]]
    weighing: NotRequired[WorkedWeighing]


class ScaleCheck(ScaleCalibration, CheckSpec):
    """A calibration with what it is judged against, and optionally one weighing to work through."""

    weights: list[standard.Weights] = Field(default_factory=list)
    min_mass_kg: Positive | None = None
    capacity_kg: Positive | None = None
    weighing: DoubleWeighing | None = None
    assumed: bool = False
    """The figures are a guess, for a scale whose calibration is unknown."""

    @property
    def needs_weights(self) -> bool:
        return self.route in ("readings", "table", "substitution") and not self.assumed

    @property
    def lacks_resolution(self) -> bool:
        """Whether some load shows no scatter, with nothing to take its place."""
        if self.resolution_kg:
            return False
        if self.fit == "polynomial":
            return self.polynomial.residual_std <= self._slack_kg
        return any(load.std_kg <= self._slack_kg for load in self.loads)

    @property
    def used_weights(self) -> list[standard.Weights]:
        """A certificate's U holds its lab's weights already, and volumetric tanks use none."""
        return [] if self.certificate or self.volumetric else self.weights

    @cached_property
    def in_use(self) -> ScaleInUse:
        return ScaleInUse(self)

    @cached_property
    def span_error(self) -> tuple[float, float]:
        """The slope of the errors over the load, as a fraction, and its standard uncertainty."""
        at, errors = self.column("reading_kg"), self.column("mean_error_kg")
        lever = (at - at.mean()) / np.sum((at - at.mean()) ** 2)
        u = np.maximum(self.column("std_kg"), self.least_std_kg) / np.sqrt(self.column("n"))
        return float(lever @ errors), float(np.linalg.norm(lever * u))

    @cached_property
    def at_worst(self) -> Weighings | None:
        """Weighings that cover the operating range, if it is known and calibrated."""
        if not self.min_mass_kg:
            return None
        tare, gross = operating_points(self, self.min_mass_kg)
        return self.weigh(tare, gross) if tare.size else None

    @property
    def systematic_rel(self) -> float | None:
        """The scale's systematic limit E_S1, at the worst weighing of the operating range."""
        return float(relative_limits(self.at_worst)[0].max()) if self.at_worst else None

    def result(self) -> ScaleResult:
        return weighing_device(self)

    def indicator(self) -> Indicator | None:
        if self.assumed:
            return None
        room = SYSTEMATIC.room(self.systematic_rel or 0.0)
        return Indicator("Span error of the scale", RELATIVE, *self.span_error, room)


def weighing_device(check: ScaleCheck) -> ScaleResult:
    """Mean error and scatter for each load, and the uncertainty of a double weighing."""
    low, high = check.range_kg
    result: ScaleResult = {
        "zero_reading_kg": check.zero_reading_kg,
        "table": [cast(LoadRow, load.model_dump()) for load in check.loads],
        "min_reading_kg": low,
        "max_reading_kg": high,
        "fit": check.fit,
        "route": check.route,
        "assumed": check.assumed,
        **assessed(scale_criteria(check)),
    }
    if check.fit == "polynomial":
        curve, at = check.polynomial, np.linspace(low, high, 41)
        result |= {
            "degree": curve.degree,
            "residual_std_kg": curve.residual_std,
            "curve": records({"reading_kg": at, "error_kg": curve(at)}, len(at)),
        }
    if check.weighing:
        one = check.weigh(array(check.weighing.tare_kg), array(check.weighing.gross_kg))
        result["weighing"] = _worked(one)
    return result


def operating_points(calibration: ScaleCalibration, min_mass_kg: float) -> tuple[Array, Array]:
    """Tare and gross readings that cover every weighing of at least the minimum mass.

    The loads themselves are among them, as interpolated scatter peaks there.
    """
    low, high = calibration.range_kg
    loads = calibration.column("reading_kg")
    # Beyond 200 loads, those that scatter most stand for the rest.
    loads = loads[np.argsort(-calibration.column("std_kg"), kind="stable")[:200]]
    marks = np.concatenate([loads, np.linspace(low, high, 41)])
    marks = np.unique(np.concatenate([marks, marks - min_mass_kg, marks + min_mass_kg]))
    marks = marks[(marks >= low) & (marks <= high)]
    tare, gross = (grid.ravel() for grid in np.meshgrid(marks, marks))
    allowed = gross - tare >= min_mass_kg * (1 - 1e-12)
    return tare[allowed], gross[allowed]


def scale_criteria(check: ScaleCheck) -> list[CriterionRow]:
    """Each criterion at its worst over the operating range."""
    if check.assumed:
        unknown = [each.judge(None, "The calibration is assumed.") for each in CRITERIA]
        return [MEASURED.judge(False), *unknown]
    low, high = check.range_kg
    at = check.column("reading_kg")
    steps = np.diff(at)
    start, end = at[steps.argmax() :][:2]
    layout = [
        LOADS.judge(len(check.loads)),
        SPREAD.judge_ratio(step_kg=steps.max(), mean_kg=steps.mean(), from_kg=start, to_kg=end),
    ]
    # Annex A is one way to calibrate; an outside lab follows its own.
    rows = as_advice(layout) if check.certificate else layout
    rows.append(
        SPAN.judge_ratio(
            span_kg=high - low, capacity_kg=check.capacity_kg, low_kg=low, high_kg=high
        )
    )
    if check.lacks_resolution:
        rows.append(RESOLVED.judge(False))
    uncertainty = 0.0
    if check.at_worst:
        systematic, random = relative_limits(check.at_worst)
        rows += [_judge_worst(check, SYSTEMATIC, systematic), _judge_worst(check, RANDOM, random)]
        uncertainty = float(np.hypot(systematic, random).max())
    else:
        note = "The minimum mass is more than the calibrated range." if check.min_mass_kg else ""
        rows += [each.judge(None, note) for each in (SYSTEMATIC, RANDOM)]
    return rows + _standards_criteria(check, uncertainty)


def _judge_worst(check: ScaleCheck, criterion: Criterion, limits: Array) -> CriterionRow:
    """Judge one of `relative_limits` over the operating range, and find the mass that passes."""
    if criterion.holds(limits).all() or not check.min_mass_kg:
        return criterion.judge(limits.max())

    def passes(min_mass_kg: float) -> bool:
        systematic, random = relative_limits(check.weigh(*operating_points(check, min_mass_kg)))
        return bool(criterion.holds(random if criterion is RANDOM else systematic).all())

    (low, high), index = check.range_kg, limits.argmax()
    tare, gross = (each[index] for each in operating_points(check, check.min_mass_kg))
    worst = _worked(check.weigh(array(tare), array(gross)))
    most_kg = min(check.capacity_kg or high - low, high - low)
    return criterion.judge_with(
        limits[index],
        tare_kg=tare,
        gross_kg=gross,
        mass_kg=worst["net_kg"],
        std_kg=worst["std_kg"],
        t=student(worst["dof"] or np.inf).item(),
        uncertainty_kg=limits[index] * worst["net_kg"],
        most_uncertainty_kg=criterion.passing_value * min(worst["net_kg"], check.min_mass_kg),
        least_mass_kg=least_passing(passes, check.min_mass_kg, most_kg),
    )


def _standards_criteria(check: ScaleCheck, uncertainty: float) -> list[CriterionRow]:
    both, capacity = (WEIGHTS_ERROR, WEIGHTS_MASS), check.capacity_kg
    if check.certificate:
        return [each.exempt("An outside laboratory calibrated the scale.") for each in both]
    if tank := check.volumetric:
        sizes = [
            each.judge_ratio(fill_kg=tank.mean_fill_kg, capacity_kg=capacity)
            for each in (TANK_LEAST, TANK_MOST)
        ]
        return [*sizes, TANK_DENSITY.judge(tank.density_expanded_rel)]
    if not check.weights:
        return [
            each.judge(None, "The calibration names no standard weights with a certificate.")
            for each in both
        ]
    error, mass = None, standard.total_mass(check.weights)
    if check.at_worst:
        limit, _ = standard.stack_uncertainty(check.weights, check.at_worst.net_kg)
        error = (limit / check.at_worst.net_kg).max()
    if check.substitution:
        mass = min(mass, max(row.load_kg for row in check.substitution))
    return [
        WEIGHTS_ERROR.judge_ratio(weights_rel=error, scale_rel=uncertainty),
        WEIGHTS_MASS.judge_ratio(weights_kg=mass, capacity_kg=capacity),
    ]


def relative_limits(weighings: Weighings) -> tuple[Array, Array]:
    """Return the systematic limit E_S1 = e_s/m and the random limit t95 s/m, for net masses m."""
    net = weighings.net_kg
    require(net > 0, "gross_kg", lambda _: "The corrected net mass is not above zero.")
    return weighings.systematic_kg / net, student(weighings.dof) * weighings.std_kg / net


def _worked(one: Weighings) -> WorkedWeighing:
    systematic, random = relative_limits(one)
    figures = {
        "correction_kg": one.correction_kg,
        "net_kg": one.net_kg,
        "systematic_kg": one.systematic_kg,
        "std_kg": one.std_kg,
        "dof": one.dof,
        "systematic_rel": systematic,
        "std_rel": one.std_kg / one.net_kg,
        "random_rel": random,
    }
    return records(figures, 1)[0]
