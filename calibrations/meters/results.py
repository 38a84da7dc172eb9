"""A calibration's records as the input of `meter-calibration`, and what follows from its result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from django.db.models import Count
from django.utils import timezone
from typing_extensions import TypedDict

from calibrations.meters import layouts, mending
from calibrations.meters.display import Shown
from calibrations.meters.line_instruments import LineInstruments
from calibrations.meters.models import (
    CalibrationJob,
    Capability,
    MeterCalibration,
    MeterReading,
    ZeroTest,
)
from flowlab import calc
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.calibration import meter_calibration
from flowlab.metrology.meters.figures import CalibrationResult, Direction
from flowlab.metrology.meters.runs import RunRefusal
from flowlab.refusals import Mendable
from installations.inputs import figures
from installations.models import Basis

METHOD = "meter-calibration"


@dataclass
class Evaluation:
    """The input's runs are in the order of `readings`, and its rigs in the order of `bases`."""

    calibration: MeterCalibration
    readings: list[MeterReading]
    zero_tests: list[ZeroTest] = field(default_factory=list)
    """Those that count."""
    instruments: LineInstruments = field(default_factory=LineInstruments)
    """Filled while the input is made."""

    @cached_property
    def bases(self) -> list[Basis]:
        used = {reading.bench_run.run.basis_id for reading in self.readings}
        return list(Basis.objects.filter(pk__in=used).order_by("pk"))

    @cached_property
    def input(self) -> JsonObject:
        own, spec = self.calibration, self.calibration.spec
        places = {basis.pk: index for index, basis in enumerate(self.bases)}
        runs = [self._run(reading, places) for reading in self.readings]
        zero_tests = [self._zero_test(test) for test in self.zero_tests]
        capabilities = Capability.objects.live().filter(
            installation=own.job.installation_id, measures=spec.measures
        )
        tanks, on_site = {basis.tank_id for basis in self.bases}, bool(own.job.site)
        given = {
            "meter": {"measures": spec.measures, "output": spec.kind}
            | own.figures()
            | figures(own, "readout_expanded_rel"),
            "rigs": [basis.rig for basis in self.bases],
            "plan": [layouts.without_blanks(row) for row in own.job.plan],
            "runs": runs,
            "zero_tests": zero_tests,
            "instruments": self.instruments.inputs,
            "capabilities": [
                each.method_input()
                for each in capabilities.order_by("pk")
                if each.covers(tanks, on_site=on_site)
            ],
            "limits": [layouts.without_blanks(zone) for zone in own.limits],
            **figures(own.job, "start_stop", "compressibility_per_pa", "temperature_spread_k"),
            **figures(own.job, "viscosity_m2_s", "installation_effect_rel"),
            **figures(own, "rule", "judged_with", "degree", "pool_repeats", "zero_limit"),
        }
        if own.q3_m3_s is not None:
            given["water_meter"] = figures(own, "q3_m3_s", "ratio")
        if own.same_sign_rule:
            given["same_sign_rule"] = True
        if own.pooled_std_rel is not None:
            given["pooled"] = {"std": own.pooled_std_rel, "dof": own.pooled_dof}
        return given

    def _run(self, reading: MeterReading, places: dict[int, int]) -> JsonObject:
        bench = reading.bench_run
        if reading.log is None:
            read = values_input(reading)
        else:
            read = {"log": reading.log | {"start_s": reading.log_start_s}}
        conditions = ("meter_temperature_c", "meter_gauge_pressure_pa")
        given = {
            "name": f"Run {bench.run_id}",
            "rig": places[bench.run.basis_id],
            "run": bench.run.readings(),
            "reading": read | figures(reading, "from_s", "to_s"),
            "excluded": bool(reading.left_out),
            **figures(bench, "planned_m3_s", "stage", "direction", "pipe_warming_k", *conditions),
            **figures(reading, *conditions),
        }
        was_read = {
            "thermometer": "meter_temperature_c" in given,
            "pressure_gauge": "meter_gauge_pressure_pa" in given,
            "readout": True,
        }
        for role in filter(was_read.get, was_read):
            chosen = getattr(reading, f"{role}_id") or getattr(self.calibration, f"{role}_id")
            if chosen:
                day = timezone.localdate(bench.run.measured_at)
                given[role] = self.instruments.place(chosen, day, counts=not reading.left_out)
        return layouts.without_blanks(given)

    def _zero_test(self, test: ZeroTest) -> JsonObject:
        day = timezone.localdate(test.measured_at)
        given = {
            "name": f"Zero test {test.pk}",
            "reading": values_input(test),
            "readout": self.instruments.place(self.calibration.readout_id, day),
            **figures(test, "stage", "duration_s"),
        }
        return layouts.without_blanks(given)

    @cached_property
    def result(self) -> CalibrationResult:
        """Raises a `Refusal` if a correction elsewhere has left a run without a result."""
        return calc.evaluate(meter_calibration, self.input)

    @cached_property
    def shown(self) -> Shown:
        own = self.calibration
        return Shown(self.input, self.result, own.job.flow_unit, own.shown_unit)

    @cached_property
    def fault(self) -> Refusal | None:
        try:
            _result = self.result
        except Refusal as refusal:
            return refusal
        return None

    @property
    def refusal(self) -> str:
        """Why there is no result, with links to where that is mended. Otherwise it is empty."""
        if isinstance(self.fault, RunRefusal):
            reading = self.readings[self.fault.place]
            links = mending.setting_links(reading, self.fault.cause.field)
            return Mendable(self.fault, mending.reading_link(reading), *links)
        return (
            Mendable(self.fault, mending.calibration_link(self.calibration)) if self.fault else ""
        )


