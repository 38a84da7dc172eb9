"""The verdict on a weighing device: the `weighing-device` method."""

import numpy as np
from pydantic import Field

from flowlab.metrology import weights as standard
from flowlab.metrology.components import records
from flowlab.metrology.coverage import student
from flowlab.metrology.criteria import RELATIVE, Criterion, assessed
from flowlab.metrology.refusal import require
from flowlab.metrology.scale import ScaleCalibration, Weighings
from flowlab.metrology.spec import Array, Positive, Result, Spec, array

_MORE_MASS = "Collect more liquid, or use a better scale."
SYSTEMATIC = Criterion(
    "scale-systematic", "ISO 4185, 6.2.1.1", "The scale's systematic uncertainty",
    "at most", 0.0005, RELATIVE, remedy=_MORE_MASS,
)  # fmt: skip
RANDOM = Criterion(
    "scale-random", "ISO 4185, 6.2.2.1", "The scale's random uncertainty (95 %)",
    "under", 0.001, RELATIVE, remedy=_MORE_MASS,
)  # fmt: skip
LOADS = Criterion("scale-loads", "ISO 9368-1, A.1", "The number of loads", "at least", 10)
SPREAD = Criterion(
    "scale-spread", "ISO 9368-1, A.1", "The widest step between loads, over the mean step",
    "at most", 1.5,
)  # fmt: skip
SPAN = Criterion(
    "scale-span", "ISO 4185, 3.4", "The calibrated span, over the tank's capacity",
    "at least", 1.0, RELATIVE,
)  # fmt: skip
WEIGHTS_ERROR = Criterion(
    "weights-error", "ISO 9368-1, 6.1.1", "The weights' error limit, over the scale's uncertainty",
    "at most", 0.2, RELATIVE,
)  # fmt: skip
WEIGHTS_MASS = Criterion(
    "weights-mass", "ISO 9368-1, 6.1.1", "The weights' mass, over the tank's capacity",
    "at least", 0.25, RELATIVE,
)  # fmt: skip
CRITERIA = (LOADS, SPREAD, SPAN, SYSTEMATIC, RANDOM, WEIGHTS_ERROR, WEIGHTS_MASS)


class DoubleWeighing(Spec):
    gross_kg: float
    tare_kg: float


class ScaleCheck(ScaleCalibration):
    """A calibration with what it is judged against, and optionally one weighing to work through."""

    weights: list[standard.Weights] = Field(default_factory=list)
    min_mass_kg: Positive | None = None
    capacity_kg: Positive | None = None
    weighing: DoubleWeighing | None = None


def weighing_device(check: ScaleCheck) -> Result:
    """Mean error and scatter for each load, and the uncertainty of a double weighing."""
    low, high = check.range_kg
    result: Result = {
        "zero_reading_kg": check.zero_reading_kg,
        "table": [load.model_dump() for load in check.loads],
        "min_reading_kg": low,
        "max_reading_kg": high,
        "fit": check.fit,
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
    return result | assessed(scale_criteria(check))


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


def scale_criteria(check: ScaleCheck) -> list[Result]:
    """Each criterion at its worst over the operating range."""
    low, high = check.range_kg
    steps = np.diff(check.column("reading_kg"))
    values: dict[Criterion, float] = {LOADS: len(check.loads), SPREAD: steps.max() / steps.mean()}
    notes: dict[Criterion, str] = {}
    if check.capacity_kg:
        values[SPAN] = (high - low) / check.capacity_kg
        if check.weights:
            values[WEIGHTS_MASS] = standard.total_mass(check.weights) / check.capacity_kg
    if check.min_mass_kg and check.min_mass_kg > (high - low) * (1 + 1e-12):
        notes = dict.fromkeys((SYSTEMATIC, RANDOM), "The minimum mass exceeds the calibrated span.")
    elif check.min_mass_kg:
        weighings = check.weigh(*operating_points(check, check.min_mass_kg))
        systematic, random = relative_limits(weighings)
        values |= {SYSTEMATIC: systematic.max(), RANDOM: random.max()}
        uncertainty = float(np.hypot(systematic, random).max())
        if check.weights and uncertainty > 0:
            limit, _ = standard.stack_uncertainty(check.weights, weighings.net_kg)
            values[WEIGHTS_ERROR] = (limit / weighings.net_kg).max() / uncertainty
    if not check.weights:
        notes |= dict.fromkeys((WEIGHTS_ERROR, WEIGHTS_MASS), "No standard weights are on record.")
    return [
        criterion.judge(values.get(criterion), notes.get(criterion, "")) for criterion in CRITERIA
    ]


def relative_limits(weighings: Weighings) -> tuple[Array, Array]:
    """E_S1, and S_1 at 95 %."""
    net = weighings.net_kg
    require(net > 0, "gross_kg", lambda _: "The net mass after correction is not positive.")
    return weighings.systematic_kg / net, student(weighings.dof) * weighings.std_kg / net


def _worked(one: Weighings) -> Result:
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
