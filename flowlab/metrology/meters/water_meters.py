"""The test of a water meter: its three flows, and the rule on errors of one sign.

These rules are in common use with OIML R 49. Its part 2, which has the tests, was not read.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.core.spec import Positive, Spec
from flowlab.metrology.meters.figures import PointResult

_RULES = "The test of a water meter"
_REPEAT = "Make runs in this range, and exclude those that missed it."
TESTED_AT_Q1 = Criterion(
    "water-meter-flow",
    _RULES,
    "The meter is tested between Q1 and 1.1 Q1",
    variant="q1",
    failure="No point was measured between Q1 and 1.1 Q1, where a water meter must be tested.",
    remedy=_REPEAT,
)
TESTED_AT_Q2 = Criterion(
    "water-meter-flow",
    _RULES,
    "The meter is tested between Q2 and 1.1 Q2",
    variant="q2",
    failure="No point was measured between Q2 and 1.1 Q2, where a water meter must be tested.",
    remedy=_REPEAT,
)
TESTED_AT_Q3 = Criterion(
    "water-meter-flow",
    _RULES,
    "The meter is tested between 0.9 Q3 and Q3",
    variant="q3",
    failure="No point was measured between 0.9 Q3 and Q3, where a water meter must be tested.",
    remedy=_REPEAT,
)
IN_WINDOW = Criterion(
    "water-meter-flow",
    _RULES,
    "The point is measured in the range for which it was planned",
    variant="point",
    failure="The mean flow is outside the required range of {from_m3_s:4} to {to_m3_s:4} m³/s.",
    remedy=_REPEAT,
)
SAME_SIGN = Criterion(
    "same-sign",
    _RULES,
    "If all errors have one sign, one of them is within half its limit",
    failure=(
        "All errors have the same sign, and none of them is within half its limit. For this "
        "reason the meter does not conform."
    ),
    remedy="Adjust the meter towards an error of zero.",
)


class Window(NamedTuple):
    """A range of flow in which a water meter must be tested."""

    from_m3_s: float
    to_m3_s: float
    criterion: Criterion

    @property
    def middle_m3_s(self) -> float:
        return (self.from_m3_s + self.to_m3_s) / 2

    def holds(self, flow_m3_s: float) -> bool:
        return self.from_m3_s * (1 - 1e-9) <= flow_m3_s <= self.to_m3_s * (1 + 1e-9)


class WaterMeterSize(Spec):
    q3_m3_s: Positive
    ratio: Annotated[float, Field(gt=1.6)]
    """Q3/Q1."""

    def windows(self) -> list[Window]:
        """Return the ranges at Q3, at Q2 = 1.6 Q1 and at Q1, in the usual order of work.

        >>> [round(each.middle_m3_s, 4) for each in WaterMeterSize(q3_m3_s=1, ratio=100).windows()]
        [0.95, 0.0168, 0.0105]
        """
        q1 = self.q3_m3_s / self.ratio
        return [
            Window(0.9 * self.q3_m3_s, self.q3_m3_s, TESTED_AT_Q3),
            Window(1.6 * q1, 1.1 * 1.6 * q1, TESTED_AT_Q2),
            Window(q1, 1.1 * q1, TESTED_AT_Q1),
        ]


def off_window(size: WaterMeterSize | None, point: PointResult) -> list[CriterionRow]:
    """Return a finding if a point has missed its range, so that the bench shows it at once."""
    windows = size.windows() if size and point["direction"] == "forward" else []
    return [
        IN_WINDOW.broken(from_m3_s=window.from_m3_s, to_m3_s=window.to_m3_s)
        for window in windows
        if window.holds(point["planned_m3_s"]) and not window.holds(point["volume_flow_m3_s"])
    ]


def missed_flows(
    size: WaterMeterSize, points: Sequence[PointResult], known_gaps_m3_s: Sequence[float]
) -> list[CriterionRow]:
    """Return a finding for each range that holds the mean flow of no forward point.

    A planned flow that is already known to lack its runs is not reported a second time.
    """
    measured = [point["volume_flow_m3_s"] for point in points if point["direction"] == "forward"]
    return [
        window.criterion.broken()
        for window in size.windows()
        if not any(map(window.holds, [*measured, *known_gaps_m3_s]))
    ]


def breaks_sign_rule(points: Sequence[PointResult]) -> bool:
    """Return whether all judged errors lie on one side of zero, each beyond half its limit."""
    judged = [point for point in points if point["verdict"]]
    too_high = [_is_beyond_half(p["error_rel"], p.get("upper_limit_rel")) for p in judged]
    too_low = [_is_beyond_half(p["error_rel"], p.get("lower_limit_rel")) for p in judged]
    return bool(judged) and (all(too_high) or all(too_low))


def _is_beyond_half(error_rel: float | None, limit_rel: float | None) -> bool:
    """The limit carries its sign, so an error on the other side gives a negative share."""
    return error_rel is not None and limit_rel is not None and error_rel / limit_rel > 0.5
