"""What a certificate freezes."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db.models import prefetch_related_objects
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.meters import results
from calibrations.meters.models import MeterCalibration, MeterReading
from flowlab.history.models import Record
from flowlab.metrology.core.spec import JsonObject
from installations.inputs import figures
from installations.models import Basis, Installation
from installations.timeline import Timeline
from reports.certificates import identity
from reports.documents.base import Contents
from reports.models import Report

CALCULATION = "calibration"


def contents(calibration: MeterCalibration, options: JsonObject) -> Contents:
    job, meter, evaluation = calibration.job, calibration.meter, results.evaluate(calibration)
    readings, bases = evaluation.readings, evaluation.bases
    _require_complete(calibration, readings)
    prefetch_related_objects(bases, "checks", "certificates")
    timelines = {basis.tank_id: Timeline.of(basis.tank_id) for basis in bases}
    digests = {basis.pk: basis.digest for basis in bases}
    runs = [reading.bench_run.run for reading in readings]
    facts = {
        "customer": figures(
            identity.customer_to_name(calibration), "id", "name", "address", "contact"
        ),
        "meter": figures(meter, "id", "maker", "model", "serial", "description", "tag"),
        "calibration": {"unit": calibration.shown_unit}
        | figures(calibration, "id", "received_on", "condition", "adjustment", "specification")
        | figures(calibration, "interval_months", "channel"),
        "job": figures(job, "id", "order", "procedure", "conditions", "flow_unit", "plan")
        | figures(job, "ambient_temperature_c", "ambient_humidity_rel"),
        "installation": figures(job.installation, "id", "code", "name", "location")
        | {"liquid": job.installation.liquid_label},
        "runs": [
            {
                **figures(run, "id", "measured_at"),
                "by": reading.created_by.name if reading.created_by else "",
                "exclusion": reading.left_out,
                "file": reading.original and figures(reading.original, "name", "sha256"),
                "rig_changed": timelines[run.tank_id].at(run.measured_at).digest
                != digests[run.basis_id],
            }
            for reading, run in zip(readings, runs, strict=True)
        ],
        "bases": [
            {"id": basis.pk, "verification": verification} | basis.sources
            for basis, verification in zip(bases, _verified(job.installation, bases), strict=True)
        ],
    }
    standards: list[Record] = [
        record for basis in bases for record in (*basis.checks.all(), *basis.certificates.all())
    ]
    return Contents(
        subject_name=str(meter),
        installation=job.installation,
        facts=facts,
        calculations={CALCULATION: (results.METHOD, evaluation.input)},
        measurements=[*readings, *(reading.bench_run for reading in readings), *runs],
        also_locked=[calibration, job, *standards],
    )


def _require_complete(calibration: MeterCalibration, readings: list[MeterReading]) -> None:
    counted = [reading.bench_run for reading in readings if not reading.left_out]
    if not counted:
        raise ValidationError(_("There is no run to certify. Record one at the bench."))
    if any(bench.stage == "as-left" for bench in counted) and not calibration.adjustment:
        raise ValidationError(
            _("There are runs as left. Correct the calibration to say what was adjusted.")
        )
    first = timezone.localdate(min(bench.run.measured_at for bench in counted))
    if first < calibration.received_on:
        raise ValidationError(
            _("The meter was received on %(received)s, but its first run is of %(first)s.")
            % {"received": calibration.received_on.isoformat(), "first": first.isoformat()}
        )


def _verified(installation: Installation, bases: Sequence[Basis]) -> list[JsonObject | None]:
    """For each basis, the latest valid verification report that rests on all its checks."""
    found: list[JsonObject | None] = [None] * len(bases)
    signed = Report.objects.filter(kind="verification", subject_id=installation.pk, status="signed")
    for report in signed.order_by("-signed_at", "-pk"):
        covered = {key for tank in report.snapshot["facts"]["tanks"] for key in _checks(tank)}
        for index, basis in enumerate(bases):
            if found[index] is None and _checks(basis.sources) <= covered:
                found[index] = figures(report, "id", "number", "conclusion")
        if all(found):
            break
    return found


def _checks(sources: JsonObject) -> set[tuple[int, int]]:
    return {(check["id"], check["version"]) for check in sources["checks"]}
