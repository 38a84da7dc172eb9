"""A calibration's records as the input of `meter-calibration`, and what follows from its result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from calibrations.meters.models import (
    CalibrationJob,
    Capability,
    Comparison,
    MeterCalibration,
    MeterReading,
)
from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from installations.inputs import figures
from installations.models import Basis

METHOD = "meter-calibration"
SAME_FLOW_REL = 0.1
"""How near another lab's flow must be to ours for the two to be compared."""


@dataclass
class Evaluation:
    """The input's runs are in the order of `readings`, and its rigs in that of `bases`."""

    calibration: MeterCalibration
    readings: list[MeterReading]

    @cached_property
    def bases(self) -> list[Basis]:
        used = {reading.bench_run.run.basis_id for reading in self.readings}
        return list(Basis.objects.filter(pk__in=used).order_by("pk"))

    @cached_property
    def input(self) -> JsonObject:
        own, spec = self.calibration, self.calibration.spec
        places = {basis.pk: index for index, basis in enumerate(self.bases)}
        capabilities = Capability.objects.live().filter(
            installation=own.job.installation_id, measures=spec.measures
        )
        given = {
            "meter": {"measures": spec.measures, "output": spec.kind}
            | own.figures()
            | figures(own, "readout_expanded_rel"),
            "rigs": [basis.rig for basis in self.bases],
            "runs": [self._run(reading, places) for reading in self.readings],
            "capabilities": [
                figures(each, "from_m3_s", "to_m3_s", "expanded_rel")
                for each in capabilities.order_by("pk")
            ],
            **figures(own.job, "start_stop", "compressibility_per_pa"),
            **figures(own, "limits", "rule", "judged_with", "degree"),
        }
        if own.pooled_std_rel is not None:
            given["pooled"] = {"std": own.pooled_std_rel, "dof": own.pooled_dof}
        return given

    def _run(self, reading: MeterReading, places: dict[int, int]) -> JsonObject:
        bench, columns = reading.bench_run, self.calibration.spec.columns
        if reading.log is None:
            read = {name: reading.values[column.key] for name, column in columns.items()}
        else:
            read = {"log": reading.log | {"start_s": reading.log_start_s}}
        return {
            "name": f"Run {bench.run_id}",
            "rig": places[bench.run.basis_id],
            "run": bench.run.readings(),
            "reading": read,
            "excluded": bool(reading.left_out),
            **figures(bench, "planned_m3_s", "stage"),
            **figures(bench, "meter_temperature_c", "meter_gauge_pressure_pa"),
        }

    @cached_property
    def result(self) -> JsonObject:
        """Raises a `Refusal` if a correction elsewhere has left a run without a result."""
        return calculate(METHOD, self.input)

    @property
    def refusal(self) -> str:
        try:
            _result = self.result
        except Refusal as refusal:
            return str(refusal)
        return ""


def evaluate(calibration: MeterCalibration) -> Evaluation:
    readings = calibration.readings.select_related("bench_run__run", "created_by", "original")
    return Evaluation(calibration, list(readings.defer("original__content").order_by("bench_run")))


def earlier(calibration: MeterCalibration, most: int = 3) -> list[Evaluation]:
    """The same meter's calibrations before this one that have a result, latest first."""
    others = calibration.meter.calibrations.filter(void_reason="", pk__lt=calibration.pk)
    found = map(evaluate, others.select_related("job").order_by("-pk")[:most])
    return [each for each in found if not each.refusal and each.result["stages"]]


def progress(
    job: CalibrationJob, stage: str, meters: Sequence[MeterCalibration]
) -> list[JsonObject]:
    """The plan's rows with `done`: the runs that count, for the meter that has fewest."""
    counted = MeterReading.objects.filter(
        bench_run__job=job, bench_run__stage=stage, exclusion="", bench_run__run__void_reason=""
    )
    counts = Counter(counted.values_list("calibration", "bench_run__planned_m3_s"))
    if stage == "as-left":
        # Of meters in series, only those that were adjusted need be measured again.
        meters = [m for m in meters if any(pk == m.pk for pk, _flow in counts)] or meters
    return [
        row | {"done": min((counts[meter.pk, row["flow_m3_s"]] for meter in meters), default=0)}
        for row in job.plan
    ]


def en_numbers(comparison: Comparison) -> list[JsonObject]:
    """Each of the other lab's rows beside our nearest point, by the uncertainty of the mean."""
    stages = evaluate(comparison.calibration).result["stages"]
    points = [p for stage in stages if stage["stage"] == comparison.stage for p in stage["points"]]
    return [_against(row, points) for row in comparison.rows]


def _against(row: JsonObject, points: list[JsonObject]) -> JsonObject:
    def distance(point: JsonObject) -> float:
        return float(abs(point["volume_flow_m3_s"] / row["flow_m3_s"] - 1))

    other_k = row.get("k_per_m3") or row.get("k_per_kg")
    theirs = {
        "reference": other_k or row["error_rel"],
        "reference_expanded": row["expanded_rel"] * (other_k or 1.0),
    }
    point, key = min(points, key=distance, default=None), "k_factor" if other_k else "error_rel"
    found = theirs | {"of": key, "flow_m3_s": row["flow_m3_s"]}
    if point is None or distance(point) > SAME_FLOW_REL or point[key] is None:
        return found | dict.fromkeys(("own_flow_m3_s", "value", "expanded", "en", "acceptable"))
    scale = point["k_factor"] if other_k else point["to_error"]
    ours = {"value": point[key], "expanded": point["combined_mean_rel"] * scale}
    found["own_flow_m3_s"] = point["volume_flow_m3_s"]
    return found | ours | calculate("en-number", ours | theirs)
