"""What a certificate freezes."""

from collections.abc import Sequence
from datetime import UTC
from itertools import pairwise
from typing import cast

from django.db.models import prefetch_related_objects
from django.utils import timezone

from calibrations.meters import results
from calibrations.meters.line_instruments import Use
from calibrations.meters.models import MeterCalibration, MeterReading, ZeroTest
from calibrations.procedures import changes
from calibrations.runs.changes import runs_with_changed_rig, sources_of
from flowlab.history.models import Record
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.any_rig import GAUGED
from installations.facts import Sources, instrument_facts
from installations.inputs import figures
from installations.models import Check, Installation
from reports.certificates import completeness, identity
from reports.certificates.facts import (
    BasisFacts,
    LineInstrumentFacts,
    ProcedureFacts,
    RunFacts,
    VerificationFacts,
    VersionFacts,
    ZeroTestFacts,
)
from reports.documents.base import Contents
from reports.models import Report
from reports.references import faults as references

CALCULATION = "calibration"


def contents(calibration: MeterCalibration, options: JsonObject) -> Contents:
    job, meter, evaluation = calibration.job, calibration.meter, results.evaluate(calibration)
    readings, given = evaluation.readings, evaluation.input
    completeness.require(evaluation)
    runs = [reading.bench_run.run for reading in readings]
    changed = runs_with_changed_rig(runs)
    zero_tests = list(calibration.zero_tests.select_related("created_by"))
    uses = [use for use in evaluation.instruments.uses.values() if use.last_day]
    bases = _bases(evaluation)
    facts = {
        "customer": figures(
            identity.customer_to_name(calibration), "id", "name", "address", "contact"
        ),
        "meter": figures(meter, "id", "maker", "model", "serial", "description", "tag"),
        "calibration": {"unit": calibration.shown_unit}
        | figures(calibration, "id", "received_on", "condition", "adjustment", "specification")
        | figures(calibration, "interval_months", "channel"),
        "job": figures(job, "id", "order", "procedure", "conditions", "flow_unit", "plan")
        | {"order": identity.order_to_name(calibration)}
        | figures(job, "ambient_temperature_c", "ambient_humidity_rel")
        | (figures(job, "site", "site_findings") if job.site else {}),
        "installation": figures(job.installation, "id", "code", "name", "location")
        | {
            "liquid": job.installation.liquid_label,
            "display_units": job.installation.display_units,
        },
        **_versions_used(calibration),
        "runs": [_run(reading, changed) for reading in readings],
        "bases": bases,
        "instruments": [_line_instrument(use) for use in uses],
        "zero_tests": [_zero_test(test) for test in zero_tests],
    }
    if withdrawn := [report.number for report in identity.withdrawn(calibration)]:
        facts["withdrawn"] = withdrawn
    if at := _adjusted_again_at(calibration):
        facts["adjusted_again_at"] = at
    sources: dict[int, Sources] = {basis["id"]: basis for basis in bases}
    counted = [reading.bench_run.run for reading in readings if not reading.left_out]
    if faults := references.faults_of(meter, counted, sources):
        facts["reference_faults"] = faults
    prefetch_related_objects(evaluation.bases, "checks", "certificates")
    standards: list[Record] = [use.certificate for use in uses if use.certificate]
    for basis in evaluation.bases:
        shut_off = {each["id"] for each in basis.sources["instruments"]}
        shut_off -= {each["id"] for each in sources[basis.pk]["instruments"]}
        standards += basis.checks.all()
        standards += [
            each for each in basis.certificates.all() if each.instrument_id not in shut_off
        ]
    standards += references.records_behind(counted, sources)
    showing_drift = [c["id"] for basis in bases for c in basis.get("earlier_calibrations", [])]
    standards += Check.objects.filter(pk__in=showing_drift)
    return Contents(
        subject_name=str(meter),
        installation=job.installation,
        facts=facts,
        calculations={CALCULATION: (results.METHOD, given)},
        measurements=[*readings, *(reading.bench_run for reading in readings), *runs, *zero_tests],
        also_locked=[calibration, job, *standards],
    )


