"""Recording a job's runs and readings. What gives no result is refused whole."""

import math
from collections.abc import Callable, Iterable, Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from calibrations.meters import adjustments, mending, results
from calibrations.meters.bench import tally
from calibrations.meters.models import (
    BenchRun,
    CalibrationJob,
    MeterCalibration,
    MeterReading,
    ZeroTest,
)
from calibrations.meters.results import Evaluation
from calibrations.runs.changes import runs_with_changed_rig
from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.accounts.models import User
from flowlab.calc import evaluate
from flowlab.history import services as history
from flowlab.history import text
from flowlab.history.models import Lock
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.conformity import WaterMeterZone, water_meter_limits
from flowlab.metrology.meters.runs import RunRefusal
from flowlab.refusals import Link, Mendable, joined, links_of
from flowlab.units import VOLUME_FLOW

BEFORE_LAST_ADJUSTMENT = "Measured before the last adjustment."
"""It is stored as the reason for an exclusion, so it does not depend on the user's language."""


@transaction.atomic
def record_run(
    bench: BenchRun,
    run: Run,
    readings: Sequence[MeterReading],
    user: User,
    check: Callable[[list[Evaluation]], None] | None = None,
) -> BenchRun:
    """Store a run, new or already logged, with what each meter showed.

    `check` gets the result of each reading, and may still refuse the run.
    """
    if not readings:
        raise ValidationError(_("A run needs the reading of at least one meter."))
    history.hold([bench.job, *(reading.calibration for reading in readings)])
    bench.job.refresh_from_db()
    bench.run = run if run.pk else log_runs([run], user)[0]
    history.create(bench, user)
    for reading in readings:
        reading.bench_run = bench
        _require_open(reading.calibration)
        history.create(reading, user)
    evaluations = _require_results(readings)
    if check:
        check(evaluations)
    # The run is safe by then, so a fault in this must not be reported as a failure to save it.
    transaction.on_commit(lambda: tally.keep_up(bench.job), robust=True)
    return bench


@transaction.atomic
def save_reading(
    reading: MeterReading, user: User, reason: str = "", version: int | None = None
) -> MeterReading:
    _save(reading, user, reason, version)
    _require_results([reading])
    return reading


def carry_end(reading: MeterReading, following: MeterReading, user: User, reason: str) -> None:
    """Make a meter's next reading start at the total at which this one now ends."""
    start, end = (reading.calibration.spec.columns[name].key for name in ("start", "end"))
    if math.isclose(following.values[start], reading.values[end], rel_tol=1e-13):
        return
    following.values |= {start: reading.values[end]}
    following.entered |= {start: reading.entered[end]}
    try:
        save_reading(following, user, reason)
    except ValidationError as error:
        names = {"run": following.bench_run, "cause": " ".join(error.messages)}
        raise ValidationError(
            _("This total cannot be used as the start of %(run)s. %(cause)s") % names
        ) from error


@transaction.atomic
def save_zero_test(
    test: ZeroTest, user: User, reason: str = "", version: int | None = None
) -> ZeroTest:
    _save(test, user, reason, version)
    if refusal := Evaluation(test.calibration, [], [test]).refusal:
        cause = refusal.removeprefix(f"Zero test {test.pk}: ")
        raise ValidationError(Mendable(cause, *links_of(refusal)))
    return test


def exclude(
    reading: MeterReading, user: User, reason: str, version: int | None = None
) -> MeterReading:
    """Leave a reading out of the results. It stays on the page and the certificate."""
    if reading.exclusion:
        raise history.Conflict(_("This reading is already excluded."))
    reading.exclusion = reason.strip()
    return history.correct(reading, user, reason, version)


@transaction.atomic
def exclude_run(bench: BenchRun, user: User, reason: str) -> None:
    for reading in bench.readings.filter(exclusion="", calibration__void_reason=""):
        exclude(reading, user, reason)


def include(
    reading: MeterReading, user: User, reason: str, version: int | None = None
) -> MeterReading:
    if not reading.exclusion:
        raise history.Conflict(_("This reading is not excluded."))
    reading.exclusion = ""
    return save_reading(reading, user, reason, version)


@transaction.atomic
def correct_bench_run(
    bench: BenchRun, user: User, reason: str, version: int | None = None
) -> BenchRun:
    history.correct(bench, user, reason, version)
    _require_results(bench.readings.all())
    return bench


@transaction.atomic
def correct_calibration(
    calibration: MeterCalibration, user: User, reason: str, version: int | None = None
) -> MeterCalibration:
    history.hold([calibration])
    stored = MeterCalibration.objects.get(pk=calibration.pk)
    has_readings = stored.readings.exists() or stored.zero_tests.filter(void_reason="").exists()
    if stored.output != calibration.output and has_readings:
        message = _(
            "The meter already has readings from another output. Void this calibration, and add "
            "the meter to the job again."
        )
        link = Link(_("Void the calibration"), reverse("calibration-void", args=[stored.pk]))
        raise ValidationError({"output": Mendable(message, link)})
    _require_same_nominal_k(stored, calibration)
    return history.correct(calibration, user, reason, version)


