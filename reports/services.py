"""A document's way from draft to signature."""

import json
import threading
from collections.abc import Callable, Mapping
from datetime import datetime

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import Lab, User
from flowlab.accounts.services import confirm_identity
from flowlab.files.models import StoredFile
from flowlab.formatting import formats
from flowlab.history import services as history
from flowlab.history import text
from flowlab.history.models import Record, Revision
from flowlab.refusals import Mendable
from flowlab.tables.layout import cleaned_options
from reports import authorship, links, numbering, outdated, public, questions, render, snapshot
from reports.documents.base import Contents
from reports.integrity import fingerprints
from reports.models import Report
from reports.signing import revocation
from reports.signing.pades import sign_dcc, sign_pdf

AFTER_SIGNING: list[Callable[[], None]] = []
"""Each is called in the transaction that stores a signed document."""

_ONE_SIGNING = threading.Lock()
_NUMBER_ATTEMPTS = 25


class Outdated(history.Conflict):
    """The records no longer say what the draft says."""

    def __init__(self, report: Report) -> None:
        super().__init__(outdated.explain(report).refusal)


@transaction.atomic
def draft(report: Report, user: User) -> Report:
    """Freeze what the records say now. Earlier drafts that say otherwise become outdated."""
    # The snapshot is taken before the record is saved, and must hold the same text.
    text.clean_fields_of(report)
    report.amends = amended_by(report)
    given = cleaned_options(report.spec.options, report.options)
    report.options = report.spec.complete_options(report.subject, given, report.amends)
    if report.amends and not report.changes.strip():
        message = _("This draft amends %s. Say what has changed.") % report.amends
        raise ValidationError({"changes": message})
    if report.changes and not report.amends:
        message = _("No amendment is open, so there are no changes to describe. Leave this empty.")
        raise ValidationError({"changes": message})
    _require_no_other_valid(report)
    data, contents = snapshot.take(report)
    report.snapshot_file = StoredFile.of("snapshot.json", data).keep()
    report.subject_name, report.installation = contents.subject_name[:300], contents.installation
    report.conclusion = report.spec.conclusion(json.loads(data))
    history.create(report, user)
    drafts = Report.objects.filter(kind=report.kind, subject_id=report.subject_id, status="draft")
    # Two drafts that are made at one moment each store their own file, though they say the same.
    alike = StoredFile.objects.filter(sha256=report.snapshot_file.sha256)
    for earlier in drafts.exclude(snapshot_file__in=alike).select_for_update():
        _move(earlier, Report.Status.OUTDATED, user, f"Replaced by {report}")
    return report


def amended_by(report: Report) -> Report | None:
    """Return the valid document on the same subject whose amendment is open, if there is one."""
    return report.valid_siblings().exclude(amendment_reason="").first()


def send_back(report: Report, user: User, comment: str) -> Report:
    require_draft(report)
    if not (comment := text.statement(comment, "comment")):
        raise ValidationError({"comment": _("Say what must be changed.")})
    report.comment = comment
    return _move(report, Report.Status.RETURNED, user, report.comment)


def current_contents(report: Report) -> Contents | None:
    """Return the draft's contents, or None if the records no longer say what it says."""
    if report.amends != amended_by(report):
        return None
    try:
        data, contents = snapshot.take(report)
    except ValidationError:
        return None
    return contents if data == report.snapshot_file.data else None


def is_own_work(contents: Contents, user: User) -> bool:
    return bool(authorship.work_of(user, contents))


def sign(
    report: Report,
    user: User,
    password: str,
    otp: str = "",
    deviation: str = "",
    site: str = "",
    answers: Mapping[str, str] | None = None,
) -> Report:
    """Render, sign and store a draft. `site` is the address at which the signer reached the lab.

    `answers` holds an answer under each question's key, and `deviation` answers all the others.

    The PDF prints its number, so the number is chosen first and claimed last, in one short
    transaction with the bytes. If another process took it meanwhile, the PDF is made again.
    A failure anywhere thus leaves neither a gap nor half a document.
    """
    if not user.can_sign:
        raise PermissionDenied(_("Only a supervisor can sign."))
    confirm_identity(user, password, otp)
    return issue(report, user, deviation, site, answers)


def issue(
    report: Report,
    user: User,
    deviation: str = "",
    site: str = "",
    answers: Mapping[str, str] | None = None,
    on_storing: Callable[[], None] | None = None,
) -> Report:
    """Sign for a supervisor whose identity has been confirmed.

    `on_storing` is called in the transaction that stores the document, and may still refuse it.
    """
    deviation = text.statement(deviation, "deviation")
    try:
        with _ONE_SIGNING:
            for _attempt in range(_NUMBER_ATTEMPTS):
                if _try_to_sign(report, user, deviation, site, answers, on_storing):
                    return report
    except Outdated:
        report.refresh_from_db()
        # What changed may be that another server has just signed it.
        require_draft(report)
        _move(report, Report.Status.OUTDATED, user, "The records changed before signing")
        raise
    raise history.Conflict(_("Too many documents are being signed at once. Try again."))


