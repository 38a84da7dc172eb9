"""The documents that wait for someone."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from reports import documents
from reports.models import Report
from reports.views import listed_reports


def awaiting_signature() -> QuerySet[Report]:
    return _latest().filter(status=Report.Status.DRAFT)


def sent_back() -> QuerySet[Report]:
    """Return the drafts that were sent back or are outdated, and were not drafted again."""
    unfinished = _latest().filter(status__in=[Report.Status.RETURNED, Report.Status.OUTDATED])
    amendment_is_open = Q(amends__status=Report.Status.SIGNED, amends__amendment_reason__gt="")
    return unfinished.filter(Q(amends=None) | amendment_is_open)


def being_amended() -> QuerySet[Report]:
    """Their records are unlocked until the amendment is signed or given up."""
    valid = listed_reports().filter(status=Report.Status.SIGNED)
    return valid.exclude(amendment_reason="").order_by("pk")


def _latest() -> QuerySet[Report]:
    later = Report.objects.filter(
        kind=OuterRef("kind"), subject_id=OuterRef("subject_id"), pk__gt=OuterRef("pk")
    )
    latest = listed_reports().select_related("created_by").exclude(Exists(later))
    return latest.filter(_subject_is_in_use()).order_by("pk")


def _subject_is_in_use() -> Q:
    """Nobody need finish a document about a void record or a retired rig, unless it amends one."""
    condition = Q(amends__isnull=False)
    for slug, kind in documents.by_slug().items():
        subjects = kind.subject_model.objects
        in_use = subjects.in_service() if hasattr(subjects, "in_service") else subjects.live()
        condition |= Q(Exists(in_use.filter(pk=OuterRef("subject_id"))), kind=slug)
    return condition
