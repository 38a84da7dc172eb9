"""Dynamic weighing (ISO 4185, 4.2 and A.2): a logged record, and a counterpoise's inertia."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NotRequired, Self, cast

import numpy as np
from pydantic import Field, model_validator
from typing_extensions import TypedDict

from flowlab.metrology.checks.check import CheckSpec, Indicator
from flowlab.metrology.core.criteria import (
    RELATIVE,
    Assessment,
    Criterion,
    CriterionRow,
    assessed,
)
from flowlab.metrology.core.refusal import Refusal, require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec, array
from flowlab.metrology.stats.marks import logger_marks
from flowlab.metrology.stats.regression import Polynomial, fit_polynomial, through_origin
from flowlab.metrology.weighing.flow import inertia_error

LEAST_POINTS, MOST_POINTS = 5, 200_000
NO_MARK = Criterion(
    "record-mark",
    "The record",
    "The record has no reading that is far from its neighbours",
    advisory=True,
    failure=(
        "The reading at {time_s} s is far from the rest of the record. It may be an error code of "
        "the logger."
    ),
    remedy="Remove it from the file, or use a part of the record without it.",
)
FORMULA_FITS = Criterion(
    "inertia-formula",
    "ISO 4185, A.2",
    "The difference between the measured and the calculated inertia error",
    "at most",
    0.5,
    RELATIVE,
    advisory=True,
    remedy="Check the beam's travel and the moving mass that are entered for the tank.",
    working=(
        "The measured inertia errors are {factor} times the calculated ones. This factor differs "
        "from 1 by {value}. The calculation uses a beam travel of {travel_m}."
    ),
    to_pass=(
        "Measure the beam's travel again. The readings agree with a travel from {least_travel_m} "
        "to {most_travel_m}.",
        "Repeat the test at a steadier flow. The factor must be from 0.5 to 1.5.",
    ),
)


@dataclass(frozen=True)
class Line:
    slope_kg_s: float
    intercept_kg: float
    standard_error_kg_s: float
    correlation: float
    """Of each residual with the next."""
    u_kg_s: float
    dof: float


def judge_marks(times: Array, values: Array) -> CriterionRow:
    """Return a finding on the first sample that looks like a logger's mark, such as -7999."""
    marks = logger_marks(values)
    return NO_MARK.broken(time_s=float(times[marks[0]])) if len(marks) else NO_MARK.judge(True)


def fit_line(times: Array, masses: Array) -> Line:
    """Return the least-squares line through masses in kg at times in s (ISO 4185, 4.2).

        q = sum((t - mean t)(m - mean m)) / sum((t - mean t)^2)

    It needs at least three readings. If each residual is correlated with the next by r, the n
    readings count as n (1 - r)/(1 + r) independent ones in the slope's uncertainty.

    >>> fit_line(array([0, 1, 2, 3]), array([5, 7, 9, 11])).slope_kg_s
    2.0
    """
    x, n = times - times.mean(), len(times)
    slope = float(x @ (masses - masses.mean()) / (x @ x))
    residuals = masses - masses.mean() - slope * x
    # What rounding leaves of an exact line has no real correlation.
    squares = float(residuals @ residuals)
    squares *= squares > n * (1e-12 * float(np.abs(masses).max())) ** 2
    error = math.sqrt(squares / (n - 2) / float(x @ x))
    r = max(float(residuals[:-1] @ residuals[1:]) / squares, 0.0) if squares else 0.0
    dof = max(n * (1 - r) / (1 + r) - 2, 1.0)
    intercept = float(masses.mean() - slope * times.mean())
    return Line(slope, intercept, error, r, error * math.sqrt((n - 2) / dof), dof)


