"""Comparing every valid document with today's methods, once for each version of Flowlab."""

import logging
from collections.abc import Callable

from django.db.models import QuerySet

from flowlab import __version__
from flowlab.calc import METHODS_VERSION
from reports.format import Snapshot
from reports.models import Report
from reports.today.compare import EFFECTS, MethodsComparison, compare_with_today
from reports.today.models import Reassessment

log = logging.getLogger(__name__)


def reassess(report: Report, document: Snapshot) -> Reassessment:
    """Return the unsaved comparison of a report's document with today's methods."""
    comparison = _compare(document)
    shifts = (abs(change["shift_over_u"] or 0.0) for change in comparison["changes"])
    customer = document["facts"].get("customer") or {}
    return Reassessment(
        report=report,
        methods=METHODS_VERSION,
        software=__version__,
        comparison=comparison,
        effect=comparison["effect"],
        # The effect decides, and then the largest shift, which adds at most one half.
        rank=EFFECTS.index(comparison["effect"]) + 1 / (2 + max(shifts, default=0.0)),
        customer_id=customer.get("id"),
        customer_name=customer.get("name", ""),
    )


def _compare(document: Snapshot) -> MethodsComparison:
    try:
        return compare_with_today(document)
    except Exception as error:
        # One document must not keep the lab from learning about all the others.
        log.exception("Today's methods failed on the document about %s", document["subject"])
        return {
            "stated_methods": document["methods"],
            "methods": METHODS_VERSION,
            "effect": "refused",
            "refusals": [f"The calculation failed: {type(error).__name__}: {error!s:.200}"],
            "changes": [],
            "other_differences": 0,
        }


def reassess_remaining(progress: Callable[[float], None] = lambda _: None) -> None:
    """Compare the documents that are left. Each is kept at once, so a restart loses nothing."""
    ids = list(_remaining().values_list("pk", flat=True))
    for done, pk in enumerate(ids):
        progress(done / len(ids))
        report = Report.objects.get(pk=pk)
        Reassessment.objects.bulk_create([reassess(report, report.snapshot)], ignore_conflicts=True)


def is_complete() -> bool:
    """Return whether every valid document of earlier methods has been compared.

    Signing uses the methods of its day, so the oldest document that is left answers for them all.
    """
    oldest = _remaining().first()
    return oldest is None or oldest.snapshot["methods"] >= METHODS_VERSION


def _remaining() -> QuerySet[Report]:
    compared = Reassessment.objects.current().values("report")
    valid = Report.objects.filter(status=Report.Status.SIGNED)
    return valid.exclude(pk__in=compared).order_by("signed_at", "pk")
