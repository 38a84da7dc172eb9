"""Approving a batch in a request, and signing it in a job.

Each draft goes through `reports.services.issue` like any other, so it meets every guard there and
takes its number only as it is stored.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import Lab, User
from flowlab.accounts.services import confirm_identity
from flowlab.history import services as history
from flowlab.history import text
from flowlab.jobs.services import enqueue
from flowlab.refusals import Mendable, joined
from reports import links, questions
from reports import services as documents
from reports.batches import approval
from reports.batches.models import Batch, BatchItem
from reports.models import Report
from reports.signing.pades import NotSigned

log = logging.getLogger(__name__)

MOST_DRAFTS = 200
KEY_FAILURES = 3
"""After so many failures in a row of the key or the time-stamp service, a batch gives up."""


def sign(
    reports: Sequence[Report],
    user: User,
    password: str,
    otp: str = "",
    deviation: str = "",
    site: str = "",
    answers: Mapping[int, Mapping[str, str]] | None = None,
) -> Batch:
    """Confirm the signer once, and leave the drafts to a job. Call this outside a transaction.

    `answers` holds each draft's answers under its id, and `deviation` answers all other questions.
    A draft that cannot be signed fails alone. If that is true of all, nothing is saved.
    """
    if not user.can_sign:
        raise PermissionDenied(_("Only a supervisor can sign."))
    answers, deviation = answers or {}, text.statement(deviation, "deviation")
    _require_valid_request(reports, answers)
    confirm_identity(user, password, otp)
    with transaction.atomic():
        history.hold(reports)
        batch = Batch.objects.create(signer=user, site=site)
        items, refusals = [], []
        for report in reports:
            item = BatchItem(batch=batch, report=report)
            try:
                item.answers = _answers_for(report, answers.get(report.pk, {}), deviation)
                item.approval = approval.of(item, user)
            except ValidationError as refusal:
                item.status, item.error = BatchItem.Status.FAILED, joined(refusal.messages)
                refusals.append(refusal)
            items.append(item)
        if len(refusals) == len(items):
            causes = [joined([f"{item.report}:", item.error]) for item in items]
            if all(isinstance(refusal, history.Conflict) for refusal in refusals):
                raise history.Conflict(causes)
            raise ValidationError({"answers": causes})
        BatchItem.objects.bulk_create(items)
        batch.job = enqueue("batches.sign", batch=batch.pk)
        batch.save()
    return batch


def _require_valid_request(reports: Sequence[Report], answers: Mapping[int, object]) -> None:
    ids = [report.pk for report in reports]
    if not 1 <= len(ids) <= MOST_DRAFTS:
        raise ValidationError({"ids": _("Choose from 1 to %d drafts.") % MOST_DRAFTS})
    if twice := next((pk for pk in ids if ids.count(pk) > 1), None):
        raise ValidationError({"ids": _("Document %d is in the list twice.") % twice})
    if stray := [pk for pk in answers if pk not in ids]:
        message = _("There are answers for document %d, which is not among the ids.")
        raise ValidationError({"answers": message % stray[0]})


def _answers_for(report: Report, given: Mapping[str, str], deviation: str) -> dict[str, str]:
    """Return an answer for each question. A draft without questions prints no deviation."""
    report.refresh_from_db()
    documents.require_draft(report)
    if refusal := already_pending(report):
        raise history.Conflict(refusal)
    answered = questions.answered(report.questions, given, deviation)
    return {each["key"]: each["answer"] for each in answered}


def pending() -> QuerySet[BatchItem]:
    return BatchItem.objects.filter(status=BatchItem.Status.PENDING)


def already_pending(report: Report) -> str:
    """Return a refusal if a batch is signing this draft, or else nothing."""
    if item := pending().filter(report=report).first():
        message = _("This draft is being signed already, in %s.") % item.batch
        return Mendable(message, links.to_record(item.batch))
    return ""


def sign_pending(batch: Batch, progress: Callable[[float], None] = lambda _done: None) -> None:
    """Sign what is still pending, in order. A second call, even at the same time, does no harm."""
    total, left, key_failures = batch.items.count(), pending().filter(batch=batch), 0
    # The guards compare days, and must see the same ones as they do in a request.
    with timezone.override(Lab.current().time_zone):
        while item := left.select_related("batch", "report").first():
            progress(1 - left.count() / total)
            error = _try_to_sign(item)
            key_failures = key_failures + 1 if isinstance(error, NotSigned) else 0
            # Each further try with a wrong PIN would bring the token nearer to locking.
            if isinstance(error, NotSigned) and (error.pin_refused or key_failures == KEY_FAILURES):
                give_up(left, _("It was not tried, because signing the previous draft failed."))


def _try_to_sign(item: BatchItem) -> Exception | None:
    """Sign one draft, or else record why it failed and return the error."""
    own = pending().filter(pk=item.pk)
    try:
        documents.issue(
            item.report,
            approval.require_valid(item),
            site=item.batch.site,
            answers=item.answers,
            on_storing=partial(_mark_signed, item),
        )
    except (OperationalError, InterfaceError):
        raise
    except (ValidationError, PermissionDenied) as refusal:
        give_up(own, " ".join(getattr(refusal, "messages", [str(refusal)])))
        return refusal
    except Exception as error:
        # A fault in one document must not hold up the others.
        log.exception("%s of %s could not be signed", item.report, item.batch)
        give_up(
            own, _("An unexpected error occurred: %s") % f"{type(error).__name__}: {error!s:.300}"
        )
        return error
    return None


def _mark_signed(item: BatchItem) -> None:
    """Runs in the transaction that stores the document, so the two can never disagree."""
    approval.require_valid(item)
    if not pending().filter(pk=item.pk).update(status=BatchItem.Status.SIGNED):
        raise history.Conflict(_("The batch was stopped."))


def give_up(items: QuerySet[BatchItem], cause: str) -> None:
    """Leave these drafts unsigned. They can be reviewed and signed again."""
    still_pending = items.filter(status=BatchItem.Status.PENDING)
    still_pending.update(status=BatchItem.Status.FAILED, error=text.printable(cause))


def stop(batch: Batch, user: User) -> None:
    """Sign no more of a batch. What is signed stays signed."""
    if not user.can_sign:
        raise PermissionDenied(_("Only a supervisor can stop a batch."))
    give_up(batch.items.all(), _("%s stopped the batch.") % user)


def stop_after_restoring(_backup_made_at: str) -> None:
    """The lab that made the backup may have signed these since, under the next numbers."""
    give_up(pending(), _("The lab was restored from a backup that was made during this batch."))