def _require_same_nominal_k(stored: MeterCalibration, changed: MeterCalibration) -> None:
    """Refuse a new K-factor in the place of the old one, which would hide the errors as found."""
    old, new = (each.figures().get("nominal_k") for each in (stored, changed))
    if old is None or new is None or math.isclose(old, new, rel_tol=1e-12):
        return
    found = stored.readings.filter(bench_run__stage="as-found", exclusion="")
    if found.exists() and (changed.adjustment or _is_proposed(stored, new)):
        message = _(
            "The errors as found are based on the old K-factor, so do not change it here after an "
            "adjustment. To state errors against the new K-factor, calibrate the meter in a new "
            "job. If the old K-factor was only mistyped, change it while “Adjustment or repair” is "
            "empty."
        )
        raise ValidationError({stored.spec.figures["nominal_k"]: message})


def _is_proposed(calibration: MeterCalibration, k_factor: float) -> bool:
    try:
        proposed = adjustments.proposal(results.evaluate(calibration).shown)["k_factor"]
    except Refusal:
        return False
    return math.isclose(k_factor, proposed or 0.0, rel_tol=10 ** (1 - adjustments.DIGITS))


@transaction.atomic
def note_adjustment(calibration_id: int, adjustment: str, user: User) -> MeterCalibration:
    """Record what was done to a meter between its runs as found and as left."""
    calibration = MeterCalibration.objects.get(pk=calibration_id)
    calibration.adjustment = adjustment
    return correct_calibration(calibration, user, _("The meter was adjusted at the bench."))


@transaction.atomic
def add_adjustment(
    calibration: MeterCalibration, user: User, adjustment: str, version: int | None = None
) -> MeterCalibration:
    """Record that a meter has just been adjusted or repaired, for the first time or again.

    What was measured as left until now no longer describes the meter, so it is set aside.
    """
    _require_open(calibration)
    if not (adjustment := text.statement(adjustment, "adjustment")):
        raise ValidationError({"adjustment": _("Enter what was adjusted or repaired.")})
    calibration.adjustment = "\n".join(filter(None, [calibration.adjustment, adjustment]))
    correct_calibration(calibration, user, _("The meter was adjusted or repaired."), version)
    for reading in calibration.readings.filter(bench_run__stage="as-left", exclusion=""):
        exclude(reading, user, BEFORE_LAST_ADJUSTMENT)
    for test in calibration.zero_tests.filter(stage="as-left", void_reason=""):
        history.void(test, user, BEFORE_LAST_ADJUSTMENT)
    return calibration


def outdated_runs(job: CalibrationJob) -> list[Run]:
    """Return the job's runs whose rig has changed, except those that a signed document locks."""
    locks = Lock.objects.filter(model=Run._meta.label_lower, released_at=None)
    runs = Run.objects.live().filter(on_bench__job=job).exclude(pk__in=locks.values("key"))
    changed = runs_with_changed_rig(runs.order_by("pk"))
    return list(Run.objects.filter(pk__in=changed).order_by("pk")) if changed else []


def water_meter_preset(preset: JsonObject, flow_unit: str) -> tuple[str, list[WaterMeterZone]]:
    """Return the name and the limits of an accuracy class of OIML R 49."""
    limits = evaluate(water_meter_limits, preset)["limits"]
    q3 = f"{VOLUME_FLOW.from_si(preset['q3_m3_s'], flow_unit):g} {flow_unit}"
    name = f"OIML R 49, class {preset['accuracy_class']}, Q3 = {q3}, Q3/Q1 = {preset['ratio']:g}"
    if temperature_class := preset.get("temperature_class"):
        name += f", {temperature_class}"
    if preset.get("in_service"):
        name += ", in service"
    return name, limits


def _save(record: MeterReading | ZeroTest, user: User, reason: str, version: int | None) -> None:
    _require_open(record.calibration)
    if record.pk:
        history.correct(record, user, reason, version)
    else:
        history.create(record, user)


def _require_open(calibration: MeterCalibration) -> None:
    history.hold([calibration])
    if lock := calibration.locks().first():
        message = _("%(meter)s has the signed certificate %(number)s. Open an amendment first.")
        link = Link(_("Open the meter's calibration"), calibration.get_absolute_url())
        names = {"meter": calibration, "number": lock.holder}
        raise history.Conflict(Mendable(message % names, link))


def _require_results(readings: Iterable[MeterReading]) -> list[Evaluation]:
    evaluations = [Evaluation(reading.calibration, [reading]) for reading in readings]
    for evaluation in evaluations:
        reading, fault = evaluation.readings[0], evaluation.fault
        if isinstance(fault, RunRefusal):
            # A run that is refused is not stored, so neither its number nor its page may be named.
            links = mending.setting_links(reading, fault.cause.field)
            raise ValidationError(Mendable(f"{reading.calibration}: {fault.cause}", *links))
        if fault:
            raise ValidationError(joined([f"{reading.calibration}:", evaluation.refusal]))
    return evaluations
