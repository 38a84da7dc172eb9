"""A check compared with earlier ones, and the interval that follows (ISO 9368-1, 5.3)."""

from dataclasses import replace
from datetime import date
from typing import Annotated, Literal, NotRequired

import numpy as np
from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from flowlab.metrology.core.criteria import Assessment, Criterion, assessed
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Spec
from flowlab.metrology.rigs.rig import Checks

YEAR_DAYS = 365.25
LONGEST_DAYS = 1826
LEAST_SPAN_DAYS = 14
"""Checks closer together than this are repeats, and show no drift."""

_FAR_DAYS = 36_525
"""A hundred years, in place of the infinite time that a check without drift would give."""

INTERVAL = Criterion(
    "interval",
    "ISO 9368-1, 5.3",
    "The time to the next check",
    "at most",
    LONGEST_DAYS,
    "days",
    advisory=True,
    failure="The next check is due after {value}. The earlier checks support at most {limit}.",
    working=(
        "The checks so far cover {history_days}. At the observed drift, with twice its standard "
        "error added, the check's limit is not reached for {drift_days}. The shorter time counts."
    ),
    to_pass=("Edit the check, and set its due date to at most {limit} after it was made.",),
)

Day = Annotated[str, AfterValidator(lambda text: date.fromisoformat(text).isoformat())]


class Dated(Spec):
    performed_on: Day
    check: Checks
    """With exactly one check in it."""


class History(Spec):
    """Checks of one thing, the latest last."""

    history: list[Dated] = Field(min_length=1, max_length=100)
    due_on: Day | None = None


class DriftPoint(TypedDict):
    performed_on: str
    years: float
    """Counted from the latest check, so earlier ones are negative."""
    value: float
    u: float


class DriftResult(Assessment):
    """A check that has no figure to follow gives no points, and none of the optional keys."""

    points: list[DriftPoint]
    interval_days: int | None
    label: NotRequired[str]
    unit: NotRequired[str]
    room: NotRequired[float | None]
    change: NotRequired[float | None]
    drift_per_year: NotRequired[float | None]
    expanded_per_year: NotRequired[float]
    trend: NotRequired[list[float]]
    """The fitted line's values at the first and the last check."""
    limited_by: NotRequired[Literal["drift", "history"]]


def check_drift(given: History) -> DriftResult:
    """The trend of a check's indicator, and how long it may take to use up its room."""
    if any(len(entry.check.given) != 1 for entry in given.history):
        raise Refusal("Each entry of the history must hold exactly one check.", "history")
    dates = [date.fromisoformat(entry.performed_on) for entry in given.history]
    if dates != sorted(dates):
        raise Refusal("List the checks in the order of their dates.", "history")
    every = [each.indicator() for entry in given.history for each in entry.check.given.values()]
    if (latest := every[-1]) is None:
        return {"points": [], "interval_days": None, **assessed([])}
    points = [
        DriftPoint(
            performed_on=day.isoformat(),
            years=(day - dates[-1]).days / YEAR_DAYS,
            value=each.value,
            u=each.u,
        )
        for day, each in zip(dates, every, strict=True)
        if each and each.label == latest.label
    ]
    years, values, u = np.array([(each["years"], each["value"], each["u"]) for each in points]).T
    result: DriftResult = {
        "label": latest.label,
        "unit": latest.unit,
        "room": latest.room,
        "points": points,
        "change": float(values[-1] - values[-2]) if len(points) > 1 else None,
        "drift_per_year": None,
        "interval_days": None,
        **assessed([]),
    }
    span = round(-years[0] * YEAR_DAYS)
    if span < LEAST_SPAN_DAYS:
        return result
    slope, expanded, result["trend"] = _trend(years, values, u)
    result |= {"drift_per_year": slope, "expanded_per_year": expanded}
    if latest.room is None:
        return result
    supported = max(latest.room, 0.0) / max(abs(slope) + expanded, 1e-300) * YEAR_DAYS
    interval = int(min(supported, span, LONGEST_DAYS))
    result["interval_days"] = interval
    result["limited_by"] = "drift" if supported < span else "history"
    if not given.due_on:
        return result
    days = (date.fromisoformat(given.due_on) - dates[-1]).days
    due = replace(INTERVAL, limit=interval).judge_with(
        days, history_days=span, drift_days=int(min(supported, _FAR_DAYS))
    )
    return {**result, **assessed([due])}


def _trend(years: Array, values: Array, u: Array) -> tuple[float, float, list[float]]:
    """The slope's error is the larger of what the checks claim and what their scatter shows."""
    lever = (years - years.mean()) / np.sum((years - years.mean()) ** 2)
    slope = float(lever @ values)
    line = values.mean() + slope * (years - years.mean())
    scatter = np.sqrt(np.sum((values - line) ** 2) / (len(years) - 2)) if len(years) > 2 else 0.0
    error = max(np.linalg.norm(lever * u), np.linalg.norm(lever) * scatter)
    # Values that lie exactly on a line leave only rounding.
    noise = 1e-9 * float(np.abs(values).max())
    slope, error = (each * (abs(each) > noise) for each in (slope, float(error)))
    return slope, 2 * error, [float(line[0]), float(line[-1])]
