"""The words of the emails. They are plain text, so what users wrote can never act as markup."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from email.utils import make_msgid, parseaddr

from django.conf import settings
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.meters.models import Customer
from flowlab.accounts.models import Lab, User
from flowlab.history.text import printable
from reports import languages, public
from reports.branding.models import Branding, OwnWording
from reports.models import Report
from reports.sending.due import MeterDue
from reports.sending.models import Email


def with_certificates(
    customer: Customer, reports: Sequence[Report], sender: User, note: str = ""
) -> Email:
    """Return the email, unsaved, in the customer's language or else that of the certificates."""
    with _speaking(customer.language or languages.of(reports[0].snapshot)[0]):
        return _with_certificates(customer, reports, sender, note)


def reminder(customer: Customer, due: Sequence[MeterDue]) -> Email:
    with _speaking(customer.language or Branding.current().language):
        return _reminder(customer, due)


def _speaking(code: str) -> AbstractContextManager[None]:
    return languages.speaking(code, OwnWording.of(code))


def _with_certificates(
    customer: Customer, reports: Sequence[Report], sender: User, note: str
) -> Email:
    count = len(reports)
    if count == 1:
        subject = _("Your calibration certificate %(number)s") % {"number": reports[0].number}
    else:
        subject = _("Your %(count)s calibration certificates") % {"count": count}
    opening = ngettext(
        "The signed calibration certificate of this meter is attached.",
        "The signed calibration certificates of these meters are attached.",
        count,
    )
    parts = [note, opening, *map(_certificate_lines, reports)]
    return _email(Email.Kind.CERTIFICATES, customer, subject, parts, sender)


def _certificate_lines(report: Report) -> str:
    lines = [f"{report.number}: {_one_line(report.subject_name)}"]
    for original in _replaced_by(report):
        lines.append(_("It replaces %(number)s, which is no longer valid.") % {"number": original})
    if settings.PUBLIC_URL and report.public_key:
        page = {"address": public.address(report.public_key)}
        lines.append(_("Check that it is valid: %(address)s") % page)
    return "\n".join(lines)


def _replaced_by(report: Report) -> list[Report]:
    """The customer may hold a withdrawn certificate, or one from before the last amendment."""
    own = Report.objects.filter(kind=report.kind, subject_id=report.subject_id, pk__lt=report.pk)
    customer = report.snapshot["facts"]["customer"]["id"]
    return [
        earlier
        for earlier in own.exclude(number="").order_by("pk")
        if earlier == report.amends or earlier.snapshot["facts"]["customer"]["id"] == customer
    ]


def _reminder(customer: Customer, due: Sequence[MeterDue]) -> Email:
    count = len(due)
    subject = _("Reminder: a calibration is due")
    opening = ngettext(
        "According to our records, this meter is due for calibration.",
        "According to our records, these meters are due for calibration.",
        count,
    )
    closing = _("You agreed to these reminders. If you no longer want them, please tell us.")
    parts = [opening, *map(_due_lines, due), closing]
    return _email(Email.Kind.REMINDER, customer, subject, parts, None)


def _due_lines(due: MeterDue) -> str:
    name = f"{due.name} ({due.record.tag})" if due.record.tag else due.name
    days = {"due": due.due_on.isoformat(), "last": due.calibrated_on.isoformat()}
    return _one_line(name) + "\n" + _("Due on %(due)s. Last calibrated on %(last)s.") % days


def _email(
    kind: Email.Kind, customer: Customer, subject: str, parts: list[str], sender: User | None
) -> Email:
    lab = Lab.current()
    greeting = _("Dear %(name)s,") % {"name": _one_line(customer.contact or customer.name)}
    signature = "\n".join(filter(None, [sender.name if sender else "", lab.name, lab.address]))
    if lab.demonstration:
        parts = [_("This email comes from a demonstration. Its data are simulated."), *parts]
    return Email(
        kind=kind,
        customer=customer,
        address=customer.email,
        reply_to=sender.email if sender else "",
        subject=printable(_one_line(f"{lab.name}: {subject}")),
        body=printable("\n\n".join(filter(None, [greeting, *parts, signature]))),
        # Without a domain, Python would look up this computer's name and put that in the header.
        message_id=make_msgid(domain=parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]),
    )


def _one_line(text: str) -> str:
    return " ".join(text.split())
