"""What may happen to a document once it is signed (ISO/IEC 17025, 7.8.8)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import pairwise
from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.budgets.models import Budget
from flowlab.accounts.models import User
from flowlab.accounts.services import confirm_identity
from flowlab.history import services as history
from flowlab.history.models import Lock, Record, Revision
from flowlab.metrology.core.refusal import Refusal
from flowlab.refusals import Mendable, joined
from reports import footing, links
from reports.models import Report


@transaction.atomic
def open_amendment(report: Report, user: User, reason: str) -> Report:
    """Unlock the records for correction. The document is valid until its amendment is signed."""
    _hold_valid(report, user)
    if opened := report.valid_siblings().exclude(amendment_reason="").first():
        message = _("An amendment of %s is already open.") % opened
        raise history.Conflict(Mendable(message, links.to_amendment_draft(opened)))
    report.amendment_reason = history.required_reason(reason)
    history.correct(report, user, reason)
    _release(report)
    return report


@transaction.atomic
def cancel_amendment(report: Report, user: User, reason: str) -> Report:
    """Lock the records again, unless they now say something that the document does not."""
    _hold_valid(report, user)
    if not report.amendment_reason:
        raise history.Conflict(
            Mendable(_("No amendment of this document is open."), links.to_record(report))
        )
    locks = Lock.objects.filter(holder=report.number)
    opened_at = _opening_time(report)
    for model, ids in sorted(_keys_by_model(locks).items()):
        held = apps.get_model(model).objects.filter(pk__in=ids).order_by("pk").select_for_update()
        if changed := next((record for record in held if record.modified_at >= opened_at), None):
            raise _cannot_cancel(report, _about(changed, _("%s has changed.")))
    for record in _stated_records(report):
        if record.void_reason and record.modified_at >= opened_at:
            raise _cannot_cancel(report, _about(record, _("%s was voided.")))
    try:
        added = [record for record in _unlocked(report) if record.modified_at >= opened_at]
    except ValidationError as error:
        raise _cannot_cancel(report, joined(error.messages)) from error
    if isinstance(subject := report.subject, Budget):
        added += subject.simulations.filter(created_at__gte=opened_at, result__isnull=False)
    if added:
        raise _cannot_cancel(report, _about(added[0], _("%s was added.")))
    locks.update(released_at=None)
    report.amendment_reason = ""
    return history.correct(report, user, reason)


def left_out(report: Report) -> list[Record]:
    """Return the readings that a document lacks, though they were there when it was last locked."""
    versions = pairwise(report.history.order_by("history_id"))
    given_up = [
        after.history_date
        for before, after in versions
        if before.amendment_reason and not after.amendment_reason
    ]
    try:
        unlocked = _unlocked(report) if given_up else []
    except ValidationError:
        return []
    return [record for record in unlocked if record.created_at <= given_up[-1]]


def _unlocked(report: Report) -> list[Any]:
    try:
        contents = report.spec.contents(report.subject, report.options)
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from refusal
    locked = _keys_by_model(Lock.objects.filter(holder=report.number))
    return [each for each in contents.measurements if each.pk not in locked[each._meta.label_lower]]


def _stated_records(report: Report) -> Iterator[Record]:
    for model, ids in footing.of_snapshot(report.snapshot)["stated"].items():
        yield from apps.get_model(model).objects.filter(pk__in=ids)


def _opening_time(report: Report) -> datetime:
    last_closed = report.history.filter(amendment_reason="").latest("history_id")
    opening = report.history.filter(history_id__gt=last_closed.history_id).earliest("history_id")
    opened_at: datetime = opening.history_date
    return opened_at


def _keys_by_model(locks: Iterable[Lock]) -> defaultdict[str, set[int]]:
    keys = defaultdict(set)
    for lock in locks:
        keys[lock.model].add(lock.key)
    return keys


def _about(record: Any, sentence: str) -> Mendable:
    return Mendable(sentence % record, links.to_record(record))


def _cannot_cancel(report: Report, cause: str) -> history.Conflict:
    remedy = Mendable(
        _("So the document must be amended or withdrawn."),
        links.to_amendment_draft(report),
        links.to_page(_("Withdraw the document"), "report-withdraw", report.pk),
    )
    return history.Conflict(joined([cause, remedy]))


def withdraw(report: Report, user: User, reason: str, password: str, otp: str = "") -> Report:
    confirm_identity(user, password, otp)
    with transaction.atomic():
        _hold_valid(report, user)
        report.status, report.ended_at = Report.Status.WITHDRAWN, timezone.now()
        report.withdrawal_reason = history.required_reason(reason)
        history.correct(report, user, reason)
        _release(report)
    return report


def _hold_valid(report: Report, user: User) -> None:
    if not user.can_sign:
        raise PermissionDenied(_("Only a supervisor can amend or withdraw a document."))
    # Signing holds the same row, so neither sees the other half done.
    Revision.hold()
    report.refresh_from_db()
    if report.status != Report.Status.SIGNED:
        raise history.Conflict(report.why_not_valid)


def _release(report: Report) -> None:
    Lock.objects.filter(holder=report.number, released_at=None).update(released_at=timezone.now())
