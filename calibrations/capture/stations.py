"""Registering a capture station, and taking what it sends."""

import hashlib
import json
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import OperationalError, connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from calibrations.capture.channels import LiveChannel, Register
from calibrations.capture.models import Capture, LiveState, Station
from flowlab.accounts.models import ApiToken, User
from flowlab.history import services as history

TOKEN_PREFIX = "flc_"  # noqa: S105 - it only tells a station's token from a user's
_MOST_WAIT_MS = 300


class StationOrders(TypedDict):
    """The server's answer to live values."""

    now: float
    """The server's clock, in Unix time. The station stamps its samples by it."""
    installation: str
    watched: bool
    """Whether a page shows the values. If none does, a post every 2 s is enough."""
    record: list[str]
    """The channels whose whole series the next fillings must carry."""
    refused: dict[str, str]
    """For each channel that is not the registered instrument, the reason."""


@transaction.atomic
def register(station: Station, user: User, secret: str = "") -> str:
    """Save a station, and return its token: the only time that the token is known."""
    history.hold([station.installation])
    secret = secret or f"{TOKEN_PREFIX}{secrets.token_hex(24)}"
    station.prefix, station.digest = secret[:10], ApiToken.digest_of(secret)
    history.create(station, user)
    LiveState.objects.create(station=station)
    return secret


def station_of(installation_id: int) -> Station | None:
    stations = Station.objects.live().select_related("installation", "live")
    return stations.filter(installation=installation_id).first()


def newest(installation_id: int) -> Station:
    """Return the station that a rig has now, or had last."""
    return Station.objects.filter(installation=installation_id).latest("pk")


def update_live(station: Station, **fields: Any) -> None:
    """Change some of a station's live state, and leave the fields that others write."""
    LiveState.objects.filter(station=station).update(**fields)
    for name, value in fields.items():
        setattr(station.live, name, value)


def refresh_live(station: Station, **fields: Any) -> None:
    """Write what will be written again in a moment, unless the database is busy.

    Such requests come several times a second. If they waited, they would soon hold every thread.
    """
    if connection.in_atomic_block:
        update_live(station, **fields)
        return
    with suppress(OperationalError), _without_waiting():
        update_live(station, **fields)


@contextmanager
def _without_waiting() -> Iterator[None]:
    """Wait only briefly for a lock, and not at all for the disk: a power cut may lose this."""
    with connection.cursor() as cursor:
        if connection.vendor != "sqlite":
            with transaction.atomic():
                cursor.execute("SET LOCAL synchronous_commit TO OFF")
                cursor.execute(f"SET LOCAL lock_timeout TO {_MOST_WAIT_MS}")
                yield
            return
        (usual_ms,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        try:
            cursor.execute(f"PRAGMA busy_timeout={_MOST_WAIT_MS}")
            cursor.execute("PRAGMA synchronous=NORMAL")
            yield
        finally:
            cursor.execute("PRAGMA synchronous=FULL")
            cursor.execute(f"PRAGMA busy_timeout={usual_ms}")


def receive_live(station: Station, given: dict[str, Any]) -> StationOrders:
    """Keep a station's latest values in place of the earlier ones."""
    live, register = station.live, Register(station.installation_id)
    last_came = {channel["name"]: channel["last_at"] for channel in live.channels}
    channels: list[LiveChannel] = given["channels"]
    for channel in channels:
        sample = channel["sample"]
        channel["refusal"] = register.refusal(channel)
        channel["last_at"] = sample["at"] if sample else last_came.get(channel["name"])
    if not given["check"]:
        latest = {"state": given["state"], "outbox": given["outbox"], "received_at": time.time()}
        # A station that has just started sends no channels, as it first needs the server's time.
        silent = [channel | {"sample": None} for channel in live.channels]
        refresh_live(station, channels=channels or silent, **latest)
    now = time.time()
    return {
        "now": now,
        "installation": station.installation.code,
        "watched": live.watched_until > now,
        "record": live.record if live.record_until > now else [],
        "refused": {each["name"]: each["refusal"] for each in channels if each["refusal"]},
    }


@transaction.atomic
def receive_filling(station: Station, given: dict[str, Any]) -> tuple[Capture, bool]:
    """Store a filling exactly once. Return it, and whether it is new.

    Its serial numbers are judged when it is used, so that a slip in the register loses nothing.
    """
    hold(station)
    digest = hashlib.sha256(json.dumps(given, sort_keys=True, default=str).encode()).hexdigest()
    if earlier := Capture.objects.filter(uuid=given["id"]).defer("channels").first():
        if (earlier.digest, earlier.installation_id) != (digest, station.installation_id):
            raise history.Conflict(_("Another filling has this id."))
        return earlier, False
    now = timezone.now()
    started, ended = (datetime.fromtimestamp(given[k], UTC) for k in ("started_at", "ended_at"))
    ahead = max(ended - now, timedelta(0))
    filling = Capture.objects.create(
        uuid=given["id"],
        digest=digest,
        station=station,
        installation_id=station.installation_id,
        kind=Capture.Kind.FILLING,
        started_at=started - ahead,
        ended_at=ended - ahead,
        received_at=now,
        own_clock=given["clock"] == "own" or ahead > timedelta(seconds=5),
        problem=given["problem"],
        channels=given["channels"],
    )
    update_live(station, last_filling=filling.pk)
    return filling, True


def hold(station: Station) -> None:
    """Let one transaction at a time store or use a station's captures."""
    list(Station.objects.filter(pk=station.pk).select_for_update(no_key=True).values_list("pk"))
