"""A meter's total at the end of one run is offered as its total at the start of the next.

That is right only if no liquid passed in between. Liquid that did would count as an error of the
meter, so an offered start is withheld or questioned wherever there is a sign of it.
"""

import math
from collections.abc import Sequence

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.meters.bench.state import BenchState
from calibrations.meters.bench.tally import place_of
from calibrations.meters.models import BenchRun, MeterCalibration, MeterReading
from calibrations.meters.results import Evaluation, values_input
from flowlab.formatting import formats
from flowlab.metrology.meters.figures import ComparedRun, PointResult

LEAST_JUMP_REL = 0.005
"""A run that reads more than its repeats by less than this is not questioned."""
JUMP_DEVIATIONS = 4
"""Nor is a run within this many standard deviations of the repeats, or of the resolution."""


class CarryForm(forms.Form):
    starts_checked = forms.BooleanField(
        label=gettext_lazy("I have checked the shaded start totals"), required=False
    )


def carried_start(state: BenchState, meter: MeterCalibration, stage: str) -> float | None:
    """Return the total that the meter showed after the last run, if it can be relied on.

    A meter that was not read in that run has counted on. An adjustment may have moved or reset
    the register. An excluded reading may be the one that was misread.
    """
    reading = state.last_readings.get(meter.pk)
    if meter.spec.kind != "total" or reading is None or reading.log or reading.left_out:
        return None
    if reading.bench_run.stage != stage:
        return None
    # This is what the register showed, so it is right after a roll-over too.
    end: float = reading.values[meter.spec.columns["end"].key]
    return end


def doubt(last: BenchRun, planned_m3_s: float, direction: str) -> str:
    """Return why liquid has probably passed since the last run, or nothing."""
    if (last.planned_m3_s, last.direction) != (planned_m3_s, direction):
        return _("The flow has changed since %s, so liquid may have passed.") % last
    if timezone.localdate(last.created_at) != timezone.localdate():
        return _("%s was on another day, so liquid may have passed since.") % last
    return ""


def stands_still(state: BenchState) -> bool:
    """Return whether the flow stopped with the last run, so that the registers stopped too."""
    run = state.last.run_id if state.last else 0
    entries = (tally.entries.get(run) for tally in state.tallies.values())
    compared = (entry.comparison for entry in entries if entry and entry.comparison)
    return any(each.result.get("standing") for each in compared)


def require_sound(state: BenchState, bench: BenchRun, carried: Sequence[Evaluation]) -> None:
    """Refuse starts that were left as offered, where that looks wrong.

    `state` is from before the run, and `carried` has one reading of the run in each evaluation.
    """
    if not carried or state.last is None:
        return
    outdated = [each for each in carried if not _is_current(state, bench, each.readings[0])]
    if outdated:
        cause = _("The start total of %s is no longer the total at which the last run ended.")
        cause %= _serials(outdated)
    else:
        cause = doubt(state.last, bench.planned_m3_s, bench.direction)
        cause = cause or _jumps(state, bench, carried)
    if cause:
        remedy = _(
            "Compare each start total with the meter's register. Type those that differ, or tick "
            "this box."
        )
        raise ValidationError({"starts_checked": f"{cause} {remedy}"})


def _is_current(state: BenchState, bench: BenchRun, reading: MeterReading) -> bool:
    """The page may be older than another run, a correction or the choice of the stage."""
    start = carried_start(state, reading.calibration, bench.stage)
    return start is not None and math.isclose(start, values_input(reading)["start"], rel_tol=1e-13)


def _jumps(state: BenchState, bench: BenchRun, carried: Sequence[Evaluation]) -> str:
    """Return a sentence on the meters that suddenly read more than in the repeats before."""
    jumps: list[tuple[Evaluation, float]] = []
    for evaluation in carried:
        run: ComparedRun = evaluation.result["runs"][0]  # type: ignore[assignment]
        points = state.tallies[evaluation.calibration.pk].points_at(place_of(bench))
        if points and (jump := _jump(run, points)):
            jumps.append((evaluation, jump))
    if not jumps:
        return ""
    return _(
        "The error of %(meters)s is up to %(jump)s higher than before at this flow. Liquid may "
        "have passed since %(run)s."
    ) % {
        "meters": _serials([evaluation for evaluation, _size in jumps]),
        "jump": formats.percent(max(size for _evaluation, size in jumps)),
        "run": state.last,
    }


def _jump(run: ComparedRun, points: list[PointResult]) -> float:
    point = min(points, key=lambda each: abs(each["temperature_c"] - run["temperature_c"]))
    noise = max(point["std_rel"] or 0.0, math.sqrt(2) * run["resolution_u_rel"])
    jump = (run["error_rel"] or 0.0) - (point["error_rel"] or 0.0)
    return jump if jump > max(LEAST_JUMP_REL, JUMP_DEVIATIONS * noise) else 0.0


def _serials(evaluations: Sequence[Evaluation]) -> str:
    return ", ".join(each.calibration.meter.serial for each in evaluations)


def continued_by(reading: MeterReading) -> MeterReading | None:
    """Return the meter's next reading, if it starts at the total at which this one ends."""
    if reading.calibration.spec.kind != "total" or not reading.values:
        return None
    later = reading.calibration.readings.filter(bench_run__gt=reading.bench_run_id)
    following = later.order_by("bench_run").first()
    if following is None or not following.values:
        return None
    start, end = values_input(following)["start"], values_input(reading)["end"]
    return following if math.isclose(start, end, rel_tol=1e-13) else None
