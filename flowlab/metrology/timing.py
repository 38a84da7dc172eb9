"""The diverter's timing correction, by bursts or by slope (ISO 4185, A.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from flowlab.metrology import check
from flowlab.metrology.check import CheckSpec, Indicator
from flowlab.metrology.coverage import student
from flowlab.metrology.criteria import RELATIVE, Criterion, assessed, judged
from flowlab.metrology.refusal import Refusal
from flowlab.metrology.regression import through_origin
from flowlab.metrology.rounding import plain
from flowlab.metrology.spec import Array, NonNegative, Positive, Repeats, Result, Spec, array
from flowlab.metrology.switching import SYSTEMATIC

REACH = 1.1
"""The end flows' corrections serve this much further, as no flow is ever set exactly."""

FLOWS = Criterion(
    "timing-flows", "ISO 4185, A.1", "The number of flows with a timing correction", "at least", 3,
    advisory=True, remedy="Runs outside the flows tested are not corrected.",
)  # fmt: skip
KNOWN = Criterion(
    "timing-uncertainty", "ISO 4185, 6.2.1.3", "The timing correction has an uncertainty",
    remedy="Repeat the test, or give the scatter of its readings.",
)  # fmt: skip
TOTAL = Criterion(
    "bursts-total", "ISO 4185, A.1.1", "The bursts' difference in mass from a standard run",
    "at most", 0.05, RELATIVE, remedy="The formula holds only if they total about one run.",
)  # fmt: skip
STANDARD_RUNS = Criterion(
    "bursts-standard-runs", "ISO 4185, A.1.1", "The number of standard runs in a test",
    "at least", 2, remedy="Make one before the bursts and one after.",
)  # fmt: skip


class Diversion(Spec):
    mass_kg: Positive
    time_s: Positive
    meter_kg_s: Positive | None = None

    @property
    def flow_kg_s(self) -> float:
        return self.mass_kg / self.time_s


def meter_readings(runs: Sequence[Diversion]) -> Array:
    """Without a reference meter, the flow is taken to have been steady."""
    flows = [run.flow_kg_s for run in runs]
    if max(flows) > 1.5 * min(flows):
        raise Refusal(
            "The runs of one test or series differ widely in flow. Number each flow's runs "
            "apart, and check the readings."
        )
    given = [run.meter_kg_s for run in runs]
    if None in given and any(given):
        raise Refusal("Give the meter's reading for every run of a test, or for none.")
    readings = array([reading or 1.0 for reading in given])
    ratios = readings / flows
    if ratios.max() > 1.5 * ratios.min():
        raise Refusal(
            f"The meter's readings of one test or series, {plain(readings.min())} to "
            f"{plain(readings.max())} kg/s, do not follow the weighed flows. Check each one."
        )
    return readings


@dataclass(frozen=True)
class Corrections:
    """For each run: whether its flow was tested, and then its correction."""

    covered: NDArray[np.bool_]
    correction_s: Array
    u_s: Array
    dof: Array


class TimingTest(CheckSpec):
    """What both methods share: one correction for each flow, interpolated between them."""

    min_fill_time_s: Positive | None = None
    min_mass_kg: Positive | None = None

    @property
    def each_test(self) -> list[Result]:
        """With `flow_kg_s`, `timing_correction_s`, and `u_s`, `budget_u_s` and `dof`, or None."""
        raise NotImplementedError

    def own_criteria(self) -> list[Result]:
        return []

    @cached_property
    def points(self) -> list[Result]:
        return [_merged(group) for group in check.by_flow(self.each_test)]

    @property
    def has_uncertainty(self) -> bool:
        return all(point["u_s"] is not None for point in self.points)

    @property
    def largest(self) -> Result:
        return max(self.points, key=lambda point: abs(point["timing_correction_s"]))

    @property
    def expanded_s(self) -> float:
        return max(point["expanded_s"] or 0.0 for point in self.points)

    def at(self, flow_kg_s: Array) -> Corrections:
        flows = array([point["flow_kg_s"] for point in self.points])
        covered = (flow_kg_s >= flows[0] / REACH) & (flow_kg_s <= flows[-1] * REACH)
        correction, u = (
            np.interp(flow_kg_s, flows, [point[key] or 0.0 for point in self.points])
            for key in ("timing_correction_s", "budget_u_s")
        )
        dofs = array([point["dof"] or math.inf for point in self.points])
        above = np.searchsorted(flows, flow_kg_s)
        dof = np.minimum(*(dofs[np.clip(i, 0, len(flows) - 1)] for i in (above - 1, above)))
        return Corrections(covered, correction * covered, u, dof)

    def result(self) -> Result:
        rows = judged({FLOWS: len(self.points), KNOWN: self.has_uncertainty}) + self.own_criteria()
        if self.min_fill_time_s and self.has_uncertainty:
            flows, limits = (
                array([p[k] for p in self.points]) for k in ("flow_kg_s", "expanded_s")
            )
            times = check.least_times(flows, self.min_fill_time_s, self.min_mass_kg)
            rows.append(SYSTEMATIC.judge((limits / times).max()))
        return self.largest | {"points": self.points, "tests": self.each_test} | assessed(rows)

    def indicator(self) -> Indicator:
        top, time = self.points[-1], self.min_fill_time_s
        room = SYSTEMATIC.room((top["expanded_s"] or 0.0) / time) * time if time else None
        label = "Timing correction at the highest flow"
        return Indicator(label, "s", top["timing_correction_s"], top["budget_u_s"] or 0.0, room)


