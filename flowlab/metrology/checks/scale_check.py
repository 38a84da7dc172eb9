"""The verdict on a weighing device: the `weighing-device` method."""

from functools import cached_property
from typing import Literal, NotRequired, cast

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.checks.check import CheckSpec, Indicator
from flowlab.metrology.core.components import records
from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import (
    RELATIVE,
    Assessment,
    Criterion,
    CriterionRow,
    as_advice,
    assessed,
    judged,
)
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.spec import Array, Positive, Spec, array
from flowlab.metrology.weighing import weights as standard
from flowlab.metrology.weighing.scale import ScaleCalibration, Weighings
from flowlab.metrology.weighing.scale_in_use import ScaleInUse

_MORE_MASS = "Collect more liquid, or use a better scale."
SYSTEMATIC = Criterion(
    "scale-systematic",
    "ISO 4185, 6.2.1.1",
    "The scale's systematic uncertainty",
    "at most",
    0.0005,
    RELATIVE,
    remedy=_MORE_MASS,
)
RANDOM = Criterion(
    "scale-random",
    "ISO 4185, 6.2.2.1",
    "The scale's random uncertainty (95 %)",
    "under",
    0.001,
    RELATIVE,
    remedy=_MORE_MASS,
)
LOADS = Criterion("scale-loads", "ISO 9368-1, A.1", "The number of loads", "at least", 10)
SPREAD = Criterion(
    "scale-spread",
    "ISO 9368-1, A.1",
    "The widest step between loads, over the mean step",
    "at most",
    1.5,
)
SPAN = Criterion(
    "scale-span",
    "ISO 4185, 3.4",
    "The calibrated span, over the tank's capacity",
    "at least",
    1.0,
    RELATIVE,
)
WEIGHTS_ERROR = Criterion(
    "weights-error",
    "ISO 9368-1, 6.1.1",
    "The weights' error limit, over the scale's uncertainty",
    "at most",
    0.2,
    RELATIVE,
)
WEIGHTS_MASS = Criterion(
    "weights-mass",
    "ISO 9368-1, 6.1.1",
    "The weights' mass, over the tank's capacity",
    "at least",
    0.25,
    RELATIVE,
)
CRITERIA = (LOADS, SPREAD, SPAN, SYSTEMATIC, RANDOM, WEIGHTS_ERROR, WEIGHTS_MASS)
_TANK = "The volumetric tank, over the weighing tank"
TANK_LEAST = Criterion("volumetric-least", "ISO 9368-1, 6.1.2", _TANK, "at least", 0.05, RELATIVE)
TANK_MOST = Criterion("volumetric-most", "ISO 9368-1, 6.1.2", _TANK, "at most", 0.1, RELATIVE)
TANK_DENSITY = Criterion(
    "volumetric-density",
    "ISO 9368-1, 6.1.2",
    "The uncertainty of the density in the tank",
    "under",
    0.0001,
    RELATIVE,
)
MEASURED = Criterion(
    "assumed",
    "ISO 4185, 3.4",
    "The scale is calibrated",
    failure="The scale's calibration is assumed, not measured, so the result is not traceable.",
)
RESOLVED = Criterion(
    "scale-resolution",
    "ISO 9368-1, A.2",
    "A scale that shows no scatter has its resolution given",
    failure="The scale shows no scatter and has no resolution, so its uncertainty is understated.",
    remedy="Give the scale's resolution.",
)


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
        return Indicator("The scale's error of span", RELATIVE, *self.span_error, room)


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
    steps = np.diff(check.column("reading_kg"))
    layout = judged({LOADS: len(check.loads), SPREAD: steps.max() / steps.mean()})
    # Annex A is one way to calibrate; an outside lab follows its own.
    rows = as_advice(layout) if check.certificate else layout
    rows.append(SPAN.judge((high - low) / check.capacity_kg if check.capacity_kg else None))
    if check.lacks_resolution:
        rows.append(RESOLVED.judge(False))
    uncertainty = 0.0
    if check.at_worst:
        systematic, random = relative_limits(check.at_worst)
        rows += judged({SYSTEMATIC: systematic.max(), RANDOM: random.max()})
        uncertainty = float(np.hypot(systematic, random).max())
    else:
        note = "The minimum mass exceeds the calibrated span." if check.min_mass_kg else ""
        rows += [each.judge(None, note) for each in (SYSTEMATIC, RANDOM)]
    return rows + _standards_criteria(check, uncertainty)


def _standards_criteria(check: ScaleCheck, uncertainty: float) -> list[CriterionRow]:
    both, capacity = (WEIGHTS_ERROR, WEIGHTS_MASS), check.capacity_kg
    if check.certificate:
        return [each.exempt("An outside laboratory calibrated the scale.") for each in both]
    if tank := check.volumetric:
        share = tank.mean_fill_kg / capacity if capacity else None
        density = tank.density_expanded_rel
        return judged({TANK_LEAST: share, TANK_MOST: share, TANK_DENSITY: density})
    if not check.weights:
        return [each.judge(None, "No standard weights are on record.") for each in both]
    error, mass = None, standard.total_mass(check.weights)
    if check.at_worst and uncertainty > 0:
        limit, _ = standard.stack_uncertainty(check.weights, check.at_worst.net_kg)
        error = (limit / check.at_worst.net_kg).max() / uncertainty
    if check.substitution:
        mass = min(mass, max(row.load_kg for row in check.substitution))
    return judged({WEIGHTS_ERROR: error, WEIGHTS_MASS: mass / capacity if capacity else None})


def relative_limits(weighings: Weighings) -> tuple[Array, Array]:
    """Return the systematic limit E_S1 = e_s/m and the random limit t95 s/m, for net masses m."""
    net = weighings.net_kg
    require(net > 0, "gross_kg", lambda _: "The net mass after correction is not positive.")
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
