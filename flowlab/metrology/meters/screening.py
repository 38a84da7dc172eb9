"""Repeats that do not agree with each other, as after a mistyped reading."""

import math
from dataclasses import replace

import numpy as np

from flowlab.metrology.core.criteria import RELATIVE, Criterion, CriterionRow
from flowlab.metrology.meters.inputs import MeterCalibration
from flowlab.metrology.meters.repeats import Repeats
from flowlab.metrology.stats.statistics import grubbs, mean_and_std

NO_OUTLIER = Criterion(
    "outlier",
    "ISO 5168, D.13",
    "No run is an outlier",
    advisory=True,
    failure="{run} may be an outlier.",
    remedy="Check its readings. The run is used until you exclude it.",
)
REPEATS_AGREE = Criterion(
    "repeats-agree",
    "The reading",
    "The range of the repeats",
    "at most",
    0.05,
    RELATIVE,
    advisory=True,
    failure="The repeats differ from each other by {value}.",
    remedy="Check the readings for a mistyped digit.",
)
FAR = 10
"""Among two or three repeats, a run must lie this many expected deviations from the others."""
LONE_POINT_STD_REL = 0.0005
"""The deviation that is expected where no other flow was repeated to show it."""


def screen(case: MeterCalibration, repeats: Repeats, every: list[Repeats]) -> list[CriterionRow]:
    """Return the criteria on one point's repeats. `every` holds all points of its stage.

    Grubbs' test flags any three readings of which two are nearly equal. So among three, a run must
    also be far out by the scatter at the other flows. Among two, only that can tell.
    """
    values = repeats.relative_values
    if len(values) < 2:
        return []
    run = max(repeats.runs, key=lambda each: each["resolution_u_rel"])
    noise = math.hypot(run["resolution_u_rel"], run["rig"]["expanded_rel"] / 2)
    others = [
        mean_and_std(p.relative_values)[1] for p in every if p is not repeats and len(p.runs) > 1
    ]
    far = FAR * max(noise, float(np.median(others)) if others else LONE_POINT_STD_REL)
    rows = []
    if (test := grubbs(values)) and test["outlier_95"]:
        distance = abs(values[test["index"]] - np.delete(values, test["index"]).mean())
        # Among readings that differ by a digit or two, the odd one out means nothing.
        if distance > (far if len(values) == 3 else 5 * noise):
            name = case.name_of(list(repeats.comparisons)[test["index"]])
            rows.append(NO_OUTLIER.broken(run=name))
    # Scatter at low flow can be ten times that at high flow, so the range has to be far wider.
    widest = min(REPEATS_AGREE.limit or 0.0, max(5 * far, 0.005)) if others else REPEATS_AGREE.limit
    limit = max(widest or 0.0, FAR * noise)
    return rows or [replace(REPEATS_AGREE, limit=limit).judge(float(np.ptp(values)))]
