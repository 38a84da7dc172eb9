"""A job's runs and points so far, kept in memory so that a new run costs only its own work.

Records are never deleted, and every change raises a record's version. So each use first reads the
versions, and computes again whatever has changed, in this process or in another. Documents never
use the tally: they compute everything from the records.
"""

import threading
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from django.db.models import Max, Sum

from calibrations.meters.display import Shown
from calibrations.meters.models import (
    BenchRun,
    CalibrationJob,
    Capability,
    MeterCalibration,
    MeterReading,
)
from calibrations.meters.results import Evaluation
from flowlab.calc import parse
from flowlab.calc.registry import apply
from flowlab.history.models import Revision
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters import inputs, verdicts
from flowlab.metrology.meters.calibration import judged_point
from flowlab.metrology.meters.figures import (
    CalibrationResult,
    Direction,
    Outcome,
    PointResult,
    Stage,
    StageResult,
)
from flowlab.metrology.meters.passage import KnownPassages
from flowlab.metrology.meters.repeats import Repeats, by_temperature
from flowlab.metrology.meters.runs import Comparison, comparisons
from flowlab.metrology.meters.water_meters import breaks_sign_rule

MOST_READINGS = 20_000
"""Beyond this many, the jobs that were not used for the longest time are forgotten."""


class Place(NamedTuple):
    """A planned point in one stage."""

    stage: Stage
    direction: Direction
    planned_m3_s: float


@dataclass(frozen=True, slots=True)
class Entry:
    """One meter's reading in one run."""

    place: Place
    counts: bool
    comparison: Comparison | None
    refusal: str = ""
    """Why a reading that counts has no result."""


class _Rules(inputs.MeterCalibration):
    """A calibration without its runs. The tally knows a run by its number, and not by a place."""

    def name_of(self, index: int) -> str:
        return f"Run {index}"


@dataclass(frozen=True)
class MeterTally:
    """It never changes, so that threads can share it. Its points are computed on first use."""

    versions: object
    given: JsonObject
    """The method's input, without runs."""
    rules: _Rules | Refusal
    entries: dict[int, Entry] = field(default_factory=dict)
    """By the run's number."""
    repeats: dict[Place, list[Repeats]] = field(default_factory=dict)
    _inherited: dict[Place, list[PointResult]] = field(default_factory=dict)
    """Points whose figures and verdict still hold. Their findings depend on other points too."""
    _judged: dict[Place, list[PointResult]] = field(default_factory=dict)

    @cached_property
    def refusal(self) -> str:
        """Why the meter has no result, or nothing."""
        if isinstance(self.rules, Refusal):
            return str(self.rules)
        return next((entry.refusal for entry in self.entries.values() if entry.refusal), "")

    @cached_property
    def counts(self) -> Counter[Place]:
        return Counter(entry.place for entry in self.entries.values() if entry.counts)

    @property
    def has_run_as_left(self) -> bool:
        return any(place.stage == "as-left" for place in self.counts)

    def points_at(self, place: Place) -> list[PointResult]:
        """Return the place's points with their findings. Each temperature has a point."""
        if isinstance(self.rules, Refusal) or self.refusal:
            return []
        if place not in self._judged:
            every = [r for at, own in self.repeats.items() if at.stage == place.stage for r in own]
            self._judged[place] = [
                _judge(self.rules, repeats, every) for repeats in self.repeats.get(place, [])
            ]
        return self._judged[place]

    def points(self, stage: str) -> list[PointResult]:
        """Return a stage's points for their figures and verdicts. Do not show their findings."""
        places = [] if self.refusal else sorted(at for at in self.repeats if at.stage == stage)
        return [p for place in places for p in self._inherited.get(place) or self.points_at(place)]

    def verdict(self, stage: str) -> Outcome | None:
        """Return the worst verdict so far. It does not yet ask what the plan lacks."""
        points = self.points(stage)
        outcomes = [point["verdict"] for point in points]
        if isinstance(self.rules, _Rules) and self.rules.same_sign_rule:
            measured = {(point["planned_m3_s"], point["direction"]) for point in points}
            planned = {(row.flow_m3_s, row.direction) for row in self.rules.plan}
            # While a point is still open, its error may yet meet the rule.
            if planned <= measured and "incomplete" not in outcomes and breaks_sign_rule(points):
                return "fail"
        return verdicts.worst(outcomes)

    def shown(self, meter: MeterCalibration) -> Shown:
        """Return the points and verdicts so far."""
        stages = [
            StageResult(stage=stage, points=points, curve=None, verdict=self.verdict(stage))
            for stage in inputs.STAGES
            if (points := self.points(stage))
        ]
        result = CalibrationResult(runs=[], stages=stages, verdict=None, review=[])
        return Shown(self.given, result, meter.job.flow_unit, meter.shown_unit)

    def updated(self, changes: dict[int, Entry]) -> "MeterTally":
        """Return the tally with these new or changed readings."""
        if not changes:
            return self
        entries = self.entries | changes
        if isinstance(self.rules, Refusal):
            return MeterTally(self.versions, self.given, self.rules, entries)
        before = [self.entries[run] for run in changes if run in self.entries]
        touched = {entry.place for entry in (*before, *changes.values())}
        counted: dict[Place, dict[int, Comparison]] = defaultdict(dict)
        for run, entry in entries.items():
            if entry.counts and entry.comparison and entry.place in touched:
                counted[entry.place][run] = entry.comparison
        repeats = {place: own for place, own in self.repeats.items() if place not in touched}
        for place, own in counted.items():
            together = Repeats(place.planned_m3_s, place.direction, own)
            repeats[place] = by_temperature(self.rules, together)
        inherited = {
            place: points
            for place, points in (self._inherited | self._judged).items()
            # A single run that borrows the scatter of other points changes with them.
            if place not in touched
            and not (self.rules.pool_repeats and any(point["n"] == 1 for point in points))
        }
        return MeterTally(self.versions, self.given, self.rules, entries, repeats, inherited)


