"""Choosing who gets which certificate. `delivery.py` hands the emails to the mail server."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.meters.models import Customer
from flowlab.accounts.models import User
from flowlab.formatting import formats
from flowlab.history import services as history
from flowlab.history import text
from flowlab.jobs.services import enqueue
from flowlab.refusals import Mendable, joined
from reports import links
from reports.concerns.services import Examiner
from reports.models import Report
from reports.sending import letters
from reports.sending.models import Email, Enclosure

MOST_CERTIFICATES = 200
MOST_BYTES = 7_000_000
"""Of the PDFs in one email. Encoded, they stay under the 10 MB that many mail servers allow."""


@dataclass(frozen=True)
class Candidate:
    """A signed certificate, and whether it can be sent now."""

    report: Report
    customer: Customer
    last: Email | None
    """The newest email that carried it, or was meant to."""
    earlier: Email | None
    """The newest email that has carried it, or may have."""
    obstacle: str

    @property
    def warning(self) -> str:
        """A customer's record that was written over may now be that of another company."""
        stated = text.printable(self.report.snapshot["facts"]["customer"]["name"])
        if stated == text.printable(self.customer.name):
            return ""
        message = _("It was issued to %(stated)s, but that customer is now named %(now)s.")
        return message % {"stated": stated, "now": self.customer}


def valid_certificates() -> QuerySet[Report]:
    return Report.objects.filter(kind="certificate", status=Report.Status.SIGNED)


def sent_calibrations(calibration_ids: Iterable[int]) -> set[int]:
    """Return those of these calibrations whose valid certificate has been emailed."""
    sent = valid_certificates().filter(enclosures__email__status=Email.Status.SENT)
    return set(sent.filter(subject_id__in=calibration_ids).values_list("subject_id", flat=True))


def customer_of(report: Report) -> int:
    """Return the id of the customer whom a certificate names, whoever owns the meter now."""
    return int(report.snapshot["facts"]["customer"]["id"])


def candidates(reports: Iterable[Report]) -> list[Candidate]:
    examiner, found = Examiner(), []
    for report in reports:
        customer = Customer.objects.get(pk=customer_of(report))
        emails = list(Email.objects.filter(enclosures__report=report).order_by("-pk"))
        last = emails[0] if emails else None
        earlier = next((email for email in emails if email.status != Email.Status.FAILED), None)
        obstacle = why_not_to(customer) or why_not(report, examiner)
        if last and last.is_under_way:
            obstacle = Mendable(_("It is being sent already, in %s.") % last, links.to_record(last))
        found.append(Candidate(report, customer, last, earlier, obstacle))
    return found


def no_mail_server() -> Mendable:
    message = _(
        "No email can be sent, because no mail server has been set up. Whoever runs Flowlab must "
        "set EMAIL_URL."
    )
    return Mendable(
        message, links.to_page(_("Read how to set up email"), "help", "reference/email.html")
    )


def why_not_to(customer: Customer) -> str:
    if customer.void_reason:
        return Mendable(_("%s is void.") % customer, links.to_record(customer))
    if not customer.email:
        add = links.to_page(_("Add an email address"), "customer-edit", customer.pk)
        return Mendable(_("%s has no email address.") % customer, add)
    return ""


def why_not(report: Report, examiner: Examiner) -> str:
    """Return why a customer should not be given this certificate now, or nothing."""
    if report.status != Report.Status.SIGNED:
        return report.why_not_valid
    if report.amendment_reason:
        message = _("An amendment is open. Send the amendment once it is signed.")
        return Mendable(message, links.to_amendment_draft(report))
    if any(flag.decision is None for flag in examiner.flags(report)):
        message = _("It is in doubt. A supervisor must first decide whether it stays valid.")
        return Mendable(message, links.to_record(report))
    return ""


@transaction.atomic
def send(
    reports: Sequence[Report], user: User, note: str = "", again: Collection[int] = ()
) -> list[Email]:
    """Queue an email to each customer with their own certificates: all of them, or none.

    A certificate that has gone out before is refused, unless its id is in `again`.
    """
    if not settings.EMAIL_ENABLED:
        raise history.Conflict(no_mail_server())
    note, reports = text.statement(note, "note"), list(dict.fromkeys(reports))
    if not 1 <= len(reports) <= MOST_CERTIFICATES:
        raise ValidationError({"ids": _("Choose from 1 to %d certificates.") % MOST_CERTIFICATES})
    if others := [each for each in reports if each.kind != "certificate" or not each.number]:
        message = _("%s is not a signed calibration certificate.")
        raise ValidationError({"ids": [message % each for each in others]})
    # A twin of this request waits here, and then finds the emails of the first.
    history.hold(reports)
    for report in reports:
        report.refresh_from_db()
    chosen = candidates(reports)
    causes = ((each.report, _refusal(each, again)) for each in chosen)
    if refusals := [joined([f"{report}:", cause]) for report, cause in causes if cause]:
        raise history.Conflict(refusals)
    by_customer: dict[Customer, list[Report]] = defaultdict(list)
    for each in chosen:
        by_customer[each.customer].append(each.report)
    emails = []
    for customer, own in by_customer.items():
        for part in _in_parts(own):
            email = queue(letters.with_certificates(customer, part, user, note), user)
            Enclosure.objects.bulk_create(Enclosure(email=email, report=each) for each in part)
            emails.append(email)
    return emails


def _refusal(candidate: Candidate, again: Collection[int]) -> str:
    earlier = candidate.earlier
    if candidate.obstacle or earlier is None or candidate.report.pk in again:
        return candidate.obstacle
    names = {"email": earlier, "time": formats.moment(earlier.created_at)}
    return (
        _("It was already in %(email)s of %(time)s. To send it once more, set `again` to true.")
        % names
    )


def _in_parts(reports: Sequence[Report]) -> Iterator[list[Report]]:
    part: list[Report] = []
    total = 0
    for report in reports:
        size = len(report.pdf.data) if report.pdf else 0
        if part and total + size > MOST_BYTES:
            yield part
            part, total = [], 0
        part.append(report)
        total += size
    yield part


def queue(email: Email, user: User | None) -> Email:
    """Store an email with the job that will deliver it. Call this in a transaction."""
    history.create(email, user)
    enqueue("sending.deliver", email=email.pk)
    return email
