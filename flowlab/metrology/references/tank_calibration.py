"""A volumetric tank, calibrated by weighing the liquid that it delivers."""

import math
from collections import defaultdict
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from flowlab.metrology.core.coverage import combine
from flowlab.metrology.core.criteria import CriterionRow
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import NonNegative, Positive, Spec, Whole, array
from flowlab.metrology.references.tank import NECK_REL, Shell
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import RunReadings, RunResult, rig_runs
from flowlab.metrology.stats.statistics import mean_and_std

LEAST_FILLS = 3
SAME_MARK = 1.02
"""Readings within this ratio of each other are fills to one mark."""
_OF_THE_RIG = ("budget-complete", "in-date", "assumed", "min-mass", "max-mass")
"""The findings of a weighing that bear on a volume. Its flow and its time do not matter."""


class Fill(Spec):
    """The tank is filled and read, and then emptied into the weighing tank."""

    rig: Annotated[Whole, Field(ge=0)] = 0
    run: RunReadings
    """Its temperature is that of the liquid in the volumetric tank, when the level was read."""
    reading_m3: Positive


class TankWeighings(Shell):
    rigs: list[Rig]
    fills: list[Fill] = Field(min_length=LEAST_FILLS, max_length=200)
    resolution_m3: NonNegative = 0.0

    @model_validator(mode="after")
    def _known_rigs(self) -> Self:
        if any(fill.rig >= len(self.rigs) for fill in self.fills):
            raise ValueError("a fill names a rig that is not in the list")
        return self


class TankPoint(TypedDict):
    """One mark of the tank, in m³ at its reference temperature."""

    reading: float
    error: float
    """The reading less the true volume."""
    expanded: float
    k: float
    n: int
    std: float


class TankCalibrationResult(TypedDict):
    volumes_m3: list[float]
    """What each fill delivered, at the tank's reference temperature."""
    points: list[TankPoint]
    findings: list[CriterionRow]


def tank_calibration(case: TankWeighings) -> TankCalibrationResult:
    """A volumetric tank's error at each mark, from at least three weighed fills of it.

        error = reading - m / (rho(t) [1 + b (t - t_0)])

    U holds the scatter of the mean, and all of the weighing that is the same in each fill.
    """
    by_rig = defaultdict(list)
    weighed: dict[int, RunResult] = {}
    for index, fill in enumerate(case.fills):
        by_rig[fill.rig].append(index)
    for place, own in by_rig.items():
        results = rig_runs(case.rigs[place], [case.fills[i].run.model_dump() for i in own])
        weighed.update(zip(own, results, strict=True))
    runs = [weighed[index] for index in range(len(case.fills))]
    volumes = [run["volume_m3"] / case.growth(array(run["temperature_c"])).item() for run in runs]
    for number, (fill, volume) in enumerate(zip(case.fills, volumes, strict=True), 1):
        if abs(fill.reading_m3 / volume - 1) > NECK_REL:
            raise Refusal(
                f"Fill {number}: the tank read {plain(1000 * fill.reading_m3, 6)} l, and the "
                f"weighing gives {plain(1000 * volume, 6)} l. Check the readings and their units."
            )
    found = (row for run in runs for row in run["findings"] if row["key"] in _OF_THE_RIG)
    return {
        "volumes_m3": volumes,
        "points": [_point(case, mark, volumes, runs) for mark in _marks(case)],
        "findings": list({row["key"]: row for row in found}.values()),
    }


def _marks(case: TankWeighings) -> list[list[int]]:
    readings = [fill.reading_m3 for fill in case.fills]
    marks: list[list[int]] = []
    for index in sorted(range(len(readings)), key=readings.__getitem__):
        if not marks or readings[index] > SAME_MARK * readings[marks[-1][0]]:
            marks.append([])
        marks[-1].append(index)
    if short := next((mark for mark in marks if len(mark) < LEAST_FILLS), None):
        raise Refusal(
            f"Each mark needs at least {LEAST_FILLS} fills, but the mark at about "
            f"{plain(1000 * readings[short[0]], 4)} l has {len(short)}."
        )
    return marks


def _point(
    case: TankWeighings, mark: list[int], volumes: list[float], runs: list[RunResult]
) -> TankPoint:
    reading, count = fmean(case.fills[i].reading_m3 for i in mark), len(mark)
    error, std = mean_and_std([case.fills[i].reading_m3 - volumes[i] for i in mark])
    worst = max((runs[i] for i in mark), key=lambda run: run["u_rel"])
    rows = [row for row in worst["budget"] if row["acts_on"] == "quantity"]
    terms = [(row["u_rel"] * reading, row["dof"] or math.inf) for row in rows if not row["varies"]]
    shell = case.components(array(worst["temperature_c"]))
    terms += [(row.u_rel.item() * reading, math.inf) for row in shell]
    terms.append((case.resolution_m3 / math.sqrt(12), math.inf))
    # A few fills may agree by chance, but they scatter at least as much as the weighing does.
    least = reading * math.hypot(*(row["u_rel"] for row in rows if row["varies"]))
    terms.append((max(std, least) / math.sqrt(count), count - 1))
    u, _, k = combine([u for u, _ in terms], [dof for _, dof in terms])
    return {
        "reading": reading,
        "error": error,
        "expanded": (k * u).item(),
        "k": k.item(),
        "n": count,
        "std": std,
    }
