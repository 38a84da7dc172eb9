"""What the rig collected while the meter counted: both must cover the same liquid."""

import math
from collections import defaultdict
from dataclasses import dataclass

from flowlab.metrology.core.components import BudgetRow
from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import array
from flowlab.metrology.meters.budget import Row
from flowlab.metrology.meters.inputs import MeterCalibration, MeterRun
from flowlab.metrology.meters.reading import Reading
from flowlab.metrology.rigs import rig_budget, rig_run
from flowlab.metrology.rigs.rig_run import RunResult
from flowlab.metrology.rigs.run_criteria import BY_DIVERTER

SAME_INTERVAL = Criterion(
    "total-interval",
    "The reading",
    "The times at which the total was read are known",
    advisory=True,
    failure=(
        "The record is trimmed to a window, and the times at which the meter was read are not "
        "given. Its total is compared with the whole record, from {from_s} to {to_s} s."
    ),
    remedy="Give the times at which the meter was read.",
)


@dataclass(frozen=True)
class Reference:
    weighed: RunResult
    rows: list[Row]
    """The rig's rows that bear on this comparison, but for those that `line` takes at the meter."""
    reading: Reading
    """The meter's reading. A log's start is set to the start of what was weighed."""
    gate_s: float
    """How long the meter counted."""
    criteria: list[CriterionRow]


@dataclass(frozen=True)
class _Interval:
    """The part of a mass-time record that a reading covers. NaN stands for the fitted slope."""

    reading: Reading
    from_s: float = math.nan
    to_s: float = math.nan
    assumed: bool = False


def references(case: MeterCalibration) -> list[Reference | Refusal]:
    """Return each run's reference, or the reason why it has none."""
    found: dict[int, Reference | Refusal] = {}
    by_rig: dict[int, dict[int, _Interval]] = defaultdict(dict)
    for index, run in enumerate(case.runs):
        try:
            by_rig[run.rig][index] = _interval(case, run)
        except Refusal as refusal:
            found[index] = refusal
    for intervals in by_rig.values():
        try:
            found |= _on_one_rig(case, intervals)
        except Refusal:
            # A run that has no result must not take the others with it, as it may be excluded.
            for index, interval in intervals.items():
                try:
                    found |= _on_one_rig(case, {index: interval})
                except Refusal as refusal:
                    found[index] = refusal
    return [found[index] for index in range(len(case.runs))]


def _interval(case: MeterCalibration, run: MeterRun) -> _Interval:
    reading, record, counts = run.reading, run.run.record, case.meter.counts
    if reading.from_s is not None and (record is None or reading.log or not counts):
        raise Refusal("Times of reading belong to a total or count against a mass-time record.")
    if record is None or not (counts or reading.log):
        return _Interval(reading)
    if reading.from_s is not None and reading.to_s is not None:
        return _Interval(reading, reading.from_s, reading.to_s)
    window = record.window[0]
    start, end, first, last = window[0], window[-1], record.times_s[0], record.times_s[-1]
    if case.is_standing(run):
        return _Interval(reading, first, last)
    if reading.log is None:
        return _Interval(reading, first, last, assumed=(start, end) != (first, last))
    log, offset = reading.log, reading.log.start_s
    if offset is None:
        # The log is of the whole record or of its window, whichever it matches in length.
        if log.duration_s > 1.05 * (last - first) + 2 * log.elapsed()[1]:
            return _Interval(reading)
        of_record = abs(log.duration_s - (last - first)) < abs(log.duration_s - (end - start))
        offset = float(start - first) if of_record else 0.0
    covered = log.duration_s - offset
    # A log that covers under half of the window is left for `indication` to refuse.
    end = min(end, start + covered) if covered > (end - start) / 2 else end
    aligned = reading.model_copy(update={"log": log.model_copy(update={"start_s": offset})})
    return _Interval(aligned, start, end)


def _on_one_rig(case: MeterCalibration, intervals: dict[int, _Interval]) -> dict[int, Reference]:
    runs = [case.runs[index] for index in intervals]
    rig = case.rigs[runs[0].rig]
    readings = rig_run.columns([run.run.model_dump() for run in runs])
    readings["from_s"] = array([each.from_s for each in intervals.values()])
    readings["to_s"] = array([each.to_s for each in intervals.values()])
    measured = rig_run.measure(rig, readings)
    results = rig_run.results_of(rig, measured)
    in_tank = rig_budget.density_components(
        rig, measured.temperature_c, measured.flow.density_kg_m3
    )
    density_keys, found = {component.key for component in in_tank}, {}
    for (index, interval), run, weighed in zip(intervals.items(), runs, results, strict=True):
        if case.is_standing(run):
            # No timer is needed where time cancels, so it does not matter what works it.
            weighed["findings"] = [
                row for row in weighed["findings"] if row["key"] != BY_DIVERTER.key
            ]
        rows = [
            Row(
                row["key"],
                row["label"],
                row["u_rel"],
                row["dof"] or math.inf,
                row["kind"] == "random",
                row["varies"],
            )
            for row in weighed["budget"]
            if _bears_on(case, run, row, density_keys)
        ]
        criteria = [
            SAME_INTERVAL.judge(not interval.assumed, from_s=interval.from_s, to_s=interval.to_s)
        ]
        found[index] = Reference(
            weighed, rows, interval.reading, _gate_s(case, run, weighed), criteria
        )
    return found


def _bears_on(
    case: MeterCalibration, run: MeterRun, row: BudgetRow, tank_density_keys: set[str]
) -> bool:
    """Return whether a row of the rig's budget moves the meter's error.

    A total is gated by the same signals as the timer, so the timer's errors cancel. With a standing
    start, the way of starting and stopping cancels too.
    """
    if row["volume_only"]:
        return case.meter.measures == "volume" and row["key"] not in tank_density_keys
    if row["acts_on"] == "quantity":
        return True
    adds_up = case.meter.counts or run.reading.log is not None
    if case.is_standing(run) and adds_up:
        return False
    return row["acts_on"] == "gate" or not case.meter.counts or run.reading.log is not None


def _gate_s(case: MeterCalibration, run: MeterRun, weighed: RunResult) -> float:
    """With a flying start, the meter is gated with the timer, and not with the liquid."""
    time = weighed["corrected_time_s"]
    if case.is_standing(run):
        return time
    read, timer = time - weighed["timing_correction_s"], case.rigs[run.rig].checks.timer_check
    return read + (timer.correction_s(array(read)).item() if timer else 0.0)
