"""What a stage of a calibration lacks: planned points, repeats, and retests after an adjustment."""

import math
from dataclasses import dataclass
from statistics import fmean

from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.meters.figures import Direction, PointResult, Stage, StageResult
from flowlab.metrology.meters.inputs import MeterCalibration, PlannedPoint
from flowlab.metrology.meters.limits import Flow, limits_at
from flowlab.metrology.meters.verdicts import FAILING

OFF_PLAN_REL = 0.25
"""Runs this far from their planned flow say nothing about the meter at that flow."""

_PLAN = "The plan"
POINT_MEASURED = Criterion(
    "point-missing",
    _PLAN,
    "Every planned point is measured",
    failure="This flow point has no valid run, so it is not assessed.",
    remedy="Make the runs, or remove this flow point from the job.",
)
POINT_MET = Criterion(
    "point-off-plan",
    _PLAN,
    "Every planned flow is reached",
    failure=(
        "The measured flow differs from this planned flow by {distance:2%}, so the flow point is "
        "not assessed."
    ),
    remedy="Check the flow point that was chosen for them, or repeat them.",
)
RETESTED = Criterion(
    "not-retested",
    _PLAN,
    "Every point that failed as found is repeated as left",
    failure=(
        "The meter failed at this flow as found, and was not tested at this flow again as left."
    ),
    remedy="Measure this flow point again.",
)
REPEATED = Criterion(
    "not-repeated",
    _PLAN,
    "Every point measured as found is repeated as left",
    advisory=True,
    failure="This flow was measured as found, but not as left.",
)
ALL_RUNS = Criterion(
    "runs-missing",
    _PLAN,
    "Every planned run is made",
    advisory=True,
    failure="The plan has {planned} runs at this flow, but the result uses only {counted}.",
    remedy="Make the remaining runs.",
)


@dataclass(frozen=True)
class Gap:
    finding: CriterionRow
    planned_m3_s: float
    direction: Direction
    bars_conformity: bool = False


def gaps(
    case: MeterCalibration, stage: Stage, points: list[PointResult], found: StageResult | None
) -> list[Gap]:
    """Return what the stage lacks. `found` is the stage as found, if this one is as left."""
    lacking = _retests(case, points, found["points"]) if found else []
    density = fmean(point["mass_flow_kg_s"] / point["volume_flow_m3_s"] for point in points)
    for planned in _plan(case, stage):
        place = planned.flow_m3_s, planned.direction
        own = _at(points, *place)
        flow = Flow(planned.flow_m3_s, planned.flow_m3_s * density)
        limited = limits_at(case.limits, flow, flow, 20.0).strictest < math.inf
        if not own:
            if not any(
                (gap.planned_m3_s, gap.direction) == place and gap.bars_conformity
                for gap in lacking
            ):
                lacking = [gap for gap in lacking if (gap.planned_m3_s, gap.direction) != place]
                lacking.append(Gap(POINT_MEASURED.broken(), *place, limited))
        elif (distance := min(map(_distance_from_plan, own))) > OFF_PLAN_REL:
            lacking.append(Gap(POINT_MET.broken(distance=distance), *place, limited))
        elif (counted := sum(point["n"] for point in own)) < planned.repeats:
            lacking.append(Gap(ALL_RUNS.broken(counted=counted, planned=planned.repeats), *place))
    return sorted(lacking, key=lambda gap: (gap.direction, gap.planned_m3_s))


def _plan(case: MeterCalibration, stage: Stage) -> list[PlannedPoint]:
    """A flow whose runs were all excluded is still planned."""
    named = {(run.planned_m3_s, run.direction) for run in case.runs if run.stage == stage}
    return case.plan or [PlannedPoint(flow_m3_s=flow, direction=way) for flow, way in sorted(named)]


def _retests(
    case: MeterCalibration, left: list[PointResult], found: list[PointResult]
) -> list[Gap]:
    lacking = []
    for before in found:
        place = before["planned_m3_s"], before["direction"]
        again = _at(left, *place)
        if before["verdict"] not in FAILING:
            lacking += [] if again else [Gap(REPEATED.broken(), *place)]
        elif not any(_is_retest(case, before, point) for point in again):
            lacking.append(Gap(RETESTED.broken(), *place, bars_conformity=True))
    return lacking


def _is_retest(case: MeterCalibration, before: PointResult, after: PointResult) -> bool:
    """A failure in hot water is not made good by a pass in cold water, or at another flow."""
    warmer = abs(after["temperature_c"] - before["temperature_c"])
    faster = abs(after["volume_flow_m3_s"] / before["volume_flow_m3_s"] - 1)
    return warmer <= 2 * case.temperature_spread_k and faster <= OFF_PLAN_REL


def _at(points: list[PointResult], planned_m3_s: float, direction: Direction) -> list[PointResult]:
    return [
        point
        for point in points
        if point["direction"] == direction and math.isclose(point["planned_m3_s"], planned_m3_s)
    ]


def _distance_from_plan(point: PointResult) -> float:
    return abs(point["volume_flow_m3_s"] / point["planned_m3_s"] - 1)
