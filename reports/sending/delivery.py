"""Handing an email to the mail server, at most once.

An email is marked as `sending` before its first byte goes out. If Flowlab stops there, nobody can
tell whether the server took it. It is then marked as `uncertain`, and a person decides.
"""

import smtplib
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.history import services as history
from flowlab.history.text import printable
from reports.concerns.services import Examiner
from reports.sending import services
from reports.sending.models import Email

Status = Email.Status
_REFUSALS = (smtplib.SMTPResponseException, smtplib.SMTPRecipientsRefused, ValueError)
"""After one of these it is certain that the server has not taken the message."""


def deliver(pk: int) -> None:
    email = Email.objects.get(pk=pk)
    if email.status != Status.PENDING:
        give_up(pk, _("Flowlab stopped while it was sending this."))
        return
    if obstacle := _obstacle(email):
        _move(pk, [Status.PENDING], Status.FAILED, obstacle)
        return
    message, server = _message(email), get_connection()
    try:
        server.open()
    except OSError as error:
        cause = _("The mail server could not be used: %s") % _said(error)
        _move(pk, [Status.PENDING], Status.FAILED, cause)
    else:
        if _move(pk, [Status.PENDING], Status.SENDING):
            _hand_over(pk, message, server)
    finally:
        # A server that has taken the message and then hangs up has done no harm.
        with suppress(OSError):
            server.close()


def _hand_over(pk: int, message: EmailMessage, server: Any) -> None:
    # A second worker may meanwhile have called it uncertain, but this one knows better.
    ours = [Status.SENDING, Status.UNCERTAIN]
    try:
        server.send_messages([message])
    except _REFUSALS as error:
        _move(pk, ours, Status.FAILED, _("The mail server refused it: %s") % _said(error))
    except OSError as error:
        give_up(pk, _("The connection to the mail server broke: %s") % _said(error))
    else:
        _move(pk, ours, Status.SENT)


def _obstacle(email: Email) -> str:
    """Return what has changed, since the email was asked for, so that it must not go out."""
    customer, examiner = email.customer, Examiner()
    if not settings.EMAIL_ENABLED:
        return services.no_mail_server()
    if cause := services.why_not_to(customer):
        return cause
    if customer.email != email.address:
        return _("The customer's address was changed before this was sent.")
    for enclosure in email.enclosures.select_related("report"):
        if services.customer_of(enclosure.report) != customer.pk:
            return _("%s was issued to another customer.") % enclosure.report
        if cause := services.why_not(enclosure.report, examiner):
            return f"{enclosure.report}: {cause}"
    if email.kind == Email.Kind.REMINDER and not customer.wants_reminders:
        return _("The customer no longer wants reminders.")
    if sold := email.reminders.exclude(meter__customer=customer).first():
        return _("%s now belongs to another customer.") % sold
    return ""


def _message(email: Email) -> EmailMessage:
    headers = {"Message-ID": email.message_id}
    if email.kind == Email.Kind.REMINDER:
        headers["Auto-Submitted"] = "auto-generated"
    reply_to = [email.reply_to] if email.reply_to else []
    message = EmailMessage(
        email.subject, email.body, to=[email.address], reply_to=reply_to, headers=headers
    )
    for enclosure in email.enclosures.select_related("report__pdf"):
        if pdf := enclosure.report.pdf:
            message.attach(pdf.name, pdf.data, "application/pdf")
    return message


def _said(error: Exception) -> str:
    """Return the server's own words where there are any."""
    answers = list(getattr(error, "recipients", {}).values())
    if isinstance(error, smtplib.SMTPResponseException):
        answers = [(error.smtp_code, error.smtp_error)]
    for code, words in answers:
        said = words.decode(errors="replace") if isinstance(words, bytes) else words
        return f"{code} {said:.300}"
    return f"{error!s:.300}" or type(error).__name__


def give_up(pk: int, cause: str) -> None:
    """End an email that is still under way. Only one that never started has surely not gone."""
    _move(pk, [Status.PENDING], Status.FAILED, cause)
    _move(pk, [Status.SENDING], Status.UNCERTAIN, _uncertain(cause))


def stop_after_restoring(_backup_made_at: str) -> None:
    """The lab that made the backup has probably sent these since."""
    under_way = [Status.PENDING, Status.SENDING]
    cause = _uncertain(_("The lab was restored from a backup that was made before this was sent."))
    for pk in list(Email.objects.filter(status__in=under_way).values_list("pk", flat=True)):
        _move(pk, under_way, Status.UNCERTAIN, cause)


def _uncertain(cause: str) -> str:
    return f"{cause}\n{_('It may have arrived. Ask the customer before you send it again.')}"


@transaction.atomic
def _move(pk: int, start: Collection[Status], status: Status, error: str = "") -> bool:
    """Change an email's status if it is one of those in `start`, and say whether it was."""
    email = Email.objects.select_for_update().get(pk=pk)
    if email.status not in start:
        return False
    email.status, email.error = status, printable(error)
    email.sent_at = timezone.now() if status == Status.SENT else None
    history.correct(email, None, str(status.label))
    return True