def values_input(record: MeterReading | ZeroTest) -> JsonObject:
    """Return typed values under the method's names for them."""
    columns = record.calibration.spec.columns
    values = {name: record.values.get(column.key) for name, column in columns.items()}
    return layouts.without_blanks(values)


def evaluate(calibration: MeterCalibration) -> Evaluation:
    readings = calibration.readings.select_related("bench_run__run", "created_by", "original")
    return Evaluation(
        calibration,
        list(readings.defer("original__content").order_by("bench_run")),
        list(calibration.zero_tests.filter(void_reason="")),
    )


def earlier(calibration: MeterCalibration, most: int = 3) -> list[Evaluation]:
    """Return the same meter's calibrations before this one that have a result, latest first."""
    others = calibration.meter.calibrations.filter(void_reason="", pk__lt=calibration.pk)
    found = map(evaluate, others.select_related("job").order_by("-pk")[:most])
    return [each for each in found if not each.refusal and each.result["stages"]]


class PointProgress(TypedDict):
    """A row of the plan, and how far it has come in one stage."""

    flow_m3_s: float
    direction: Direction
    repeats: int
    done: int
    """The runs that count, for the meter that has the fewest."""


def progress(
    job: CalibrationJob, stage: str, meters: Sequence[MeterCalibration]
) -> list[PointProgress]:
    counted = MeterReading.objects.filter(
        bench_run__job=job, bench_run__stage=stage, exclusion="", bench_run__run__void_reason=""
    )
    places = counted.values_list("calibration", "bench_run__planned_m3_s", "bench_run__direction")
    counts = Counter({row[:3]: row[3] for row in places.order_by().annotate(Count("pk"))})
    return progress_of(job, stage, meters, counts)


def progress_of(
    job: CalibrationJob,
    stage: str,
    meters: Sequence[MeterCalibration],
    counts: Counter[tuple[int, float, str]],
) -> list[PointProgress]:
    """`counts` has the stage's runs by the calibration's id, the planned flow and the direction."""
    if stage == "as-left":
        # Of meters in series, only those that were adjusted need be measured again.
        measured_again = {calibration for calibration, _flow, _direction in counts}
        meters = [meter for meter in meters if meter.pk in measured_again] or meters
    rows = []
    for row in job.plan:
        flow, direction = row["flow_m3_s"], job.direction_of(row)
        done = min((counts[meter.pk, flow, direction] for meter in meters), default=0)
        rows.append(
            PointProgress(flow_m3_s=flow, direction=direction, repeats=row["repeats"], done=done)
        )
    return rows
