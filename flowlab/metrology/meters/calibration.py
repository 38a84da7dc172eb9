"""A meter's whole calibration: its points, their verdicts, and what the signer must see."""

from flowlab.metrology.core.criteria import Criterion, findings
from flowlab.metrology.meters import review, turbine, verdicts, water_meters
from flowlab.metrology.meters.completeness import gaps
from flowlab.metrology.meters.curve import fit_curve
from flowlab.metrology.meters.figures import (
    CalibrationResult,
    Outcome,
    PointResult,
    ReviewItem,
    Stage,
    StageResult,
    ZeroResult,
)
from flowlab.metrology.meters.inputs import STAGES, MeterCalibration
from flowlab.metrology.meters.limits import require_apart
from flowlab.metrology.meters.repeats import Repeats, group_repeats, point_of, pooled_scatter
from flowlab.metrology.meters.runs import Comparison, comparisons, result_of
from flowlab.metrology.meters.screening import screen
from flowlab.metrology.meters.zero import ZERO_TESTED, zero_result

HAS_SCATTER = Criterion(
    "no-repeatability",
    "ISO 5168, H.3",
    "The meter's repeatability is in the uncertainty",
    advisory=True,
    failure=(
        "There is only one run, so the uncertainty does not include the meter's repeatability."
    ),
    remedy="Repeat the run, or enter a standard deviation from earlier work.",
)
IN_CMC = Criterion(
    "outside-cmc",
    "ILAC P14",
    "The flow is within the range of the laboratory's CMC",
    advisory=True,
    failure="This flow is outside the range of the laboratory's CMC.",
)


def meter_calibration(case: MeterCalibration) -> CalibrationResult:
    """A flowmeter's errors or K-factors by ISO 5168 annex H, from the rig's raw readings."""
    require_apart(case.limits)
    compared = comparisons(case)
    zeros = [zero_result(case, test) for test in case.zero_tests]
    stages: list[StageResult] = []
    questions: list[ReviewItem] = []
    for stage in STAGES:
        counted = {
            index: comparison
            for index, (run, comparison) in enumerate(zip(case.runs, compared, strict=True))
            if comparison and run.stage == stage and not run.excluded
        }
        if counted:
            result, own = _stage(case, stage, counted, zeros, stages[0] if stages else None)
            stages.append(result)
            questions += own
    return {
        "runs": [result_of(each) for each in compared],
        "stages": stages,
        "zero_tests": zeros,
        "verdict": stages[-1]["verdict"] if stages else None,
        "review": review.in_order(questions),
    }


def judged_point(case: MeterCalibration, repeats: Repeats, every: list[Repeats]) -> PointResult:
    """Return one point with its verdict and findings. `every` holds all points of its stage."""
    borrows = case.pool_repeats and len(repeats.runs) == 1
    point = point_of(case, repeats, case.pooled or (pooled_scatter(every) if borrows else None))
    point["findings"] = findings(
        [
            *screen(case, repeats, every),
            *verdicts.judge(case, repeats, point),
            *water_meters.off_window(case.water_meter, point),
            HAS_SCATTER.judge(point["repeatability"] != "not-included"),
            IN_CMC.judge(not case.capabilities or point["cmc_rel"] is not None),
        ]
    )
    return point


def _stage(
    case: MeterCalibration,
    stage: Stage,
    counted: dict[int, Comparison],
    zeros: list[ZeroResult],
    found: StageResult | None,
) -> tuple[StageResult, list[ReviewItem]]:
    every = group_repeats(case, counted)
    points = [judged_point(case, repeats, every) for repeats in every]
    outcomes: list[Outcome | None] = [point["verdict"] for point in points]
    questions = []
    lacking = gaps(case, stage, points, found)
    for gap in lacking:
        questions += review.items([gap.finding], stage, gap.planned_m3_s, gap.direction)
        outcomes.append("incomplete" if gap.bars_conformity else None)
    if case.water_meter and case.limits:
        known = [g.planned_m3_s for g in lacking if g.bars_conformity and g.direction == "forward"]
        missed = water_meters.missed_flows(case.water_meter, points, known)
        questions += review.items(missed, stage)
        outcomes.append("incomplete" if missed else None)
    # While a point is still open, its error may yet meet the rule.
    if (
        case.same_sign_rule
        and "incomplete" not in outcomes
        and water_meters.breaks_sign_rule(points)
    ):
        questions += review.items([water_meters.SAME_SIGN.broken()], stage)
        outcomes.append("fail")
    if case.zero_limit is not None:
        own = [zero["verdict"] for zero in zeros if zero["stage"] == stage]
        questions += review.items(findings([ZERO_TESTED.judge(bool(own))]), stage)
        # A sound zero alone says nothing of the flows that no limit covers.
        outcomes += [each for each in own if each != "pass"] if own else ["incomplete"]
    for point in points:
        place = stage, point["planned_m3_s"], point["direction"]
        questions += review.items(point["findings"], *place)
        for index in point["runs"]:
            run = counted[index].result
            questions += review.items(run["findings"] + run["rig_findings"], *place, index)
    runs = {index: comparison.result for index, comparison in counted.items()}
    curve = fit_curve(runs, points, case.degree)
    result = StageResult(stage=stage, points=points, curve=curve, verdict=verdicts.worst(outcomes))
    if of_turbine := turbine.of_stage(case, points):
        result["turbine"] = of_turbine
    return result, questions
