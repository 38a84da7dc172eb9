"""What a signer must have seen before a calibration is certified, sorted by topic."""

from flowlab.metrology.core.criteria import CriterionRow
from flowlab.metrology.meters.figures import Direction, ReviewItem, Stage, Topic

_KEYS: dict[Topic, str] = {
    "unassessed-points": (
        "point-missing point-off-plan not-retested not-repeated outside-limits zero-missing "
        "water-meter-flow"
    ),
    "missing-runs": "runs-missing",
    "suspect-readings": (
        "outlier repeats-agree plausible stalled on-flow log-covers log-at-rest total-interval "
        "meter-temperature-difference record-mark drain-time pulse-time"
    ),
    "outside-range": (
        "min-mass max-mass min-time fill-time min-flow max-flow min-temperature max-temperature "
        "min-meter-temperature max-meter-temperature min-meter-pressure max-meter-pressure "
        "min-master-pressure max-master-pressure outside-cmc"
    ),
    "uncertainty-against-limit": "uncertainty-share uncertainty-reaches-limit",
    "incomplete-uncertainty": (
        "no-repeatability ammeter line-thermometer line-pressure-gauge line-pressure "
        "density-curvature master-drift master-temperature master-pressure master-points"
    ),
    "same-sign": "same-sign",
}
TOPICS: dict[str, Topic] = {key: topic for topic, keys in _KEYS.items() for key in keys.split()}
"""By a finding's key. The other findings are about the rig itself, or are advice to the lab."""


def items(
    findings: list[CriterionRow],
    stage: Stage,
    planned_m3_s: float | None = None,
    direction: Direction = "forward",
    run: int | None = None,
) -> list[ReviewItem]:
    """Return the findings that have a topic, each with its place."""
    return [
        ReviewItem(
            topic=TOPICS[row["key"]],
            finding=row,
            stage=stage,
            planned_m3_s=planned_m3_s,
            direction=direction,
            run=run,
        )
        for row in findings
        if row["key"] in TOPICS
    ]


def in_order(review: list[ReviewItem]) -> list[ReviewItem]:
    return sorted(review, key=lambda item: list(_KEYS).index(item["topic"]))
