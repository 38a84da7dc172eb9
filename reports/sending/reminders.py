"""Reminding the customers who have agreed to it, once for each due date of each meter."""

from collections import defaultdict
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from calibrations.meters.models import Customer, Meter
from flowlab.history import services as history
from reports.backups import numbers
from reports.overview.models import Reminders
from reports.sending import letters, services
from reports.sending.due import MeterDue, meters_due
from reports.sending.models import Email, Reminder

MOST_ATTEMPTS = 3
PAUSE = timedelta(days=1)
"""A reminder that failed is tried again after this time."""


def remind_customers() -> list[Email]:
    """Queue one email to each customer, with all their meters that they have not been told of."""
    # A restored lab does not know what it sent or calibrated after its backup.
    if not (settings.EMAIL_ENABLED and Reminders.current().by_email) or numbers.unsettled():
        return []
    agreed = Customer.objects.live().filter(wants_reminders=True).exclude(email="")
    by_customer: dict[Customer, list[MeterDue]] = defaultdict(list)
    for due in meters_due(Meter.objects.filter(customer__in=agreed), pressing=True):
        by_customer[due.record.customer].append(due)
    emails = (_remind(customer, due) for customer, due in by_customer.items())
    return [email for email in emails if email]


@transaction.atomic
def _remind(customer: Customer, due: list[MeterDue]) -> Email | None:
    # A second worker waits here, and then finds this one's reminders.
    history.hold([customer])
    attempts = attempts_at(due)
    news = [each for each in due if _may_try(attempts[each.record.pk])]
    if not news:
        return None
    email = services.queue(letters.reminder(customer, news), None)
    Reminder.objects.bulk_create(
        Reminder(email=email, meter=each.record, due_on=each.due_on) for each in news
    )
    return email


def attempts_at(due: list[MeterDue]) -> dict[int, list[Email]]:
    """Return for each meter the emails that told its present owner of its present due date."""
    wanted = {(each.record.pk, each.due_on, each.record.customer_id) for each in due}
    made = Reminder.objects.filter(meter__in=[each.record.pk for each in due])
    found = defaultdict(list)
    for each in made.select_related("email").defer("email__body"):
        if (each.meter_id, each.due_on, each.email.customer_id) in wanted:
            found[each.meter_id].append(each.email)
    return found


def _may_try(earlier: list[Email]) -> bool:
    return len(earlier) < MOST_ATTEMPTS and all(
        email.status == Email.Status.FAILED and timezone.now() - email.created_at > PAUSE
        for email in earlier
    )
