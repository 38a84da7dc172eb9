"""The diverter's timing correction, by bursts or by slope (ISO 4185, A.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from flowlab.metrology.checks import check
from flowlab.metrology.checks.check import CheckSpec, Indicator
from flowlab.metrology.checks.switching import SYSTEMATIC, judge_over_flows
from flowlab.metrology.checks.timing_formulas import burst_correction, slope_line
from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import (
    RELATIVE,
    Assessment,
    Criterion,
    CriterionRow,
    assessed,
    judged,
)
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Repeats, Spec, array

REACH = 1.1
"""The corrections hold this far beyond the tested flows, as no flow is ever set exactly."""

FLOWS = Criterion(
    "timing-flows",
    "ISO 4185, A.1",
    "The number of flows with a timing correction",
    "at least",
    3,
    advisory=True,
    remedy="Runs outside the tested flows are not corrected.",
    working=check.COUNTED_FLOWS,
    to_pass=(check.THREE_FLOWS,),
)
KNOWN = Criterion(
    "timing-uncertainty",
    "ISO 4185, 6.2.1.3",
    "The uncertainty of the timing correction is known",
    failure="The uncertainty of the timing correction is not known.",
    remedy="Make the test three times at each flow, or enter the three standard deviations.",
)
TOTAL = Criterion(
    "bursts-total",
    "ISO 4185, A.1.1",
    "The difference in mass between the bursts and a standard run",
    "at most",
    0.05,
    RELATIVE,
    remedy="The correction is right only if the bursts add up to the mass of one standard run.",
    working=(
        "The bursts add up to {bursts_kg}, and a standard run collects {standard_kg}. The "
        "difference is {value} of the standard run."
    ),
    to_pass=("Repeat that test with bursts that add up to {least_total_kg} to {most_total_kg}.",),
)
STANDARD_RUNS = Criterion(
    "bursts-standard-runs",
    "ISO 4185, A.1.1",
    "The number of standard runs in a test",
    "at least",
    2,
    working="Standard runs in the test that has the fewest: {value}.",
    to_pass=("Make {limit} standard runs in every test: one before the bursts and one after.",),
)


class Diversion(Spec):
    mass_kg: Positive
    time_s: Positive
    meter_kg_s: Positive | None = None

    @property
    def flow_kg_s(self) -> float:
        return self.mass_kg / self.time_s


def meter_readings(runs: Sequence[Diversion]) -> Array:
    """Return the meter's reading in each run. Without a meter, the flow is taken as steady."""
    flows = [run.flow_kg_s for run in runs]
    if max(flows) > 1.5 * min(flows):
        raise Refusal(
            "The flows within one test or series differ by more than a factor of 1.5. Give each "
            "flow its own test or series number, and check the readings."
        )
    given = [run.meter_kg_s for run in runs]
    if None in given and any(given):
        raise Refusal("Give the meter's reading for every run of a test, or for none.")
    readings = array([reading or 1.0 for reading in given])
    ratios = readings / flows
    if ratios.max() > 1.5 * ratios.min():
        raise Refusal(
            f"The meter's readings of one test or series, {plain(readings.min())} to "
            f"{plain(readings.max())} kg/s, do not match the weighed flows. Check each one."
        )
    return readings


class Correction(check.AtFlow):
    """The timing correction at one flow. Its uncertainties are None if they are not known."""

    timing_correction_s: float
    """It is added to the measured time."""
    u_s: float | None
    budget_u_s: float | None
    """The standard uncertainty that a run's budget takes, which may be wider than `u_s`."""
    dof: float | None


class TimingTestRow(Correction, total=False):
    """One test. The first three keys belong to bursts, and the last two to a slope."""

    bursts: int
    standard_runs: int
    total_difference_rel: float
    x_per_s: list[float]
    y_rel: list[float]


class TimingPoint(Correction):
    """The mean of the `n` tests at one flow."""

    expanded_s: float | None
    n: int


