"""Watching over documents and due dates. Each person is emailed about each thing once."""

import hashlib
import logging
import math
from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flowlab.accounts.models import Lab, User
from flowlab.jobs.models import Job
from flowlab.jobs.services import handles
from reports.concerns import services as concerns
from reports.overview import waiting
from reports.overview.due import Due, due_dates
from reports.overview.models import Reminders, Told

log = logging.getLogger(__name__)


@handles("overview.examine", queue="long", every=timedelta(minutes=10))
def examine(job: Job) -> None:
    concerns.store_examinations()


@handles("overview.remind", queue="long", every=timedelta(minutes=10))
def remind(job: Job) -> None:
    if not (settings.EMAIL_ENABLED and Reminders.current().by_email):
        return
    pressing = [each for each in due_dates() if each.status != "valid"]
    flags, _unexamined = concerns.open_flags(patience_s=math.inf)
    for user in User.objects.filter(is_active=True).exclude(email=""):
        news = dict(_news(user, pressing, flags))
        told = Told.objects.filter(user=user, about__in=news).values_list("about", flat=True)
        for about in told:
            del news[about]
        if news and _send(user, list(news.values())):
            Told.objects.bulk_create(
                [Told(user=user, about=a) for a in news], ignore_conflicts=True
            )


def _news(user: User, pressing: list[Due], flags: list[concerns.Flag]) -> Iterator[tuple[str, str]]:
    """A key and a line for everything that concerns this person."""
    for due in pressing if user.can_record else ():
        state = _("Overdue since %s") if due.status == "overdue" else _("Due on %s")
        line = f"{state % due.due_on}: {due.name}, {due.record.installation}"
        key = f"{due.record._meta.label_lower}:{due.record.pk}:{due.due_on}:{due.status}"
        yield key, _with_address(line, due.get_absolute_url())
    for report in waiting.awaiting_signature() if user.can_sign else ():
        line = _("Waiting for a signature: %s") % f"{report.spec.title}, {report.subject_name}"
        yield f"sign:{report.pk}", _with_address(line, report.get_absolute_url())
    for flag in flags if user.can_sign else ():
        line = (
            _("This signed document may be wrong: %s")
            % f"{flag.report}, {flag.report.subject_name}. {flag.text}"
        )
        cause = hashlib.sha256(flag.key.encode()).hexdigest()
        yield f"doubt:{flag.report.pk}:{cause}", _with_address(line, flag.get_absolute_url())
    for report in waiting.sent_back().filter(created_by=user, status="returned"):
        line = _("Sent back: %s") % f"{report.spec.title}, {report.subject_name}: {report.comment}"
        yield f"returned:{report.pk}", _with_address(line, report.get_absolute_url())


def _with_address(line: str, path: str) -> str:
    return f"{line}\n{settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else line


def _send(user: User, lines: list[str]) -> bool:
    lab = " ".join(Lab.current().name.split())
    subject = ngettext(
        "Flowlab, %(lab)s: %(count)d thing needs your attention",
        "Flowlab, %(lab)s: %(count)d things need your attention",
        len(lines),
    ) % {"lab": lab, "count": len(lines)}
    try:
        send_mail(subject, "\n\n".join(lines), None, [user.email])
    except OSError as error:
        log.warning("No email reached %s; it will be tried again: %s", user.username, error)
        return False
    return True
