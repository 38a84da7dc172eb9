"""The documents that wait for someone."""

from django.db.models import Exists, OuterRef, QuerySet

from reports.models import Report
from reports.views import listed_reports


def awaiting_signature() -> QuerySet[Report]:
    return _latest().filter(status=Report.Status.DRAFT)


def sent_back() -> QuerySet[Report]:
    """Return the drafts that were sent back or are outdated, and were not drafted again."""
    return _latest().filter(status__in=[Report.Status.RETURNED, Report.Status.OUTDATED])


def being_amended() -> QuerySet[Report]:
    """Their records are unlocked until the amendment is signed or given up."""
    valid = listed_reports().filter(status=Report.Status.SIGNED)
    return valid.exclude(amendment_reason="").order_by("pk")


def _latest() -> QuerySet[Report]:
    later = Report.objects.filter(
        kind=OuterRef("kind"), subject_id=OuterRef("subject_id"), pk__gt=OuterRef("pk")
    )
    return listed_reports().select_related("created_by").exclude(Exists(later)).order_by("pk")