def _judge(rules: _Rules, repeats: Repeats, every: list[Repeats]) -> PointResult:
    return apply(lambda case: judged_point(case, repeats, every), rules)


@dataclass(frozen=True)
class _JobTally:
    versions: dict[int, tuple[object, ...]]
    """Of each run, its place in the job and its readings, by the run's number."""
    meters: dict[int, MeterTally]

    @property
    def size(self) -> int:
        return len(self.versions) * len(self.meters) + 1


_HELD: OrderedDict[int, _JobTally] = OrderedDict()
_LOCK = threading.Lock()


def tallies(job: CalibrationJob, meters: Sequence[MeterCalibration]) -> dict[int, MeterTally]:
    """Return the tally of each of the job's live meters, by the calibration's id."""
    # The versions are read before the records. A change in between is then computed once more.
    shared, versions = _shared_versions(job), _run_versions(job)
    held = _HELD.get(job.pk)
    if held is None or not held.versions.keys() <= versions.keys():
        # A run can only vanish with a transaction that failed after it was seen.
        held = _JobTally({}, {})
    changed = [run for run, own in versions.items() if held.versions.get(run) != own]
    kept, new = {}, {}
    for meter in meters:
        own = shared, meter.version, meter.modified_at
        if (tally := held.meters.get(meter.pk)) and tally.versions == own:
            kept[meter.pk] = tally
        else:
            new[meter.pk] = _empty_tally(meter, own)
    readings = _readings(job, list(kept), changed) | _readings(job, list(new), list(versions))
    found = kept | new
    known: KnownPassages = {}
    for meter in meters:
        if own_readings := readings.get(meter.pk):
            found[meter.pk] = found[meter.pk].updated(_entries(meter, own_readings, known))
    _hold(job.pk, _JobTally(versions, found))
    return found


def _shared_versions(job: CalibrationJob) -> tuple[object, ...]:
    """The time of a change is part of each version, as a failed transaction's number is reused."""
    cmcs = Capability.objects.filter(installation=job.installation_id)
    of_cmcs = cmcs.aggregate(Sum("version"), Max("modified_at"))
    return Revision.current(), of_cmcs, job.version, job.modified_at


def _run_versions(job: CalibrationJob) -> dict[int, tuple[object, ...]]:
    own = ("version", "modified_at", "run__version", "run__modified_at")
    of_readings = Sum("readings__version"), Max("readings__modified_at")
    rows = job.runs.order_by().values_list("run", *own).annotate(*of_readings)
    return {row[0]: row[1:] for row in rows}


def keep_up(job: CalibrationJob) -> None:
    """Add a run that was just saved, so that the bench has no backlog when it is opened.

    A job that this process has not followed from its first run is left until it is asked for.
    """
    if job.pk in _HELD or not job.runs.all()[1:].exists():
        tallies(job, list(job.calibrations.filter(void_reason="")))


def _hold(job: int, tally: _JobTally) -> None:
    with _LOCK:
        _HELD[job] = tally
        _HELD.move_to_end(job)
        while len(_HELD) > 1 and sum(each.size for each in _HELD.values()) > MOST_READINGS:
            _HELD.popitem(last=False)


def _empty_tally(meter: MeterCalibration, versions: object) -> MeterTally:
    given = Evaluation(meter, []).input
    try:
        return MeterTally(versions, given, parse(_Rules, given))
    except Refusal as refusal:
        return MeterTally(versions, given, refusal)


def _readings(
    job: CalibrationJob, meters: list[int], runs: list[int]
) -> dict[int, list[MeterReading]]:
    """Return these meters' readings in these runs. Each run is loaded once for all of them."""
    if not meters or not runs:
        return {}
    benches = job.runs.filter(run__in=runs).select_related("run").in_bulk()
    found = defaultdict(list)
    readings = MeterReading.objects.filter(bench_run__in=benches).order_by("bench_run")
    # These columns are slow to decode, and no result depends on them.
    for reading in readings.defer("entered", "created_at", "modified_at"):
        if reading.calibration_id in meters:
            reading.bench_run = benches[reading.bench_run_id]
            found[reading.calibration_id].append(reading)
    return dict(found)


def _entries(
    meter: MeterCalibration, readings: list[MeterReading], known: KnownPassages
) -> dict[int, Entry]:
    for reading in readings:
        reading.calibration = meter
    entries = {}
    for reading, comparison in zip(readings, _compared(meter, readings, known), strict=True):
        bench, counts = reading.bench_run, not reading.left_out
        refusal = Evaluation(meter, [reading]).refusal if counts and not comparison else ""
        entries[bench.run_id] = Entry(place_of(bench), counts, comparison, refusal)
    return entries


def _compared(
    meter: MeterCalibration, readings: list[MeterReading], known: KnownPassages
) -> list[Comparison | None]:
    """Return None for each reading that has no result."""
    given = Evaluation(meter, readings).input
    # The method passes over an excluded run that has no result, and goes on with the others.
    given["runs"] = [run | {"excluded": True} for run in given["runs"]]
    try:
        with np.errstate(all="ignore"):
            return comparisons(parse(inputs.MeterCalibration, given), known)
    except (Refusal, ArithmeticError, ValueError):
        if len(readings) == 1:
            return [None]
        return [_compared(meter, [reading], known)[0] for reading in readings]


def place_of(bench: BenchRun) -> Place:
    return Place(cast(Stage, bench.stage), cast(Direction, bench.direction), bench.planned_m3_s)
