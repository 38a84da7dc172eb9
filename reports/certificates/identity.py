"""A certificate's meter and customer: as it states them, and as they are on record now.

A certified meter may change hands, or have its serial number corrected. Its certificates stay
under what they state, say what has changed since, and are found by both.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.meters.models import Customer, Meter, MeterCalibration
from flowlab.formatting import formats
from reports.models import Report

NAMING_A_METER = ("serial", "maker", "model", "tag")
MOST_SEARCHED = 500
"""How many of the newest matching certificates a search opens."""


def issued(calibrations: QuerySet[MeterCalibration]) -> QuerySet[Report]:
    """Return the signed certificates of these calibrations, valid or not, the newest first."""
    found = Report.objects.filter(kind="certificate", subject_id__in=calibrations.values("pk"))
    return found.exclude(number="").select_related("snapshot_file").order_by("-pk")


def withdrawn(calibration: MeterCalibration) -> QuerySet[Report]:
    own = Report.objects.filter(kind="certificate", subject_id=calibration.pk)
    # With a plain filter on the status, SQLite may scan that index.
    return own.exclude(withdrawal_reason="").order_by("pk")


def of_meter(meter_id: int) -> list[Report]:
    return list(issued(MeterCalibration.objects.filter(meter=meter_id)))


def of_customer(customer_id: int) -> list[Report]:
    """Return the certificates that name this customer, or whose meter is now theirs."""
    calibrations = MeterCalibration.objects.filter(_ever_for([customer_id]))
    owned = set(calibrations.filter(meter__customer=customer_id).values_list("pk", flat=True))
    return [
        report
        for report in issued(calibrations)
        if report.subject_id in owned or report.snapshot["facts"]["customer"]["id"] == customer_id
    ]


def certificates_for(words: Sequence[str]) -> list[Report]:
    """Return the certificates in whose meter or customer, stated or present, every word stands."""
    if not words:
        return []
    calibrations = MeterCalibration.objects.all()
    for word in words:
        matches = Q.create([(f"{name}__icontains", word) for name in NAMING_A_METER], Q.OR)
        meters = Meter.history.filter(matches).values("id")
        customers = Customer.history.filter(name__icontains=word).values("id")
        calibrations = calibrations.filter(Q(meter__in=meters) | _ever_for(customers))
    reports = list(issued(calibrations)[:MOST_SEARCHED])
    meter_ids = [report.snapshot["facts"]["meter"]["id"] for report in reports]
    present = Meter.objects.select_related("customer").in_bulk(meter_ids)
    return [
        report
        for report, meter_id in zip(reports, meter_ids, strict=True)
        if all(word.casefold() in _names(report, present[meter_id]) for word in words)
    ]


def _ever_for(customers: Any) -> Q:
    """Return the condition on calibrations that may have a certificate for these customers."""
    meters = Meter.history.filter(customer_id__in=customers).values("id")
    named = MeterCalibration.history.filter(customer_id__in=customers).values("id")
    return Q(meter__in=meters) | Q(pk__in=named)


def _names(report: Report, meter: Meter) -> str:
    facts = report.snapshot["facts"]
    names = [facts["customer"]["name"], meter.customer.name]
    for field in NAMING_A_METER:
        names += [facts["meter"][field], getattr(meter, field)]
    return "\n".join(names).casefold()


def changes_since(report: Report, public: bool = False) -> list[str]:
    """Return in sentences how the records of a certificate's meter and customer now differ.

    The public is not told who owns the meter, who changed the record, or why.
    """
    if report.kind != "certificate" or not report.number:
        return []
    stated, named = report.snapshot["facts"]["meter"], report.snapshot["facts"]["customer"]
    meter = Meter.objects.select_related("customer").get(pk=stated["id"])
    changes: list[tuple[Meter | Customer, str, str]] = []
    for field in ("serial", "maker", "model") if public else NAMING_A_METER:
        if stated[field] != getattr(meter, field):
            sentence = _(
                "The certificate states the %(what)s “%(stated)s”. The meter's record now has "
                "“%(now)s”."
            ) % {
                "what": Meter._meta.get_field(field).verbose_name,  # type: ignore[union-attr]
                "stated": stated[field],
                "now": getattr(meter, field),
            }
            changes.append((meter, field, sentence))
    if public:
        return [sentence for _record, _field, sentence in changes]
    names = {"stated": named["name"], "now": meter.customer.name}
    if named["id"] != meter.customer_id:
        sentence = _("The certificate was issued to %(stated)s. The meter now belongs to %(now)s.")
        changes.append((meter, "customer_id", sentence % names))
    elif names["stated"] != names["now"]:
        sentence = _("The certificate was issued to %(stated)s, who is now named %(now)s.")
        changes.append((meter.customer, "name", sentence % names))
    return [f"{text} {_last_change(record, field)}".strip() for record, field, text in changes]


def _last_change(record: Meter | Customer, field: str) -> str:
    versions = record.history.select_related("history_user").order_by("-history_id")
    for after, before in pairwise(versions):
        if getattr(after, field) != getattr(before, field):
            return _("Changed on %(day)s by %(user)s: %(reason)s") % {
                "day": formats.moment(timezone.localdate(after.history_date)),
                "user": after.history_user,
                "reason": after.history_change_reason,
            }
    return ""


def customer_to_name(calibration: MeterCalibration) -> Customer:
    """Return the customer for whom a new draft is made.

    An amendment stays with the customer of the certificate that it replaces, even if the meter has
    since changed hands. Only a change made while the amendment is open corrects the customer.
    """
    if calibration.customer:
        return calibration.customer
    owner: Customer = calibration.meter.customer
    own = MeterCalibration.objects.filter(pk=calibration.pk)
    valid = issued(own).filter(status=Report.Status.SIGNED).first()
    if valid is None:
        return owner
    opened_at = timezone.now()
    for version in valid.history.order_by("-history_id"):
        if not version.amendment_reason:
            break
        opened_at = version.history_date
    earlier = calibration.meter.history.filter(history_date__lt=opened_at).order_by("history_id")
    if earlier.values_list("customer_id", flat=True).last() != owner.pk:
        return owner
    return Customer.objects.get(pk=valid.snapshot["facts"]["customer"]["id"])


def order_to_name(calibration: MeterCalibration) -> str:
    """Return the job's order number, unless it is that of another customer.

    A job has one order number, which came with its first meter.
    """
    job = calibration.job
    first = job.calibrations.order_by("pk").first() if job.order else None
    if first is None or first == calibration:
        return job.order
    return job.order if customer_to_name(first) == customer_to_name(calibration) else ""
