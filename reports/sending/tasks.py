from datetime import timedelta

from django.utils.translation import gettext as _

from flowlab.jobs.models import Job
from flowlab.jobs.services import handles
from reports.sending import delivery, reminders


def _give_up(job: Job, email: int) -> None:
    delivery.give_up(email, _("The background task failed. %s") % job.error)


@handles("sending.deliver", queue="long", on_failure=_give_up)
def deliver(job: Job, email: int) -> None:
    delivery.deliver(email)


@handles("sending.remind", queue="long", every=timedelta(minutes=10))
def remind(job: Job) -> None:
    reminders.remind_customers()