class TimingResult(TimingPoint, Assessment):
    """The figures at the top are those of the flow with the largest correction."""

    points: list[TimingPoint]
    tests: list[TimingTestRow]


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
    def each_test(self) -> list[TimingTestRow]:
        raise NotImplementedError

    def own_criteria(self) -> list[CriterionRow]:
        return []

    @cached_property
    def points(self) -> list[TimingPoint]:
        return [_mean_of_tests(group) for group in check.by_flow(self.each_test)]

    @property
    def has_uncertainty(self) -> bool:
        return all(point["u_s"] is not None for point in self.points)

    @property
    def largest(self) -> TimingPoint:
        return max(self.points, key=lambda point: abs(point["timing_correction_s"]))

    @property
    def expanded_s(self) -> float:
        return max(point["expanded_s"] or 0.0 for point in self.points)

    def at(self, flow_kg_s: Array) -> Corrections:
        flows = array([point["flow_kg_s"] for point in self.points])
        covered = (flow_kg_s >= flows[0] / REACH) & (flow_kg_s <= flows[-1] * REACH)
        correction = np.interp(flow_kg_s, flows, [p["timing_correction_s"] for p in self.points])
        u = np.interp(flow_kg_s, flows, [point["budget_u_s"] or 0.0 for point in self.points])
        dofs = array([point["dof"] or math.inf for point in self.points])
        above = np.searchsorted(flows, flow_kg_s)
        dof = np.minimum(*(dofs[np.clip(i, 0, len(flows) - 1)] for i in (above - 1, above)))
        return Corrections(covered, correction * covered, u, dof)

    def result(self) -> TimingResult:
        rows = judged({FLOWS: len(self.points), KNOWN: self.has_uncertainty}) + self.own_criteria()
        if self.min_fill_time_s and self.has_uncertainty:
            flows = array([point["flow_kg_s"] for point in self.points])
            limits = array([point["expanded_s"] for point in self.points])
            least = self.min_fill_time_s, self.min_mass_kg
            rows.append(judge_over_flows(SYSTEMATIC, lambda times: limits / times, flows, *least))
        return {**self.largest, "points": self.points, "tests": self.each_test, **assessed(rows)}

    def indicator(self) -> Indicator:
        top, time = self.points[-1], self.min_fill_time_s
        room = SYSTEMATIC.room((top["expanded_s"] or 0.0) / time) * time if time else None
        label = "Timing correction at the highest flow"
        return Indicator(label, "s", top["timing_correction_s"], top["budget_u_s"] or 0.0, room)


