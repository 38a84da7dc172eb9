"""Keeping what a valid document is based on from being voided.

A document locks its readings and checks. Its rig, instruments, meter and customer stay open to
change, as they outlive it, but they must stay on record for as long as it is valid.
"""

from collections.abc import Iterator
from itertools import islice

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from calibrations.meters.models import Customer, Meter
from flowlab.history.models import Record, Revision
from flowlab.history.services import Conflict
from flowlab.refusals import Mendable
from installations.models import Installation, Instrument, Tank
from reports import documents, footing, links
from reports.models import Report

_MOST_NAMED = 3


def refuse_voiding(record: Record) -> None:
    numbers = list(islice(_based_on(record), _MOST_NAMED))
    if not numbers:
        return
    message = _("%(record)s cannot be voided, because valid documents use it, such as %(numbers)s.")
    if hasattr(record, "retired_on"):
        remedy = _("If it is no longer in use, retire it instead.")
        pages = [links.to_record(record)]
    else:
        remedy = _("A supervisor must withdraw them first.")
        pages = [links.to_record(each) for each in Report.objects.filter(number__in=numbers)]
    cause = message % {"record": record, "numbers": ", ".join(numbers)}
    raise Conflict(Mendable(f"{cause} {remedy}", *pages))


def _based_on(record: Record) -> Iterator[str]:
    valid = Report.objects.filter(status=Report.Status.SIGNED).order_by("-pk")
    kinds = [k.slug for k in documents.by_slug().values() if isinstance(record, k.subject_model)]
    is_stated = isinstance(record, Tank | Instrument | Meter | Customer)
    if isinstance(record, Installation):
        about_it = valid.filter(installation=record)
        yield from about_it.values_list("number", flat=True)[:_MOST_NAMED]
        # Other rigs may have borrowed its weights.
        weights = record.instruments.filter(kind="weights")
        elsewhere = valid.filter(~Q(installation=record))
        yield from {number for each in weights for number in _stating(each, elsewhere)}
    elif kinds:
        # An amendment frees the readings, but a document without a subject could not be amended.
        yield from valid.filter(kind__in=kinds, subject_id=record.pk).values_list(
            "number", flat=True
        )
    elif is_stated:
        # Signing holds the same row, so no document is signed over a record while it is voided.
        Revision.hold()
        yield from _stating(record, valid)


def _stating(record: Record, valid: QuerySet[Report]) -> Iterator[str]:
    """An open amendment frees the equipment too, in case it was registered by mistake."""
    possible = valid.filter(amendment_reason="", created_at__gte=record.created_at)
    for report in possible.exclude(installation=None).select_related("examination").iterator(100):
        examination = getattr(report, "examination", None)
        found = examination.footing if examination else footing.of_snapshot(report.snapshot)
        if record.pk in found["stated"].get(record._meta.label_lower, []):
            yield report.number
