"""The right to take a rig's fillings without a key. One open page has it at a time.

It ends when that page is left, so that a later filling never goes to a job that is over.
"""

import secrets
import time
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from typing_extensions import TypedDict

from calibrations.capture.models import Capture, LiveState, Station
from calibrations.capture.stations import refresh_live, update_live

PATIENCE = timedelta(minutes=15)
"""A page that was silent for longer has lost the right. A filling that is older needs a person."""


class HandsFree(TypedDict):
    ticket: str
    """Known to the one page that has the right. It changes each time that the page is loaded."""
    path: str
    title: str
    user: str
    since: float
    setting: str
    """What must stay as it was at the start, such as the meters, the stage and the direction."""


def current(station: Station) -> HandsFree | None:
    live = station.live
    return live.hands_free if live.hands_free_until > time.time() else None


def held_with(station: Station, ticket: str) -> HandsFree | None:
    right = current(station)
    return right if right and right["ticket"] == ticket else None


def start(station: Station, *, path: str, title: str, user: Any, setting: str) -> HandsFree:
    """Give the right to a page. Another page that had it loses it."""
    right: HandsFree = {
        "ticket": secrets.token_hex(8),
        "path": path,
        "title": title,
        "user": str(user),
        "since": time.time(),
        "setting": setting,
    }
    update_live(station, hands_free=right, hands_free_until=_deadline(), task=None)
    return right


@transaction.atomic
def resume(station: Station, ticket: str, path: str) -> HandsFree | None:
    """Carry the right over a save. Of two tabs that know the ticket, only the first gets it."""
    station.live = LiveState.objects.select_for_update().get(station=station)
    if (right := held_with(station, ticket)) is None or right["path"] != path:
        return None
    right["ticket"] = secrets.token_hex(8)
    update_live(station, hands_free=right, hands_free_until=_deadline())
    return right


def renew(station: Station, ticket: str) -> None:
    """Let the page that has the right keep it."""
    if held_with(station, ticket) and station.live.hands_free_until < _deadline() - 30:
        refresh_live(station, hands_free_until=_deadline())


def stop(station: Station) -> None:
    if station.live.hands_free:
        update_live(station, hands_free=None, task=None)


def since(right: HandsFree) -> datetime:
    return datetime.fromtimestamp(right["since"], UTC)


def is_timely(filling: Capture) -> bool:
    """Whether it is sure when a filling was made, and little can have changed at the rig since."""
    return not filling.own_clock and timezone.now() - filling.ended_at < PATIENCE


def _deadline() -> float:
    return time.time() + PATIENCE.total_seconds()
