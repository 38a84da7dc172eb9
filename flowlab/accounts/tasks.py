from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from flowlab.accounts import lockout
from flowlab.accounts.models import Failures
from flowlab.jobs.models import Job
from flowlab.jobs.services import handles


@handles("accounts.tidy", every=timedelta(days=1))
def forget_what_has_expired(job: Job) -> None:
    SessionStore.clear_expired()
    Failures.objects.filter(last_at__lt=timezone.now() - lockout.PAUSE).delete()
