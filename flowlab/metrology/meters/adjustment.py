"""The K-factor, meter factor or linearisation table that would remove a meter's errors."""

import math
from dataclasses import dataclass
from statistics import fmean, median_high
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from typing_extensions import TypedDict

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import NonNegative, Positive, Spec, array
from flowlab.metrology.meters.figures import Direction

FAR_REL = 0.25
"""A point that differs from the middle one by more than this is a stall or a slip."""
SAME_FLOW_REL = 0.03
"""Points whose flows are this close, such as one flow at two temperatures, share a table's row."""
NARROWEST_LIMIT_REL = 1e-9
"""It stands in for a limit of zero, by which nothing can be divided."""

Advice = Literal["none", "factor", "table", "repair"]


class MeasuredPoint(Spec):
    flow: Positive
    """The true flow, in m³/s or kg/s as the meter measures."""
    error_rel: float | None = None
    k_factor: NonNegative | None = None
    expanded_rel: NonNegative = 0.0
    """U of the error, or the relative U of the K-factor."""
    lower_limit_rel: Annotated[float, Field(le=0)] | None = None
    upper_limit_rel: NonNegative | None = None
    direction: Direction = "forward"


class MeterAdjustment(Spec):
    points: Annotated[list[MeasuredPoint], Field(min_length=1, max_length=1000)]
    nominal_k: Positive | None = None
    """The K-factor that was in use. With errors it may be in any unit, which the result keeps."""
    meter_factor: Positive = 1.0
    """The factor by which the meter multiplied its flow when it was measured."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = {(point.error_rel is None, point.k_factor is None) for point in self.points}
        if kinds not in ({(True, False)}, {(False, True)}):
            raise ValueError("give every point an error_rel, or every point a k_factor")
        return self


class AdjustedPoint(TypedDict):
    flow: float
    direction: Direction
    error_rel: float | None
    """Before the adjustment. None for pulses without a nominal K-factor."""
    with_factor_rel: float
    """The error that is expected with the single factor."""
    with_table_rel: float | None
    """The error that is expected with the table. None for a point that is left out."""
    left_out: bool


class TableRow(TypedDict):
    """A meter knows only its own signal, so it looks a row up by that, and not by the true flow."""

    direction: Direction
    flow: float
    """The true flow."""
    indicated: float
    """The flow that the meter showed, or its pulses a second if K-factors were given."""
    correction_factor: float | None
    meter_factor: float | None
    k_factor: float | None


class AdjustmentResult(TypedDict):
    """Set either the meter factor or the K-factor. Setting both would correct the meter twice."""

    advice: Advice
    """`none`: every error is within its U. `factor`: one factor is enough. `table`: it is not.
    `repair`: a point is so far from the others that it is left out."""
    correction_factor: float | None
    """What the indication must be multiplied by. None for pulses without a nominal K-factor."""
    meter_factor: float | None
    k_factor: float | None
    points: list[AdjustedPoint]
    table: list[TableRow]


@dataclass(frozen=True)
class _Point:
    given: MeasuredPoint
    ratio: float
    """The indication over the truth."""

    @property
    def limits(self) -> tuple[float, float] | None:
        """The sizes of both limits. An open side is no reason to set the meter off zero."""
        below, above = self.given.lower_limit_rel, self.given.upper_limit_rel
        sizes = [max(abs(size), NARROWEST_LIMIT_REL) for size in (below, above) if size is not None]
        return (sizes[0], sizes[-1]) if sizes else None


def meter_adjustment(case: MeterAdjustment) -> AdjustmentResult:
    """Return the settings that would remove a meter's errors, and the errors that would remain.

        error after = F (1 + e) - 1,   new meter factor = F * old,   new K-factor = old / F

    The single factor F makes the largest share of a limit that any point uses as small as it can
    be. Without limits, it makes the highest and the lowest error equal in size. The table has
    F = 1 / (1 + e) at each flow.

    >>> points = [MeasuredPoint(flow=1, error_rel=0.2), MeasuredPoint(flow=2, error_rel=0.3)]
    >>> round(meter_adjustment(MeterAdjustment(points=points, nominal_k=100))["k_factor"], 9)
    125.0
    """
    by_k = case.points[0].k_factor is not None
    has_errors = not by_k or case.nominal_k is not None
    # Without a nominal K-factor, any other serves to state the ratios.
    old_k = (case.nominal_k or 1.0) if by_k else case.nominal_k
    every = [_Point(point, _ratio(point, old_k)) for point in case.points]
    usable = _usable(every)
    factor, rows = _best_factor(usable), _rows(usable)
    table = [
        TableRow(
            direction=direction,
            flow=flow,
            indicated=flow * ratio * (old_k if by_k and old_k else 1.0),
            correction_factor=1 / ratio if has_errors else None,
            meter_factor=case.meter_factor / ratio if has_errors else None,
            k_factor=old_k and old_k * ratio,
        )
        for direction, flow, ratio in rows
    ]
    points = [
        AdjustedPoint(
            flow=point.given.flow,
            direction=point.given.direction,
            error_rel=point.ratio - 1 if has_errors else None,
            with_factor_rel=factor * point.ratio - 1,
            with_table_rel=_with_table(point, rows) if point in usable else None,
            left_out=point not in usable,
        )
        for point in every
    ]
    return {
        "advice": "repair" if len(usable) < len(every) else _advice(usable, factor, has_errors),
        "correction_factor": factor if has_errors else None,
        "meter_factor": case.meter_factor * factor if has_errors else None,
        "k_factor": old_k and old_k / factor,
        "points": points,
        "table": table,
    }


def _ratio(point: MeasuredPoint, old_k: float | None) -> float:
    if point.k_factor is None:
        return 1 + (point.error_rel or 0.0)
    return point.k_factor / (old_k or 1.0)


def _usable(every: list[_Point]) -> list[_Point]:
    """A meter that is wrong by the same large factor at every flow can still be adjusted."""
    registering = [point.ratio for point in every if point.ratio > 0]
    if not registering:
        raise Refusal("The meter registered nothing, so no factor can correct it.", "points")
    middle = median_high(registering)
    return [point for point in every if abs(point.ratio / middle - 1) <= FAR_REL]


def _best_factor(points: list[_Point]) -> float:
    """Return the F for which the worst point uses the least of its limit.

    As F rises, a point of ratio r uses more of its upper limit A, and less of its lower limit B.
    Point i at the top and point j at the bottom use the same share at
    F = (A_i + B_j) / (r_i B_j + r_j A_i). The pair whose share is the largest decides.
    """
    limited = [point for point in points if point.limits] or points
    ratios = array([point.ratio for point in limited])
    below, above = np.array([point.limits or (1.0, 1.0) for point in limited]).T
    factors = np.add.outer(above, below) / (np.outer(ratios, below) + np.outer(above, ratios))
    shares = (factors * ratios[:, None] - 1) / above[:, None]
    return float(factors.flat[shares.argmax()])


def _advice(points: list[_Point], factor: float, has_errors: bool) -> Advice:
    if has_errors and all(abs(point.ratio - 1) <= point.given.expanded_rel for point in points):
        return "none"
    limited = [point for point in points if point.limits] or points
    return "factor" if all(_is_good(point, factor) for point in limited) else "table"


def _is_good(point: _Point, factor: float) -> bool:
    """Return whether the error that remains is safely in its limits, or too small to be seen."""
    error, given = factor * point.ratio - 1, point.given
    expanded = given.expanded_rel * (1.0 if given.k_factor is not None else factor)
    lowest = -math.inf if given.lower_limit_rel is None else given.lower_limit_rel + expanded
    highest = math.inf if given.upper_limit_rel is None else given.upper_limit_rel - expanded
    is_in_limits = point.limits is not None and lowest <= error <= highest
    # The small term keeps the rounding of floats from passing for an error.
    return is_in_limits or abs(error) <= expanded + 1e-12


def _rows(points: list[_Point]) -> list[tuple[Direction, float, float]]:
    """Return the direction, flow and ratio of each row, in the order of the meter's signal."""
    groups: list[list[_Point]] = []
    for point in sorted(points, key=lambda each: (each.given.direction, each.given.flow)):
        first = groups[-1][0].given if groups else None
        is_same = first and first.direction == point.given.direction
        if not (first and is_same and point.given.flow <= first.flow * (1 + SAME_FLOW_REL)):
            groups.append([])
        groups[-1].append(point)
    rows = [
        (own[0].given.direction, fmean(p.given.flow for p in own), fmean(p.ratio for p in own))
        for own in groups
    ]
    return sorted(rows, key=lambda row: (row[0], row[1] * row[2]))


def _with_table(point: _Point, rows: list[tuple[Direction, float, float]]) -> float:
    own = [(flow, ratio) for direction, flow, ratio in rows if direction == point.given.direction]
    signals, factors = [flow * ratio for flow, ratio in own], [1 / ratio for _flow, ratio in own]
    return float(np.interp(point.given.flow * point.ratio, signals, factors)) * point.ratio - 1
