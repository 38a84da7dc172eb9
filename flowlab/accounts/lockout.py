"""Refusing a name for a while after repeated wrong passwords or codes."""

import hashlib
import logging
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from flowlab.access import LockedOut
from flowlab.accounts.models import Failures, User
from flowlab.history import services as history

log = logging.getLogger(__name__)

LIMIT = 5
PAUSE = timedelta(minutes=15)
HOUR = timedelta(hours=1)
LOGIN, CONFIRM, RESET = "login", "confirmation", "password reset"
"""Counted apart, so that a stranger at the login page cannot stop a supervisor from signing."""


def attempt(purpose: str, username: str, check: Callable[[], bool]) -> bool:
    """Run a check, and count it before its outcome is told.

    While locked out it is not run, so it uses up no code and its duration tells nothing. Outcomes
    are counted one at a time, so guessing in parallel gains nothing. Call this outside a
    transaction that the refusal would roll back.
    """
    key = _key(purpose, username)
    if earlier := Failures.objects.filter(key=key).first():
        _refuse_if_locked(earlier)
    right = check()
    with transaction.atomic():
        row = Failures.objects.select_for_update().get_or_create(key=key)[0]
        _refuse_if_locked(row)
        row.count = 0 if right else row.count + 1 if _seconds_left(row) > 0 else 1
        row.last_at = timezone.now()
        row.save()
        if row.count == LIMIT and (user := User.objects.filter(username=username).first()):
            log.warning("%s is locked out of %s", user.username, purpose)
            history.remark(user, None, f"Locked out after {LIMIT} failed attempts at {purpose}")
    return right


@transaction.atomic
def within_limit(purpose: str, name: str, most: int) -> bool:
    """Count a request, unless there were `most` already in the hour that the first one began."""
    row = Failures.objects.select_for_update().get_or_create(key=_key(purpose, name))[0]
    if timezone.now() - row.last_at >= HOUR:
        row.count, row.last_at = 0, timezone.now()
    if row.count >= most:
        return False
    row.count += 1
    row.save()
    return True


def _refuse_if_locked(row: Failures) -> None:
    if row.count >= LIMIT and (left := _seconds_left(row)) > 0:
        raise LockedOut(left)


def _seconds_left(row: Failures) -> float:
    return (row.last_at + PAUSE - timezone.now()).total_seconds()


def is_locked(user: User) -> bool:
    recent = Failures.objects.filter(count__gte=LIMIT, last_at__gt=timezone.now() - PAUSE)
    return recent.filter(key__in=_keys(user)).exists()


def clear(user: User) -> None:
    Failures.objects.filter(key__in=_keys(user)).delete()


def _keys(user: User) -> list[str]:
    return [_key(purpose, user.username) for purpose in (LOGIN, CONFIRM, RESET)]


def _key(purpose: str, username: str) -> str:
    return hashlib.sha256(f"{purpose}:{username}".encode(errors="replace")).hexdigest()
