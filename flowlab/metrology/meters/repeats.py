"""Which runs are repeats of one point, and what their mean and its uncertainty are."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

from flowlab.metrology.core.coverage import P_EXPANDED, student
from flowlab.metrology.core.spec import Array, array
from flowlab.metrology.meters.budget import Row, expand
from flowlab.metrology.meters.figures import ComparedRun, Direction, PointResult
from flowlab.metrology.meters.inputs import MeterCalibration
from flowlab.metrology.meters.limits import Flow, cmc_at, zones_of_point
from flowlab.metrology.meters.point import MeterPoint, meter_point
from flowlab.metrology.meters.runs import Comparison
from flowlab.metrology.stats.statistics import Deviation, mean_and_std, pooled_std


@dataclass(frozen=True)
class Repeats:
    """Runs at one planned flow, in one direction, at about one temperature."""

    planned_m3_s: float
    direction: Direction
    comparisons: dict[int, Comparison]
    """By the run's place in the calibration."""

    @cached_property
    def runs(self) -> list[ComparedRun]:
        return [comparison.result for comparison in self.comparisons.values()]

    @property
    def pulses(self) -> bool:
        return self.runs[0]["k_factor"] is not None

    @cached_property
    def values(self) -> list[float]:
        """The K-factors of pulses, or else the errors."""
        return [run["k_factor" if self.pulses else "error_rel"] or 0.0 for run in self.runs]

    @cached_property
    def relative_values(self) -> Array:
        """The values in the unit of the point's uncertainties."""
        return array(self.values) / ((self.pulses and fmean(self.values)) or 1.0)

    @cached_property
    def temperature_c(self) -> float:
        return fmean(run["temperature_c"] for run in self.runs)

    @cached_property
    def measured(self) -> Flow:
        volume_flow = fmean(run["volume_flow_m3_s"] for run in self.runs)
        return Flow(volume_flow, fmean(run["mass_flow_kg_s"] for run in self.runs))

    @property
    def planned(self) -> Flow:
        return self.measured.times(self.planned_m3_s / self.measured.m3_s)


def group_repeats(case: MeterCalibration, counted: dict[int, Comparison]) -> list[Repeats]:
    """Return the points of one stage: forward before reverse, then by flow and by temperature."""
    by_plan: dict[tuple[Direction, float], dict[int, Comparison]] = defaultdict(dict)
    for index, comparison in counted.items():
        by_plan[case.runs[index].direction, case.runs[index].planned_m3_s][index] = comparison
    return [
        part
        for (direction, flow), own in sorted(by_plan.items())
        for part in by_temperature(case, Repeats(flow, direction, own))
    ]


def by_temperature(case: MeterCalibration, repeats: Repeats) -> list[Repeats]:
    """Split the runs at one planned flow where their temperatures differ, the coldest first."""
    zones = [zone for zone, _ in zones_of_point(case.limits, repeats.planned, repeats.measured)]
    temperatures = {i: each.result["temperature_c"] for i, each in repeats.comparisons.items()}
    groups: list[list[int]] = []
    for index in sorted(temperatures, key=temperatures.__getitem__):
        celsius, coldest = temperatures[index], temperatures[groups[-1][0]] if groups else -math.inf
        other_limit = any(zone.is_hot(celsius) != zone.is_hot(coldest) for zone in zones)
        if other_limit or celsius - coldest > case.temperature_spread_k:
            groups.append([])
        groups[-1].append(index)
    return [
        replace(repeats, comparisons={i: repeats.comparisons[i] for i in sorted(group)})
        for group in groups
    ]


def pooled_scatter(points: list[Repeats]) -> Deviation | None:
    """Return the relative scatter at the flows that were repeated (ISO 5168, D.6)."""
    sets = [point.relative_values for point in points if len(point.comparisons) > 1]
    if not sets:
        return None
    std, dof = pooled_std(sets)
    return Deviation(std=std, dof=dof)


def point_of(case: MeterCalibration, repeats: Repeats, pooled: Deviation | None) -> PointResult:
    """Return the point's mean and uncertainties, still without a verdict or findings."""
    runs, measured = repeats.runs, repeats.measured
    errors = [run["error_rel"] for run in runs if run["error_rel"] is not None]
    error = fmean(errors) if errors else None
    widest = max((each.rows for each in repeats.comparisons.values()), key=_size)
    rows = _rows_of_point(repeats, widest)
    rig, rig_k = expand(row for row in rows if len(runs) == 1 or not row.varies)
    cmc = cmc_at(case.capabilities, repeats.planned, measured)
    uncertainty = meter_point(
        MeterPoint(
            errors_rel=None if repeats.pulses else repeats.values,
            k_factors=repeats.values if repeats.pulses else None,
            rig_expanded_rel=rig,
            rig_sensitivity=1.0 if repeats.pulses else max(1 + (error or 0.0), 1.0),
            rig_k=rig_k,
            reading_u_rel=max(
                math.hypot(run["resolution_u_rel"], run["readout_u_rel"]) for run in runs
            ),
            pooled=pooled,
            cmc_rel=cmc or 0.0,
        )
    )
    return {
        "volume_flow_m3_s": measured.m3_s,
        "mass_flow_kg_s": measured.kg_s,
        "temperature_c": repeats.temperature_c,
        **uncertainty,
        "planned_m3_s": repeats.planned_m3_s,
        "direction": repeats.direction,
        "runs": list(repeats.comparisons),
        "error_rel": error,
        "k_factor": uncertainty["mean"] if repeats.pulses else None,
        "to_error": (repeats.pulses and error is not None and 1 + error) or 1.0,
        "cmc_rel": cmc,
        "budget": [row.stated() for row in rows],
        "tolerance_rel": None,
        "verdict": None,
        "probability_conforming": None,
        "findings": [],
    }


def _size(rows: list[Row]) -> float:
    return math.hypot(*(row.u_rel for row in rows))


def _rows_of_point(repeats: Repeats, rows: list[Row]) -> list[Row]:
    """Keep whole the part of the scale's scatter that the repeats do not show.

    A calibration that is given as a table does not say how much of its scatter is hysteresis or
    rounding. If the repeats scatter far less than it, then it cannot be changing between them.
    """
    scatter = next((row for row in rows if row.key == "scale-scatter"), None)
    if scatter is None or len(repeats.comparisons) < 2:
        return rows
    values = repeats.relative_values
    most_shown = mean_and_std(values)[1] * student(len(values) - 1, P_EXPANDED).item() / 2
    if scatter.u_rel <= most_shown:
        return rows
    unseen = replace(
        scatter,
        key="scale-scatter-unseen",
        label="Scale scatter that the repeats do not show",
        u_rel=math.sqrt(scatter.u_rel**2 - most_shown**2),
        varies=False,
    )
    return [replace(row, u_rel=most_shown) if row is scatter else row for row in rows] + [unseen]
