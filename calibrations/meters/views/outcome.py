"""How one run came out for each meter in the line, and what its certificate would now question."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from calibrations.meters import results, review
from calibrations.meters.display import RunRow, Shown
from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from calibrations.meters.reading_text import reading_text
from calibrations.meters.views.calibrations import shown_of
from calibrations.meters.views.jobs import live_meters
from flowlab.metrology.core.criteria import CriterionRow
from flowlab.metrology.meters.figures import PointResult
from flowlab.metrology.meters.review import TOPICS


@dataclass
class MeterOutcome:
    meter: MeterCalibration
    is_open: bool
    """Whether its readings may still change, as no certificate locks them."""
    refusal: str
    reading: MeterReading | None = None
    text: str = ""
    flow: str = ""
    result: str = ""
    point: PointResult | None = None
    mean: str = ""
    findings: list[CriterionRow] = field(default_factory=list)
    rig_findings: list[CriterionRow] = field(default_factory=list)
    topics: list[review.Topic] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def outcome(bench: BenchRun, without: Collection[str] = ()) -> dict[str, Any]:
    """Return the context of `meters/outcome.html`. `without` names topics to leave out."""
    rows = [_of_meter(bench, meter, without) for meter in live_meters(bench.job)]
    return {
        "bench": bench,
        "rows": rows,
        "rig_findings": next((row.rig_findings for row in rows if row.rig_findings), []),
        "excludable": any(row.is_open and row.reading and not row.reading.left_out for row in rows),
    }


def _of_meter(bench: BenchRun, meter: MeterCalibration, without: Collection[str]) -> MeterOutcome:
    evaluation = results.evaluate(meter)
    row = MeterOutcome(meter, not meter.locks().exists(), evaluation.refusal)
    shown = None if evaluation.refusal else shown_of(evaluation)
    if shown and row.is_open:
        row.topics = review.summary(shown, with_remedy=True, without=without)
        row.remarks = [] if without else review.remarks(shown, with_remedy=True)
    for place, reading in enumerate(evaluation.readings):
        if reading.bench_run_id == bench.pk:
            given = evaluation.input["runs"][place]["reading"]
            row.reading, row.text = reading, reading_text(meter.spec, meter.shown_unit, given)
            if shown and "volume_flow_m3_s" in shown.runs[place]:
                _add_result(row, shown, place)
    return row


def _add_result(row: MeterOutcome, shown: Shown, place: int) -> None:
    run = shown.runs[place]
    row.flow, row.result = shown.flow_text(run["volume_flow_m3_s"]), shown.run_text(run)
    row.rig_findings, found = run["rig_findings"], run["findings"]
    if point := _point_of(shown, run, place):
        mean: RunRow = {**run, "error_rel": point["error_rel"], "k_factor": point["k_factor"]}
        row.point, row.mean, found = point, shown.run_text(mean), found + point["findings"]
    # These are the same in every run, and would hide what is new. The summary has them.
    row.findings = [each for each in found if TOPICS.get(each["key"]) != "incomplete-uncertainty"]


def _point_of(shown: Shown, run: RunRow, place: int) -> PointResult | None:
    """An excluded run is in no point, and is shown beside the point that it was meant for."""
    planned = run["planned_m3_s"], run["direction"]
    points = [
        point
        for stage in shown.result["stages"]
        for point in stage["points"]
        if stage["stage"] == run["stage"] and (point["planned_m3_s"], point["direction"]) == planned
    ]
    return max(points, key=lambda point: place in point["runs"], default=None)