def _try_to_sign(
    report: Report,
    user: User,
    deviation: str,
    site: str,
    answers: Mapping[str, str] | None = None,
    on_storing: Callable[[], None] | None = None,
) -> bool:
    contents, own_work = _review(report, user)
    answered = questions.answered(report.questions, answers or {}, deviation)
    printed = questions.printed_text(answered, deviation)
    now = timezone.now().replace(microsecond=0)
    records = [*contents.measurements, *contents.also_locked]
    _require_time_after_records(now, report, records)
    series, sequence, number = chosen = numbering.next_number(report.spec, now)
    key = public.new_key()
    document = snapshot.issued(
        report,
        number,
        user,
        now,
        own_work,
        series=series,
        sequence=sequence,
        deviation=printed,
        address=public.address(key, site),
        answers=answered,
        general_deviation=deviation,
    )
    rows = fingerprints.take(records)
    dcc = report.spec.dcc(document) if report.spec.dcc else None
    dcc = dcc and sign_dcc(dcc, user)
    pdf = sign_pdf(render.pdf(document, dcc), user, rows, dcc)
    with transaction.atomic():
        Revision.hold()
        revocation.require_not_revoked(pdf)
        history.hold([report, *filter(None, [report.amends]), *records])
        if (
            _review(report, user)[1] != own_work
            or numbering.next_number(report.spec, now) != chosen
        ):
            return False
        if fingerprints.take(records) != rows:
            return False
        if on_storing:
            on_storing()
        report.series, report.sequence, report.number = series, sequence, number
        report.signed_by, report.signed_at = user, now
        report.pdf = StoredFile.of(f"{number}.pdf", pdf).keep()
        report.public_key, report.deviation, report.answers = key, printed, answered
        if dcc:
            report.dcc = StoredFile.of(f"{number}.xml", dcc).keep()
        _move(report, Report.Status.SIGNED, user, snapshot.MEANING)
        if original := report.amends:
            original.ended_at = now
            _move(original, Report.Status.SUPERSEDED, user, f"Amended by {number}")
        history.lock(records, number)
        for follow_up in AFTER_SIGNING:
            follow_up()
    return True


def _review(report: Report, user: User) -> tuple[Contents, bool]:
    """Return the contents and whether they are the signer's own work, or refuse the signing."""
    report.refresh_from_db()
    require_draft(report)
    contents = current_contents(report)
    if contents is None:
        raise Outdated(report)
    _require_no_other_valid(report)
    own_work = authorship.work_of(user, contents)
    if own_work and not Lab.current().allow_self_signing:
        raise PermissionDenied(authorship.refusal(own_work))
    return contents, bool(own_work)


def _require_time_after_records(now: datetime, report: Report, records: list[Record]) -> None:
    """A signature that is older than what it approves would discredit both."""
    times = [
        (moment, record)
        for record in (report, *records)
        for name in ("modified_at", "measured_at", "performed_at")
        if (moment := getattr(record, name, None))
    ]
    valid = Report.objects.filter(status=Report.Status.SIGNED)
    if later := valid.filter(signed_at__gt=now).order_by("signed_at").last():
        times.append((later.signed_at, later))
    newest, record = max(times, key=lambda each: each[0])
    if newest.replace(microsecond=0) > now:
        message = _(
            "The server's clock shows %(now)s, but %(record)s is dated %(newest)s. A signature "
            "cannot be older than the records that it approves. Wait until then, or correct the "
            "clock or the record."
        )
        parts = {"now": _to_the_second(now), "record": record, "newest": _to_the_second(newest)}
        raise history.Conflict(Mendable(message % parts, links.to_record(record)))


def _to_the_second(moment: datetime) -> str:
    return f"{formats.moment(moment)}:{moment:%S}"


def _require_no_other_valid(report: Report) -> None:
    if refusal := report.other_valid_refusal(report.amends):
        raise history.Conflict(refusal)


def require_draft(report: Report) -> None:
    if report.status == Report.Status.OUTDATED:
        raise history.Conflict(outdated.explain(report).refusal)
    if report.status == Report.Status.RETURNED:
        message = _("This is no longer a draft that can be signed, because it was sent back.")
        again = links.to_page(_("Make a new draft"), "report-new", report.kind, report.subject_id)
        raise history.Conflict(Mendable(message, again))
    if report.status != Report.Status.DRAFT:
        message = _("This document is no longer a draft. It has been signed as %s.") % report
        raise history.Conflict(Mendable(message, links.to_record(report)))


def _move(report: Report, status: Report.Status, user: User, reason: str) -> Report:
    report.status = status
    return history.correct(report, user, reason)
