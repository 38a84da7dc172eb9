"""What the reference measured while the meter counted: both must cover the same liquid."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from flowlab.metrology.core.components import BudgetRow
from flowlab.metrology.core.criteria import Criterion, CriterionRow, findings
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import array
from flowlab.metrology.meters.budget import Row
from flowlab.metrology.meters.inputs import MeterCalibration, MeterRun
from flowlab.metrology.meters.reading import Reading
from flowlab.metrology.references import gauged
from flowlab.metrology.references.any_rig import AnyRig
from flowlab.metrology.rigs import rig_budget, rig_run
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import ReferenceResult, RunReadings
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
    remedy="Enter the times at which the meter was read.",
)


@dataclass(frozen=True)
class Reference:
    weighed: ReferenceResult
    """The run's result, from a weighing or from another reference."""
    rows: list[Row]
    """The rig's rows that bear on this comparison, but for those that `line` takes at the meter."""
    log_reading: Reading | None
    """If the meter was logged: its reading, with the log's start set to the start of the run."""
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
        raise Refusal(
            "Reading times can be used only for a total or a pulse count, in a run with a "
            "mass-time record. Leave them empty."
        )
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
    results = _results(case, rig, runs, list(intervals.values()))
    celsius = array([each["temperature_c"] for each in results])
    density = array([each["density_kg_m3"] for each in results])
    density_keys = {row.key for row in rig_budget.density_components(rig, celsius, density)}
    found = {}
    for (index, interval), run, weighed in zip(intervals.items(), runs, results, strict=True):
        if case.is_standing(run):
            # No timer is needed where time cancels, so it does not matter what works it.
            weighed["findings"] = [
                row for row in weighed["findings"] if row["key"] != BY_DIVERTER.key
            ]
        if not isinstance(rig, Rig) and case.meter.counts and not _is_timed(run):
            _excuse_the_timer(rig, weighed)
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
        logged = interval.reading if interval.reading.log else None
        found[index] = Reference(weighed, rows, logged, _gate_s(case, run, weighed), criteria)
    return found


def _results(
    case: MeterCalibration, rig: AnyRig, runs: list[MeterRun], intervals: list[_Interval]
) -> Sequence[ReferenceResult]:
    given = [run.run.model_dump() for run in runs]
    if not isinstance(rig, Rig):
        timed = (each.pulses_s for run in runs for each in run.run.masters or [])
        if case.start_stop == "standing" and any(timed):
            raise Refusal(
                "A master meter's pulses are interpolated only with a flying start.", "start_stop"
            )
        return gauged.gauged_runs(rig, given, case.compressibility_per_pa)
    gauged.require_only(given, list(RunReadings.model_fields))
    readings = rig_run.columns(given)
    readings["from_s"] = array([each.from_s for each in intervals])
    readings["to_s"] = array([each.to_s for each in intervals])
    return rig_run.results_of(rig, rig_run.measure(rig, readings))


def _is_timed(run: MeterRun) -> bool:
    """Return whether a total or count depends on the run's time, so that it does not cancel."""
    spans = [run.reading.pulses_s, *(each.pulses_s for each in run.run.masters or [])]
    return run.reading.log is not None or any(spans)


def _excuse_the_timer(rig: gauged.GaugedRig, result: ReferenceResult) -> None:
    """Between two totals the time only finds the place on the master's curve. Any watch serves."""
    missing = [code for code in gauged.missing_codes(rig) if code != "timer"]
    complete = rig_budget.COMPLETE.judge(not missing, missing=missing)
    others = [row for row in result["findings"] if row["key"] != complete["key"]]
    result["findings"] = findings([complete]) + others


def _bears_on(
    case: MeterCalibration, run: MeterRun, row: BudgetRow, tank_density_keys: set[str]
) -> bool:
    """Return whether a row of the rig's budget moves the meter's error.

    A total is gated by the same signals as the timer, so the timer's errors cancel. With a standing
    start, the way of starting and stopping cancels too.
    """
    by_volume, key = case.meter.measures == "volume", row["key"]
    if row["volume_only"]:
        return by_volume and key not in tank_density_keys and key != "reference-pressure"
    if row.get("mass_only") and by_volume:
        # From one volume to another only the ratio of two densities counts, and `line` has that.
        two_temperatures = run.meter_temperature_c is not None
        return key == "reference-pressure" or (two_temperatures and key.startswith("thermometer"))
    if row["acts_on"] == "quantity":
        return True
    adds_up = case.meter.counts or run.reading.log is not None
    if case.is_standing(run) and adds_up:
        return False
    return row["acts_on"] == "gate" or not case.meter.counts or _is_timed(run)


def _gate_s(case: MeterCalibration, run: MeterRun, weighed: ReferenceResult) -> float:
    """With a flying start, the meter is gated with the timer, and not with the liquid."""
    time = weighed["corrected_time_s"]
    if case.is_standing(run):
        return time
    read, timer = time - weighed["timing_correction_s"], case.rigs[run.rig].checks.timer_check
    return read + (timer.correction_s(array(read)).item() if timer else 0.0)
