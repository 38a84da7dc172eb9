"""How one run came out for each meter in the line."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from calibrations.meters import results
from calibrations.meters.bench.state import BenchState
from calibrations.meters.bench.tally import MeterTally, place_of
from calibrations.meters.display import Shown, run_error
from calibrations.meters.finding_text import finding_text
from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from calibrations.meters.reading_text import reading_text
from flowlab.formatting import formats
from flowlab.metrology.core.criteria import CriterionRow
from flowlab.metrology.meters.figures import ComparedRun, PointResult
from flowlab.metrology.meters.review import TOPICS


@dataclass
class MeterOutcome:
    meter: MeterCalibration
    is_open: bool
    """Whether its readings may still change, as no certificate locks them."""
    refusal: str
    shown: Shown
    reading: MeterReading | None = None
    run: ComparedRun | None = None
    point: PointResult | None = None
    findings: list[CriterionRow] = field(default_factory=list)

    @property
    def text(self) -> str:
        if (reading := self.reading) is None:
            return ""
        read = {"log": reading.log} if reading.log else results.values_input(reading)
        return reading_text(self.meter.spec, self.meter.shown_unit, read)

    @property
    def worded_findings(self) -> list[CriterionRow]:
        """The findings with their flows in the job's unit. Without a code, the words stay."""
        unit = self.shown.flow_unit
        return [
            {**row, "code": "", "message": finding_text(row, unit, with_remedy=True)}
            for row in self.findings
        ]

    @property
    def flow(self) -> str:
        return self.shown.flow_text(self.run["volume_flow_m3_s"]) if self.run else ""

    @property
    def _mean(self) -> ComparedRun | None:
        """The point's mean in the form of a run, so that both are rounded alike."""
        if self.run is None or self.point is None:
            return None
        return self.run | {"error_rel": self.point["error_rel"], "k_factor": self.point["k_factor"]}

    @property
    def result(self) -> str:
        return self.shown.run_text(self.run) if self.run else ""

    @property
    def mean(self) -> str:
        return self.shown.run_text(self._mean) if self._mean else ""

    @property
    def brief_result(self) -> str:
        return self._brief(self.run)

    @property
    def brief_mean(self) -> str:
        return self._brief(self._mean)

    @property
    def scatter(self) -> str:
        """The standard deviation of the repeats. Equal repeats differ by the rounding of floats."""
        if self.point is None or self.point["n"] < 2:
            return ""
        return formats.percent(round(self.point["std_rel"] or 0.0, 6))

    def _brief(self, run: ComparedRun | None) -> str:
        """Return the error, or for a meter that has no error the K-factor without its unit."""
        if run is None:
            return ""
        if self.shown.errors:
            return formats.with_unit(run_error(run), "%")
        return formats.number(self.shown.k_factor(run["k_factor"] or 0.0), 6)


def outcome(
    state: BenchState, bench: BenchRun, readings: dict[int, MeterReading]
) -> dict[str, Any]:
    """Return the context of `meters/outcome.html`."""
    rows = []
    for meter in state.live_meters:
        tally = state.tallies[meter.pk]
        row = MeterOutcome(meter, meter in state.meters, tally.refusal, tally.shown(meter))
        if reading := readings.get(meter.pk):
            row.reading, reading.calibration = reading, meter
            _add_result(row, tally, bench)
        rows.append(row)
    return {
        "bench": bench,
        "rows": rows,
        "rig_findings": next((row.run["rig_findings"] for row in rows if row.run), []),
        "excludable": any(row.is_open and row.reading and not row.reading.left_out for row in rows),
    }


def _add_result(row: MeterOutcome, tally: MeterTally, bench: BenchRun) -> None:
    entry = tally.entries.get(bench.run_id)
    if tally.refusal or entry is None or entry.comparison is None:
        return
    row.run = entry.comparison.result
    # An excluded run is in no point, and is shown beside the point that it was meant for.
    points = tally.points_at(place_of(bench))
    row.point = max(points, key=lambda point: bench.run_id in point["runs"], default=None)
    found = row.run["findings"] + (row.point["findings"] if row.point else [])
    # These are the same in every run, and would hide what is new. The job's review has them.
    row.findings = [each for each in found if TOPICS.get(each["key"]) != "incomplete-uncertainty"]


def notes(rows: list[MeterOutcome]) -> list[tuple[str, str]]:
    """Return each thing that is to be said of the run once, with the meters that it is about."""
    meters: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        if row.refusal:
            texts = [row.refusal]
        elif row.reading and row.reading.left_out:
            texts = [_("Excluded: %s") % row.reading.left_out]
        else:
            texts = [
                finding_text(finding, row.shown.flow_unit, with_remedy=True)
                for finding in row.findings
            ]
        for text in texts:
            meters[text].append(row.meter.meter.serial)
    return [
        (_("All meters") if len(own) == len(rows) > 1 else ", ".join(own), text)
        for text, own in meters.items()
    ]
