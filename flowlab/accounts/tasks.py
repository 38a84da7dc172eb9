from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from flowlab.accounts import lockout, reset
from flowlab.accounts.models import Confirmation, Failures, User
from flowlab.jobs.models import Job
from flowlab.jobs.services import handles


@handles("accounts.tidy", every=timedelta(days=1))
def forget_what_has_expired(job: Job) -> None:
    SessionStore.clear_expired()
    Failures.objects.filter(last_at__lt=timezone.now() - lockout.HOUR).delete()
    Confirmation.objects.filter(expires_at__lt=timezone.now()).delete()


# A slow mail server must not hold up the runs, which the queue `default` computes.
@handles("accounts.send_reset_links", queue="long")
def send_reset_links(job: Job, users: list[int], site: str) -> None:
    for user in User.objects.filter(pk__in=users):
        reset.send_link(user, site)


@handles("accounts.send_reset_notice", queue="long")
def send_reset_notice(job: Job, user: int) -> None:
    reset.send_notice(User.objects.get(pk=user))