class MassRecord(Spec):
    """A scale's readings on their logged times, and the window that is used."""

    times_s: list[float] = Field(max_length=MOST_POINTS)
    masses_kg: list[float]
    start_s: float | None = None
    end_s: float | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.times_s) != len(self.masses_kg):
            raise ValueError("times_s and masses_kg must be equally long")
        return self

    @cached_property
    def window(self) -> tuple[Array, Array]:
        times, masses = array(self.times_s), array(self.masses_kg)
        if (back := np.flatnonzero(np.diff(times) <= 0)).size:
            raise Refusal(
                f"Reading {back[0] + 2} of the record, at {plain(times[back[0] + 1])} s, is not "
                "later than the reading before it. Sort the readings by time."
            )
        start = -math.inf if self.start_s is None else self.start_s
        inside = (times >= start) & (times <= (math.inf if self.end_s is None else self.end_s))
        if inside.sum() < LEAST_POINTS:
            raise Refusal(
                f"The chosen part of the record has too few readings ({inside.sum()}). Choose a "
                f"part with at least {LEAST_POINTS}."
            )
        return times[inside], masses[inside]

    @cached_property
    def line(self) -> Line:
        """The line through the window. Its slope is the flow, and so is positive either way."""
        line = fit_line(*self.window)
        times, masses = self.window
        rounding = 1e-9 * float(np.abs(masses).max()) / (times[-1] - times[0])
        if not abs(line.slope_kg_s) > max(3 * line.standard_error_kg_s, rounding):
            raise Refusal(
                "The mass neither rises nor falls in the chosen part of the record, so there is no "
                "flow. Choose a part in which the liquid flows."
            )
        return replace(line, slope_kg_s=abs(line.slope_kg_s))

    @cached_property
    def falls(self) -> bool:
        """Whether the scale weighs the vessel that the liquid leaves (loss of weight)."""
        return fit_line(*self.window).slope_kg_s < 0

    @cached_property
    def _curve(self) -> Polynomial:
        """A polynomial that follows a flow which is still settling."""
        times, masses = self.window
        return fit_polynomial(times, masses, min(5, max((len(times) - 3) // 4, 1)))

    @property
    def noise(self) -> tuple[float, float]:
        """The standard deviation of one reading in kg, and its degrees of freedom."""
        return self._curve.residual_std, self._curve.dof

    @property
    def curvature_kg_s(self) -> float:
        """How far the slope is from the window's mean flow, if the record shows that it is.

        A least-squares slope gives most weight to the middle of the window.
        """
        curve, times = self._curve, self.window[0]
        centred = times - times.mean()
        of_slope = centred @ curve.basis(times) / (centred @ centred)
        of_mean = np.diff(curve.basis(times[[0, -1]]), axis=0) / (times[-1] - times[0])
        difference = abs(float(((of_mean - of_slope) @ curve.coefficients).item()))
        chance = max(2 * curve.uncertainty(of_mean - of_slope).item(), 1e-9 * self.line.slope_kg_s)
        return difference if difference > chance else 0.0

    def masses_at(self, start_s: float, end_s: float) -> Array:
        """Return the tare and the gross at two times of the record, even between samples."""
        first, last = self.times_s[0], self.times_s[-1]
        slack = 1e-9 * (last - first)
        if not first - slack <= start_s < end_s <= last + slack:
            raise Refusal(
                f"The meter was read at {plain(start_s)} s and {plain(end_s)} s. Both times must "
                f"lie in the record ({plain(first)} to {plain(last)} s), the earlier one first."
            )
        return np.interp(
            [end_s, start_s] if self.falls else [start_s, end_s], self.times_s, self.masses_kg
        )

    @property
    def ends(self) -> dict[str, float]:
        """The window's end readings. The lower one is a run's tare, and the higher its gross."""
        times, masses = self.window
        time = float(times[-1] - times[0])
        tare, gross = masses[[-1, 0] if self.falls else [0, -1]].tolist()
        return {"tare_kg": tare, "gross_kg": gross, "time_s": time}


class RecordResult(TypedDict):
    slope_kg_s: float
    intercept_kg: float
    standard_error_kg_s: float
    correlation: float
    """Of each residual with the next."""
    u_kg_s: float
    """The standard error, widened for that correlation."""
    dof: float
    tare_kg: float
    gross_kg: float
    time_s: float
    n: int
    falls: NotRequired[bool]
    """Whether the mass falls. The slope is then the rate of its loss."""


def mass_record(record: MassRecord) -> RecordResult:
    """The least-squares slope of a logged mass-time record, before any correction."""
    return cast(
        RecordResult,
        vars(record.line) | record.ends | {"n": len(record.window[0]), "falls": record.falls},
    )


class Comparison(Spec):
    """A counterpoise weighing, and a static one of the same flow; both as indicated."""

    tare_kg: float
    mass_kg: Positive
    time_s: Positive
    static_mass_kg: Positive
    static_time_s: Positive


class InertiaResult(Assessment):
    factor: float
    """The measured inertia error divided by that of the formula."""
    u: float
    std_s: float
    dof: int
    formula_s: list[float]
    measured_s: list[float]


class InertiaTest(CheckSpec):
    """The factor on the inertia formula that static weighings support (ISO 4185, A.2)."""

    GROUP = "Dynamic weighing"

    runs: list[Comparison] = Field(min_length=3)
    beam_travel_m: Positive
    moving_mass_kg: NonNegative

    @cached_property
    def errors_s(self) -> tuple[Array, Array]:
        """The inertia errors by the formula, and as measured."""
        tare, mass, time, static_mass, static_time = (
            array([getattr(run, name) for run in self.runs]) for name in Comparison.model_fields
        )
        measured = time - mass * static_time / static_mass
        require(
            np.abs(measured) < 0.05 * time,
            "runs",
            lambda i: (
                f"Row {i + 1}: the flows by the two weighings differ by more than 5 %. Check the "
                "masses, the times and their units."
            ),
        )
        return inertia_error(self.beam_travel_m, self.moving_mass_kg + tare, mass, time), measured

    @cached_property
    def line(self) -> tuple[float, float, float]:
        return through_origin(*self.errors_s)

    def result(self) -> InertiaResult:
        factor, u, std = self.line
        # The calculated error grows with the cube root of the travel.
        fitting = self.beam_travel_m * factor**3
        agreement = FORMULA_FITS.judge_with(
            abs(factor - 1),
            factor=factor,
            travel_m=self.beam_travel_m,
            least_travel_m=fitting / 1.5**3 if factor > 0 else None,
            most_travel_m=fitting / 0.5**3,
        )
        return {
            "factor": factor,
            "u": u,
            "std_s": std,
            "dof": len(self.runs) - 1,
            "formula_s": self.errors_s[0].tolist(),
            "measured_s": self.errors_s[1].tolist(),
            **assessed([agreement]),
        }

    def indicator(self) -> Indicator:
        return Indicator("Factor on the inertia formula", "", *self.line[:2])
