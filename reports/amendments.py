"""What may happen to a document once it is signed (ISO/IEC 17025, 7.8.8)."""

from collections import defaultdict

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.accounts.services import confirm_identity
from flowlab.history import services as history
from flowlab.history.models import Lock, Revision
from reports.models import Report


@transaction.atomic
def open_amendment(report: Report, user: User, reason: str) -> Report:
    """Free the records for correction. The document is valid until its amendment is signed."""
    _hold_valid(report, user)
    if opened := report.valid_siblings().exclude(amendment_reason="").first():
        raise history.Conflict(_("An amendment of %s is already open.") % opened)
    report.amendment_reason = reason.strip()
    history.correct(report, user, reason)
    _release(report)
    return report


@transaction.atomic
def cancel_amendment(report: Report, user: User, reason: str) -> Report:
    _hold_valid(report, user)
    if not report.amendment_reason:
        raise history.Conflict(_("No amendment of this document is open."))
    locks, keys = Lock.objects.filter(holder=report.number), defaultdict(list)
    for lock in locks:
        keys[lock.model].append(lock.key)
    for model, ids in sorted(keys.items()):
        held = apps.get_model(model).objects.filter(pk__in=ids).order_by("pk").select_for_update()
        since = min(lock.released_at for lock in locks if lock.released_at)
        if changed := next((record for record in held if record.modified_at >= since), None):
            raise history.Conflict(
                _("%s has changed, so the document must be amended or withdrawn.") % changed
            )
    locks.update(released_at=None)
    report.amendment_reason = ""
    return history.correct(report, user, reason)


def withdraw(report: Report, user: User, reason: str, password: str, otp: str = "") -> Report:
    confirm_identity(user, password, otp)
    with transaction.atomic():
        _hold_valid(report, user)
        report.status, report.ended_at = Report.Status.WITHDRAWN, timezone.now()
        report.withdrawal_reason = reason.strip()
        history.correct(report, user, reason)
        _release(report)
    return report


def _hold_valid(report: Report, user: User) -> None:
    if not user.can_sign:
        raise PermissionDenied(_("Only a supervisor amends or withdraws a document."))
    # Signing holds the same row, so neither sees the other half done.
    Revision.hold()
    report.refresh_from_db()
    if report.status != Report.Status.SIGNED:
        raise history.Conflict(_("This is not a valid document: it is %s.") % report.status)


def _release(report: Report) -> None:
    Lock.objects.filter(holder=report.number, released_at=None).update(released_at=timezone.now())
