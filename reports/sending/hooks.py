from datetime import timedelta
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from calibrations.meters.models import CalibrationJob, Customer, Meter
from flowlab.backup import AFTER_RESTORING
from flowlab.web.registry import add_panel
from flowlab.web.sheets import Sheet
from reports.batches.models import Batch
from reports.models import Report
from reports.sending import delivery, services
from reports.sending.due import MeterDue, meters_due
from reports.sending.models import Email, Enclosure
from reports.sending.views import EMAIL_COLUMNS, due_sheet, listed_emails

ROWS = 8
NOTICED_FOR = timedelta(days=14)
"""A notice leaves the overview after this time, as the lab may have used another way."""


def _emails(emails: QuerySet[Email]) -> Sheet | None:
    columns = [col for col in EMAIL_COLUMNS if col.source != "customer"]
    return Sheet("", columns, newest) if (newest := list(emails[:ROWS])) else None


def _first(due: list[MeterDue]) -> dict[str, Any]:
    return {"due": due and due_sheet(due[:ROWS]), "more": max(len(due) - ROWS, 0)}


def _of_job(job: CalibrationJob) -> dict[str, Any]:
    calibrations = job.calibrations.values_list("pk", flat=True)
    return {
        "valid": services.valid_certificates().filter(subject_id__in=calibrations).count(),
        "sent": len(services.sent_calibrations(calibrations)),
    }


def _of_batch(batch: Batch) -> dict[str, Any]:
    return {"has_certificates": any(item.report.kind == "certificate" for item in batch.listed)}


def _of_report(report: Report) -> dict[str, Any]:
    if report.kind != "certificate" or not report.number:
        return {}
    return {"signed": True, "emails": _emails(listed_emails().filter(enclosures__report=report))}


def _of_customer(customer: Customer) -> dict[str, Any]:
    due = meters_due(Meter.objects.filter(customer=customer))
    return _first(due) | {"emails": _emails(listed_emails().filter(customer=customer))}


def _of_meter(meter: Meter) -> dict[str, Any]:
    due = meters_due(Meter.objects.filter(pk=meter.pk))
    return {"due": due[0] if due else None, "agreed": meter.intervals.order_by("pk").last()}


def _pressing(_nothing: None) -> dict[str, Any]:
    return _first(meters_due(pressing=True))


def _undelivered(_nothing: None) -> dict[str, Any]:
    later = Enclosure.objects.filter(report=OuterRef("report"), pk__gt=OuterRef("pk"))
    stuck = Enclosure.objects.filter(
        ~Exists(later),
        email__status__in=[Email.Status.FAILED, Email.Status.UNCERTAIN],
        email__created_at__gt=timezone.now() - NOTICED_FOR,
        report__status=Report.Status.SIGNED,
    )
    emails = Email.objects.filter(pk__in=stuck.values("email")).select_related("customer")
    return {"emails": emails.order_by("pk")}


def _no_longer_valid(_nothing: None) -> dict[str, Any]:
    """Return the certificates that a customer was sent, and has not been sent a newer one for."""
    newer = Enclosure.objects.filter(
        report__subject_id=OuterRef("report__subject_id"),
        report__gt=OuterRef("report"),
        email__customer=OuterRef("email__customer"),
        email__status=Email.Status.SENT,
    )
    held = Enclosure.objects.filter(
        ~Exists(newer),
        email__status__in=[Email.Status.SENT, Email.Status.UNCERTAIN],
        report__status__in=[Report.Status.SUPERSEDED, Report.Status.WITHDRAWN],
        report__ended_at__gt=timezone.now() - NOTICED_FOR,
    )
    enclosures = held.select_related("report", "email__customer").order_by("report")
    return {"held": list(dict.fromkeys((each.report, each.email.customer) for each in enclosures))}


AFTER_RESTORING.append(delivery.stop_after_restoring)
add_panel("job-certificate-actions", 10, "sending/job_action.html", _of_job)
add_panel("job-certificate-facts", 10, "sending/job_fact.html", _of_job)
add_panel("batch-actions", 10, "sending/batch_action.html", _of_batch)
add_panel("report", 3, "sending/of_report.html", _of_report)
add_panel("customer", 60, "sending/of_customer.html", _of_customer)
add_panel("meter", 40, "sending/of_meter.html", _of_meter)
add_panel("dashboard", 40, "sending/pressing.html", _pressing)
add_panel("overview-notices", 20, "sending/undelivered.html", _undelivered)
add_panel("overview-notices", 21, "sending/no_longer_valid.html", _no_longer_valid)