def _adjusted_again_at(calibration: MeterCalibration) -> str:
    """Return when the description of an adjustment was last changed, if it ever was."""
    past = calibration.history.order_by("history_id").values_list("adjustment", "history_date")
    changes = [at for (old, _then), (new, at) in pairwise(past) if old and new != old]
    return changes[-1].astimezone(UTC).isoformat() if changes else ""


def _versions_used(calibration: MeterCalibration) -> dict[str, VersionFacts]:
    """They are read as they were, so that a later edit of either changes no certificate."""
    found: dict[str, VersionFacts] = {}
    if procedure := changes.version_used(calibration.job):
        differences = changes.changes(calibration, procedure)
        found["procedure"] = ProcedureFacts(**_version(procedure), changes=differences)
    if model := changes.model_used(calibration):
        found["meter_model"] = _version(model)
    return found


def _version(stored: Record) -> VersionFacts:
    return {"id": stored.pk, "name": str(stored), "version": stored.version}


def _author(record: Record) -> str:
    return record.created_by.name if record.created_by else ""


def _run(reading: MeterReading, changed: set[int]) -> RunFacts:
    run, original = reading.bench_run.run, reading.original
    return {
        "id": run.pk,
        "measured_at": run.measured_at.isoformat(),
        "by": _author(reading),
        "exclusion": reading.left_out,
        "file": {"name": original.name, "sha256": original.sha256} if original else None,
        "rig_changed": run.pk in changed,
    }


def _zero_test(test: ZeroTest) -> ZeroTestFacts:
    return {
        "id": test.pk,
        "measured_at": test.measured_at.isoformat(),
        "by": _author(test),
        "void_reason": test.void_reason,
    }


def _line_instrument(use: Use) -> LineInstrumentFacts:
    day = use.last_day or timezone.localdate()
    return {
        **instrument_facts(use.instrument, use.certificate),
        "place": use.place,
        "last_used_on": day.isoformat(),
        "in_service": use.instrument.in_service_on(day),
    }


def _bases(evaluation: results.Evaluation) -> list[BasisFacts]:
    runs = {each.bench_run.run.basis_id: each.bench_run.run for each in evaluation.readings}
    sources = [_as_used(sources_of(runs[basis.pk]), evaluation) for basis in evaluation.bases]
    reports = verified(evaluation.calibration.job.installation, sources)
    return [
        {
            "id": basis.pk,
            "verification": None if basis.rig.get("weighing") in GAUGED else report,
            **own,
        }
        for basis, own, report in zip(evaluation.bases, sources, reports, strict=True)
    ]


def _as_used(sources: Sources, evaluation: results.Evaluation) -> Sources:
    """Leave out the master meters that were shut off in all of this meter's runs."""
    runs = [reading.bench_run.run for reading in evaluation.readings]
    instruments = sources["instruments"]
    used = [each for each in instruments if any(references.is_used_in(each, run) for run in runs)]
    return {**sources, "instruments": used}


def verified(
    installation: Installation, sources: Sequence[Sources]
) -> list[VerificationFacts | None]:
    """Return for each state of the rig the latest valid verification report on all its checks."""
    found: list[VerificationFacts | None] = [None] * len(sources)
    signed = Report.objects.filter(kind="verification", subject_id=installation.pk, status="signed")
    for report in signed.order_by("-signed_at", "-pk"):
        covered = {key for tank in report.snapshot["facts"]["tanks"] for key in _checks(tank)}
        for index, own in enumerate(sources):
            if found[index] is None and _checks(own) <= covered:
                found[index] = cast(
                    VerificationFacts, figures(report, "id", "number", "conclusion")
                )
        if all(found):
            break
    return found


def _checks(sources: Sources) -> set[tuple[int, int]]:
    return {(check["id"], check["version"]) for check in sources["checks"]}