def _merged(tests: list[Result]) -> Result:
    """Repeats at one flow. From three on their scatter counts, unless the tests' own u is more."""
    values, n = [test["timing_correction_s"] for test in tests], len(tests)
    plain = u = dof = None
    if all(test["u_s"] is not None for test in tests):
        plain = math.hypot(*(test["u_s"] for test in tests)) / n
        u = math.hypot(*(test["budget_u_s"] for test in tests)) / n
        dof = sum(test["dof"] or 0 for test in tests) or None
    if n >= (2 if u is None else 3):
        repeats = float(np.std(values, ddof=1)) / math.sqrt(n)
        if u is None or repeats > u:
            plain, u, dof = repeats, repeats, n - 1
    return {
        "flow_kg_s": float(np.mean([test["flow_kg_s"] for test in tests])),
        "timing_correction_s": float(np.mean(values)),
        "u_s": plain,
        "budget_u_s": u,
        "dof": dof,
        "expanded_s": None if u is None else u * student(dof or math.inf).item(),
        "n": n,
    }


class Bursts(Diversion):
    """The totals of `count` short diversions."""

    count: Repeats


class BurstTest(Spec):
    standard_runs: list[Diversion] = Field(min_length=1)
    bursts: Bursts


class BurstsCheck(TimingTest):
    """The timing correction from bursts between standard runs (ISO 4185, A.1.1)."""

    standard_runs: Annotated[list[Diversion], Field(min_length=1)] | None = None
    bursts: Bursts | None = None
    tests: list[BurstTest] | None = None
    mass_std_kg: Positive | None = None
    """Standard deviations, of a double weighing, a meter's mean and one diversion's time."""
    meter_std_rel: NonNegative | None = None
    time_std_s: NonNegative | None = None

    @cached_property
    def each_test(self) -> list[Result]:
        tests = check.one_or_several(self, BurstTest, self.tests, "tests")
        return [self._worked(test.standard_runs, test.bursts) for test in tests]

    def _worked(self, standard: list[Diversion], bursts: Bursts) -> Result:
        *meters, meter_in_bursts = meter_readings([*standard, bursts])
        time, mass, flow = (
            float(np.mean([getattr(run, name) for run in standard]))
            for name in ("time_s", "mass_kg", "flow_kg_s")
        )
        ratio = float(np.mean(meters) / meter_in_bursts) * bursts.flow_kg_s / flow
        lever, u, n = time / (bursts.count - 1), None, len(standard)
        stds = (self.mass_std_kg, self.meter_std_rel, self.time_std_s)
        if stds != (None, None, None):
            mass_std, meter_std, time_std = stds
            if mass_std is None or meter_std is None or time_std is None:
                raise Refusal(
                    "Give the standard deviations of mass, meter and time together, or none: "
                    "one left out would count as zero. Without a meter, give that of the flow."
                )
            variance = (
                mass_std**2 * (1 / bursts.mass_kg**2 + 1 / (n * mass**2))
                + meter_std**2 * (1 + 1 / n)
                + time_std**2 * (bursts.count / bursts.time_s**2 + 1 / (n * time**2))
            )
            u = lever * ratio * math.sqrt(variance)
        return {
            "flow_kg_s": flow,
            "timing_correction_s": lever * (ratio - 1),
            "u_s": u,
            "budget_u_s": u,
            "dof": None,
            "bursts": bursts.count,
            "standard_runs": n,
            "total_difference_rel": abs(bursts.mass_kg / mass - 1),
        }

    def own_criteria(self) -> list[Result]:
        return judged(
            {
                TOTAL: max(test["total_difference_rel"] for test in self.each_test),
                STANDARD_RUNS: min(test["standard_runs"] for test in self.each_test),
            }
        )


class SlopeRun(Diversion):
    normal: bool = False


class SlopeTest(Spec):
    runs: list[SlopeRun]


class SlopeCheck(TimingTest):
    """The timing correction from short runs among normal ones (ISO 4185, A.1.2)."""

    runs: list[SlopeRun] | None = None
    tests: list[SlopeTest] | None = None

    @cached_property
    def each_test(self) -> list[Result]:
        return [_line(t.runs) for t in check.one_or_several(self, SlopeTest, self.tests, "tests")]


def _line(runs: list[SlopeRun]) -> Result:
    normal = np.flatnonzero([run.normal for run in runs])
    short = np.flatnonzero([not run.normal for run in runs])
    if not normal.size or short.size < 2:
        raise Refusal("A test needs at least one normal run and two short ones.")
    after = np.searchsorted(normal, short)
    earlier, later = (normal[np.clip(i, 0, normal.size - 1)] for i in (after - 1, after))
    pair = np.where(np.abs(short - earlier) <= np.abs(later - short), earlier, later)
    q, t = array([run.flow_kg_s for run in runs]), array([run.time_s for run in runs])
    meter = meter_readings(runs)
    if runs[0].meter_kg_s and not 0.8 < meter.mean() / q.mean() < 1.25:
        raise Refusal("The meter's readings are far from the weighed flow. Check their unit.")
    x = 1 / t[short] - 1 / t[pair]
    if (t[short] > 0.9 * t[pair]).all():
        raise Refusal("No run is much shorter than its normal run. Check which are marked normal.")
    y = ((q[short] - q[pair]) - (meter[short] - meter[pair])) / q[pair]
    slope, u, _ = through_origin(x, y)
    # The shortest runs scatter most and weigh most, which the plain standard error overlooks.
    scatter_s = through_origin(x * t[short], y * t[short])[2]
    weights = np.concatenate([x / t[short], np.bincount(pair, x / t[pair])]) / (x @ x)
    return {
        "flow_kg_s": float(q[normal].mean()),
        "timing_correction_s": slope,
        "u_s": u,
        "budget_u_s": max(u, scatter_s * float(np.linalg.norm(weights))),
        "dof": len(x) - 1,
        "x_per_s": x.tolist(),
        "y_rel": y.tolist(),
    }