def _mean_of_tests(tests: list[TimingTestRow]) -> TimingPoint:
    """Return the mean of the tests at one flow.

    From three tests on, their scatter gives the uncertainty, unless their own u is larger.
    """
    values, n = [test["timing_correction_s"] for test in tests], len(tests)
    own_u = u = dof = None
    if all(test["u_s"] is not None for test in tests):
        own_u = math.hypot(*(test["u_s"] or 0.0 for test in tests)) / n
        u = math.hypot(*(test["budget_u_s"] or 0.0 for test in tests)) / n
        dof = sum(test["dof"] or 0 for test in tests) or None
    if n >= (2 if u is None else 3):
        repeats = float(np.std(values, ddof=1)) / math.sqrt(n)
        if u is None or repeats > u:
            own_u, u, dof = repeats, repeats, n - 1
    return {
        "flow_kg_s": float(np.mean([test["flow_kg_s"] for test in tests])),
        "timing_correction_s": float(np.mean(values)),
        "u_s": own_u,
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
    """These three are the scatter of a net mass, a meter's mean and one diversion's time."""
    meter_std_rel: NonNegative | None = None
    time_std_s: NonNegative | None = None

    @cached_property
    def _tests(self) -> list[BurstTest]:
        return check.one_or_several(self, BurstTest, self.tests, "tests")

    @cached_property
    def each_test(self) -> list[TimingTestRow]:
        return [self._burst_test(test.standard_runs, test.bursts) for test in self._tests]

    def _burst_test(self, standard: list[Diversion], bursts: Bursts) -> TimingTestRow:
        *meters, meter_in_bursts = meter_readings([*standard, bursts])
        time, mass, flow = (
            float(np.mean([getattr(run, name) for run in standard]))
            for name in ("time_s", "mass_kg", "flow_kg_s")
        )
        ratio = float(np.mean(meters) / meter_in_bursts) * bursts.flow_kg_s / flow
        u, n = None, len(standard)
        stds = (self.mass_std_kg, self.meter_std_rel, self.time_std_s)
        if stds != (None, None, None):
            mass_std, meter_std, time_std = stds
            if mass_std is None or meter_std is None or time_std is None:
                raise Refusal(
                    "Give the standard deviations of mass, meter and time together, or leave all "
                    "three empty. If there is no meter, give the standard deviation of the flow."
                )
            # The relative variance of `ratio`, by the law of propagation (ISO 5168, 9).
            variance = (
                mass_std**2 * (1 / bursts.mass_kg**2 + 1 / (n * mass**2))
                + meter_std**2 * (1 + 1 / n)
                + time_std**2 * (bursts.count / bursts.time_s**2 + 1 / (n * time**2))
            )
            u = time / (bursts.count - 1) * ratio * math.sqrt(variance)
        return {
            "flow_kg_s": flow,
            "timing_correction_s": burst_correction(time, bursts.count, ratio),
            "u_s": u,
            "budget_u_s": u,
            "dof": None,
            "bursts": bursts.count,
            "standard_runs": n,
            "total_difference_rel": abs(bursts.mass_kg / mass - 1),
        }

    def own_criteria(self) -> list[CriterionRow]:
        differences = [test["total_difference_rel"] for test in self.each_test]
        worst = self._tests[int(np.argmax(differences))]
        mass = float(np.mean([run.mass_kg for run in worst.standard_runs]))
        total = TOTAL.judge_with(
            max(differences),
            bursts_kg=worst.bursts.mass_kg,
            standard_kg=mass,
            least_total_kg=mass * (1 - TOTAL.passing_value),
            most_total_kg=mass * (1 + TOTAL.passing_value),
        )
        return [total, STANDARD_RUNS.judge(min(test["standard_runs"] for test in self.each_test))]


class SlopeRun(Diversion):
    normal: bool = False


class SlopeTest(Spec):
    runs: list[SlopeRun]


class SlopeCheck(TimingTest):
    """The timing correction from short runs among normal ones (ISO 4185, A.1.2)."""

    runs: list[SlopeRun] | None = None
    tests: list[SlopeTest] | None = None

    @cached_property
    def each_test(self) -> list[TimingTestRow]:
        return [
            _slope_test(t.runs) for t in check.one_or_several(self, SlopeTest, self.tests, "tests")
        ]


def _slope_test(runs: list[SlopeRun]) -> TimingTestRow:
    normal = np.flatnonzero([run.normal for run in runs])
    short = np.flatnonzero([not run.normal for run in runs])
    if not normal.size or short.size < 2:
        raise Refusal("A test needs at least one normal run and two short runs.")
    # Each short run is paired with the nearest normal run, and with the earlier one on a tie.
    after = np.searchsorted(normal, short)
    earlier, later = (normal[np.clip(i, 0, normal.size - 1)] for i in (after - 1, after))
    pair = np.where(np.abs(short - earlier) <= np.abs(later - short), earlier, later)
    q, t = array([run.flow_kg_s for run in runs]), array([run.time_s for run in runs])
    meter = meter_readings(runs)
    if runs[0].meter_kg_s and not 0.8 < meter.mean() / q.mean() < 1.25:
        raise Refusal("The meter's readings are far from the weighed flow. Check their unit.")
    if (t[short] > 0.9 * t[pair]).all():
        raise Refusal("No run is much shorter than its normal run. Check which are marked normal.")
    line = slope_line(q, t, meter, short, pair)
    return {
        "flow_kg_s": float(q[normal].mean()),
        "timing_correction_s": line.correction_s,
        "u_s": line.u_s,
        "budget_u_s": max(line.u_s, line.propagated_u_s),
        "dof": short.size - 1,
        "x_per_s": line.x_per_s.tolist(),
        "y_rel": line.y_rel.tolist(),
    }
