"""Where a job stands: its meters, its last run, and what comes next."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from calibrations.meters import results
from calibrations.meters.bench.tally import MeterTally, tallies
from calibrations.meters.models import BenchRun, CalibrationJob, MeterCalibration, MeterReading
from calibrations.meters.models.calibrations import Stage
from flowlab.history.models import Lock


@dataclass
class BenchState:
    """Each part is read once. Make a new state after saving."""

    job: CalibrationJob
    asked_stage: str | None = None

    @cached_property
    def live_meters(self) -> list[MeterCalibration]:
        return list(self.job.calibrations.filter(void_reason="").select_related("meter"))

    @cached_property
    def meters(self) -> list[MeterCalibration]:
        """The meters that take readings, as no certificate locks them."""
        locks = Lock.objects.filter(
            model=MeterCalibration._meta.label_lower,
            key__in=[meter.pk for meter in self.live_meters],
            released_at=None,
        )
        locked = set(locks.values_list("key", flat=True))
        return [meter for meter in self.live_meters if meter.pk not in locked]

    @cached_property
    def tallies(self) -> dict[int, MeterTally]:
        return tallies(self.job, self.live_meters)

    @cached_property
    def last(self) -> BenchRun | None:
        return self.job.runs.select_related("run").last()

    @cached_property
    def last_readings(self) -> dict[int, MeterReading]:
        return readings_of(self.last) if self.last else {}

    @cached_property
    def stage(self) -> str:
        """Return the current stage, ignoring meters that were removed from the line."""
        if self.asked_stage in Stage.values:
            return str(self.asked_stage)
        if self.last and any(meter.pk in self.last_readings for meter in self.meters):
            return self.last.stage
        last = self.job.runs.filter(readings__calibration__in=self.meters).last()
        return last.stage if last else "as-found"

    def progress(self, stage: str) -> list[results.PointProgress]:
        meters = self.meters or self.live_meters
        counts = Counter(
            {
                (meter.pk, place.planned_m3_s, str(place.direction)): count
                for meter in meters
                for place, count in self.tallies[meter.pk].counts.items()
                if place.stage == stage
            }
        )
        return results.progress_of(self.job, stage, meters, counts)

    @cached_property
    def plan(self) -> list[results.PointProgress]:
        """The plan's rows in the current stage."""
        return self.progress(self.stage)

    @cached_property
    def next_point(self) -> results.PointProgress | None:
        """Return the point that is set until it has its runs, then the first that lacks some."""
        lacking = [row for row in self.plan if row["done"] < row["repeats"]]
        if (last := self.last) and last.stage == self.stage:
            for row in lacking:
                if (row["flow_m3_s"], row["direction"]) == (last.planned_m3_s, last.direction):
                    return row
        return next(iter(lacking), None)


def readings_of(bench: BenchRun) -> dict[int, MeterReading]:
    """Return a run's readings by the calibration's id."""
    readings = bench.readings.select_related("original").defer("original__content")
    return {reading.calibration_id: reading for reading in readings}
