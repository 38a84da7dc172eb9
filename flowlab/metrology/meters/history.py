"""A meter's results over the years, and the periods in service that lie between them."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from flowlab.metrology.core.spec import NonNegative, Positive, Spec
from flowlab.metrology.meters.figures import Direction, Stage
from flowlab.metrology.rigs.drift import YEAR_DAYS, Day

SAME_FLOW = 1.12
"""Labs set a flow to within a tenth. A water meter's nearest points, Q3 and Q4, differ by 1.25."""
SAME_TEMPERATURE_K = 10.0
REPEAT_FLOW = 1.02
LEAST_PERIOD_DAYS = 60
"""Calibrations closer together than this are repeats, and show no drift."""


class HistoryPoint(Spec):
    """A result at one flow. Old records may lack the flow, the uncertainty or the limits."""

    stage: Stage = "as-found"
    flow_m3_s: Positive | None = None
    flow_kg_s: Positive | None = None
    direction: Direction = "forward"
    temperature_c: float | None = None
    error_rel: float | None = None
    k_factor: Positive | None = None
    expanded_rel: NonNegative | None = None
    """Without it, a third of the limit is assumed."""
    lower_limit_rel: Annotated[float, Field(lt=0)] | None = None
    upper_limit_rel: Positive | None = None

    @model_validator(mode="after")
    def _has_result(self) -> Self:
        if self.error_rel is None and self.k_factor is None:
            raise ValueError("give error_rel or k_factor")
        return self

    @property
    def limits(self) -> list[float]:
        return [each for each in (self.lower_limit_rel, self.upper_limit_rel) if each is not None]


class HistoryEntry(Spec):
    """One calibration."""

    calibrated_on: Day
    points: list[HistoryPoint] = Field(max_length=2000)
    adjusted: bool = False
    """Results as left say this too. After an adjustment, results as found no longer hold."""
    output: str = ""
    """How the meter was read, if that is known. Results of different outputs are not compared."""

    def at(self, stage: Stage) -> list[HistoryPoint]:
        return [point for point in self.points if point.stage == stage]

    @property
    def was_changed(self) -> bool:
        """A calibration of which no result is known may have ended in an adjustment too."""
        return self.adjusted or bool(self.at("as-left")) or not self.points

    @property
    def as_it_left(self) -> list[HistoryPoint]:
        return self.at("as-left" if self.was_changed else "as-found")


class MeterHistory(Spec):
    calibrations: list[HistoryEntry] = Field(max_length=500)


class Period(TypedDict):
    """A time in service."""

    left_on: str
    found_on: str
    years: float
    change_rel: float
    left_expanded_rel: float
    found_expanded_rel: float
    continues: bool
    """Whether it begins with the very result that ended the period before it."""


def days_between(first: HistoryEntry, second: HistoryEntry) -> int:
    days = date.fromisoformat(second.calibrated_on) - date.fromisoformat(first.calibrated_on)
    return abs(days.days)


def _distance(point: HistoryPoint, target: HistoryPoint) -> float:
    """Return the factor between two flows, which is infinite if they cannot be compared."""
    a, b = point.temperature_c, target.temperature_c
    other_temperature = a is not None and b is not None and abs(a - b) > SAME_TEMPERATURE_K
    if point.direction != target.direction or other_temperature:
        return math.inf
    pairs = ((point.flow_m3_s, target.flow_m3_s), (point.flow_kg_s, target.flow_kg_s))
    factors = (max(own / other, other / own) for own, other in pairs if own and other)
    return next(factors, math.inf if any(map(any, pairs)) else 1.0)


def distinct_flows(points: Iterable[HistoryPoint]) -> list[HistoryPoint]:
    """Return one point for each flow. The same flow is set a little differently in each stage."""
    kept: list[HistoryPoint] = []
    for point in points:
        if all(
            _distance(point, each) > (REPEAT_FLOW if each.stage == point.stage else SAME_FLOW)
            for each in kept
        ):
            kept.append(point)
    return sorted(kept, key=lambda p: (p.direction, p.flow_m3_s or p.flow_kg_s or 0.0))


def result_at(target: HistoryPoint, points: Sequence[HistoryPoint]) -> HistoryPoint | None:
    """Return the result at the nearest flow. Repeats are averaged."""
    nearest = min(points, key=lambda point: _distance(point, target), default=None)
    if nearest is None or _distance(nearest, target) > SAME_FLOW:
        return None
    repeats = [point for point in points if _distance(point, nearest) <= REPEAT_FLOW]

    def over_repeats(name: str, combine: Callable[[list[float]], float]) -> float | None:
        values = [value for point in repeats if (value := getattr(point, name)) is not None]
        return combine(values) if values else None

    ways: dict[str, Callable[[list[float]], float]] = {
        "error_rel": fmean,
        "k_factor": fmean,
        "expanded_rel": max,
        "lower_limit_rel": max,
        "upper_limit_rel": min,
    }
    return nearest.model_copy(update={name: over_repeats(name, way) for name, way in ways.items()})


def _change(left: HistoryPoint, found: HistoryPoint) -> float | None:
    """K-factors go first, as an error also moves when a new nominal K-factor is declared."""
    if left.k_factor and found.k_factor:
        return found.k_factor / left.k_factor - 1
    if left.error_rel is None or found.error_rel is None:
        return None
    return found.error_rel - left.error_rel


def periods_at(
    target: HistoryPoint, entries: list[HistoryEntry], output: str, usual_expanded: float
) -> list[Period]:
    periods: list[Period] = []
    start: tuple[HistoryEntry, HistoryPoint] | None = None
    for entry in entries:
        comparable = not output or entry.output in ("", output)
        found = result_at(target, entry.at("as-found")) if comparable else None
        if start and found and days_between(start[0], entry) >= LEAST_PERIOD_DAYS:
            before, left = start
            ended_on = periods[-1]["found_on"] if periods else None
            if (change := _change(left, found)) is not None:
                periods.append(
                    Period(
                        left_on=before.calibrated_on,
                        found_on=entry.calibrated_on,
                        years=days_between(before, entry) / YEAR_DAYS,
                        change_rel=change,
                        left_expanded_rel=left.expanded_rel or usual_expanded,
                        found_expanded_rel=found.expanded_rel or usual_expanded,
                        continues=left.stage == "as-found" and ended_on == before.calibrated_on,
                    )
                )
        if comparable and (leaving := result_at(target, entry.as_it_left)):
            start = entry, leaving
        elif entry.was_changed:
            start = None
    return periods
