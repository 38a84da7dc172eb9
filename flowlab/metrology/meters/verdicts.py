"""The verdict on a point and on a stage. "Conforms" is said only of what was shown to."""

import math
from collections.abc import Iterable

from flowlab.metrology.core.coverage import dof_of
from flowlab.metrology.core.criteria import RELATIVE, Criterion, CriterionRow
from flowlab.metrology.meters.conformity import Decision, conformity
from flowlab.metrology.meters.figures import Outcome, PointResult
from flowlab.metrology.meters.inputs import MeterCalibration
from flowlab.metrology.meters.limits import Side, limits_at
from flowlab.metrology.meters.repeats import Repeats

BEST_TO_WORST: tuple[Outcome, ...] = (
    "pass",
    "conditional-pass",
    "incomplete",
    "conditional-fail",
    "fail",
)
PASSING, FAILING = BEST_TO_WORST[:2], BEST_TO_WORST[3:]

REPEATABLE = Criterion(
    "repeatable",
    "Repeatability",
    "The standard deviation as a share of the permissible error",
    "at most",
    1 / 3,
    RELATIVE,
    advisory=True,
    failure=(
        "The standard deviation of the repeats is {value} of the permissible error. It should be "
        "at most one third."
    ),
)
U_SMALL = Criterion(
    "uncertainty-share",
    "ILAC G8",
    "The uncertainty as a share of the permissible error",
    "at most",
    1 / 3,
    RELATIVE,
    advisory=True,
    failure="The uncertainty is {value} of the permissible error. It should be at most one third.",
    remedy="Make more repeats, or collect more liquid.",
)
U_DECIDES = Criterion(
    "uncertainty-reaches-limit",
    "ILAC G8",
    "The uncertainty as a share of the permissible error",
    "under",
    1.0,
    RELATIVE,
    failure="The uncertainty is {value} of the permissible error, so this point cannot pass.",
    remedy="Make more repeats, or collect more liquid.",
)
HAS_LIMIT = Criterion(
    "outside-limits",
    "The specification",
    "The limits cover this flow",
    advisory=True,
    failure="The limits do not cover this flow, so it is not assessed.",
)


def worst(verdicts: Iterable[Outcome | None]) -> Outcome | None:
    """A failure outweighs a gap, and a gap outweighs a pass."""
    return max(filter(None, verdicts), key=BEST_TO_WORST.index, default=None)


def judge(case: MeterCalibration, repeats: Repeats, point: PointResult) -> list[CriterionRow]:
    """Give the point its limits and its verdict, and return the criteria that bear on them."""
    limits = limits_at(case.limits, repeats.planned, repeats.measured, repeats.temperature_c)
    if limits.strictest == math.inf or point["error_rel"] is None:
        return [HAS_LIMIT.judge(not case.limits)]
    expanded, k = point["combined_mean_rel"], point["combined_mean_k"]
    if case.judged_with == "single":
        expanded, k = point["combined_single_rel"], point["combined_single_k"]
    expanded *= point["to_error"]
    sides: dict[Side, float] = {"lower": limits.below, "upper": limits.above}
    shared = Decision(
        error=point["error_rel"],
        expanded=expanded,
        k=k,
        dof=dof_of(k),
        tolerance=1.0,
        rule=case.rule,
    )
    decisions = [
        conformity(shared.model_copy(update={"side": side, "tolerance": limit}))
        for side, limit in sides.items()
        if limit < math.inf
    ]
    verdict, share = worst(each["verdict"] for each in decisions), expanded / limits.strictest
    if point["error_rel"] <= -1:
        verdict = "fail"  # A meter that registers nothing is not excused by a one-sided limit.
    elif verdict in PASSING and not U_DECIDES.holds(share).all():
        verdict = "incomplete"
    outside = sum(1 - each["probability_conforming"] for each in decisions)
    point["verdict"], point["tolerance_rel"] = verdict, limits.strictest
    point["lower_limit_rel"] = -limits.below if limits.below < math.inf else None
    point["upper_limit_rel"] = limits.above if limits.above < math.inf else None
    point["acceptance_limit"] = min(each["acceptance_limit"] for each in decisions)
    point["probability_conforming"] = max(1 - outside, 0.0)
    rows = [(U_SMALL if U_DECIDES.holds(share).all() else U_DECIDES).judge(share)]
    if point["n"] > 1:
        rows.append(REPEATABLE.judge((point["std_rel"] or 0.0) / limits.strictest))
    return rows
