"""A station's live values: showing them, and taking one as a reading."""

import time
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from calibrations.capture import channels
from calibrations.capture.channels import CONDITIONS, CapturedChannel, LiveChannel
from calibrations.capture.models import Capture, Station
from calibrations.capture.stations import refresh_live
from flowlab.accounts.models import User
from flowlab.formatting import formats

WATCH_S = 15.0
"""How long a station goes on sending quickly after a page last asked."""
RECORD_S = 900.0
"""How long it goes on recording series. A tablet may go to sleep during a long filling."""
SILENT_S = 6.0
"""A station that has not posted for this long is not connected."""
FRESH_S = 3.0
"""An older value is stale."""
_CONDITION_FRESH_S = 10.0
"""A thermometer may answer only every few seconds."""


class LiveValue(TypedDict):
    """A channel as the bench shows it."""

    name: str
    instrument: str | None
    value: float | None
    """In SI. A value that is stale, refused or in error is null."""
    text: str
    state: str
    """`at-rest`, `moving`, `live`, `stale`, `error` or `refused`."""
    state_text: str
    at: float | None
    """When its last value came, in Unix time."""
    age_text: str
    fault: str


class LiveValues(TypedDict):
    """What a rig's instruments show now."""

    now: float
    connected: bool
    status: str
    last_filling: int
    """The id of the capture of the filling that came last, or 0."""
    channels: list[LiveValue]


def watch(station: Station, record: Sequence[str] = ()) -> None:
    """Ask the station for quick values. However often it is called, it seldom writes."""
    now, live = time.time(), station.live
    if live.watched_until < now + WATCH_S / 2:
        refresh_live(station, watched_until=now + WATCH_S)
    if record:
        # Two pages may each need their own channels.
        known = set(live.record) if live.record_until > now else set()
        if not set(record) <= known or live.record_until < now + RECORD_S - 60:
            present = {channel["name"] for channel in live.channels}
            wanted = sorted((known | set(record)) & present)
            refresh_live(station, record=wanted, record_until=now + RECORD_S)


def values(station: Station) -> LiveValues:
    now, live = time.time(), station.live
    connected = now - live.received_at < SILENT_S
    return {
        "now": now,
        "connected": connected,
        "status": _status(station, connected),
        "last_filling": live.last_filling,
        "channels": [_value(station, channel, now) for channel in live.channels],
    }


def _status(station: Station, connected: bool) -> str:
    live = station.live
    if not connected:
        if station.simulated:
            return _("Waiting for the simulated rig, which “flowlab serve --demo” starts")
        if not live.received_at:
            return _("%s has not connected yet") % station
        since = formats.moment(datetime.fromtimestamp(live.received_at, UTC))
        return _("%(station)s has sent nothing since %(time)s") % {
            "station": station,
            "time": since,
        }
    states = {
        "waiting": _("Waiting for the scale to rest"),
        "ready": _("Ready for a filling"),
        "filling": _("Filling"),
        "settling": _("Settling"),
    }
    if live.outbox:
        return _("%(state)s. Fillings that wait to be sent: %(n)d") % {
            "state": states[live.state],
            "n": live.outbox,
        }
    return states[live.state]


def _state(channel: LiveChannel, now: float) -> str:
    if channel["refusal"]:
        return "refused"
    if channel["error"]:
        return "error"
    sample = channel["sample"]
    fresh_s = _CONDITION_FRESH_S if channel["quantity"] in CONDITIONS else FRESH_S
    if sample is None or not -1 < now - sample["at"] < fresh_s:
        return "stale"
    return {True: "at-rest", False: "moving", None: "live"}[channel["at_rest"]]


def _value(station: Station, channel: LiveChannel, now: float) -> LiveValue:
    state, sample, at = _state(channel, now), channel["sample"], channel["last_at"]
    value = sample["value"] if sample and state in ("at-rest", "moving", "live") else None
    words = {
        "at-rest": _("At rest"),
        "moving": _("Moving"),
        "live": _("Live"),
        "stale": _("No value"),
        "error": _("Fault"),
        "refused": _("Refused"),
    }
    units = station.installation.display_units
    # The last digits of a value that never rests would only flicker.
    digits = 6 if state == "live" else 0
    error = channel["error"] and f"{channel['name']}: {channel['error']}"
    return {
        "name": channel["name"],
        "instrument": channel["instrument"],
        "value": value,
        "text": "–" if value is None else channels.shown(value, channel["quantity"], units, digits),
        "state": state,
        "state_text": words[state],
        "at": at,
        "age_text": _("never") if at is None else _age(now - at),
        "fault": channel["refusal"] or error,
    }


def _age(seconds: float) -> str:
    if seconds < 1:
        return _("now")
    if seconds < 120:
        return _("%d s ago") % seconds
    return _("%d min ago") % (seconds / 60) if seconds < 7200 else _("%d h ago") % (seconds / 3600)


def take(station: Station, name: str, user: User, after: float = 0.0) -> Capture:
    """Keep a channel's present value as a reading. It must be at rest, and read after `after`."""
    channel = next((each for each in station.live.channels if each["name"] == name), None)
    if channel is None:
        raise ValidationError(_("The capture station has no channel “%s”.") % name)
    # The register may have changed since the station's last post.
    register = channels.Register(station.installation_id)
    if refusal := register.refusal(channel):
        raise ValidationError(refusal)
    state, sample = _state(channel | {"refusal": ""}, time.time()), channel["sample"]
    if state == "error":
        raise ValidationError(_("Nothing was taken. %(name)s: %(error)s") % channel)
    if state == "stale" or sample["at"] < after:
        raise ValidationError(_("Nothing was taken, because “%s” has sent no new value.") % name)
    # At a small flow, a scale may call itself stable while the tank fills.
    is_at_rest = state == "at-rest" and station.live.state != "filling"
    if not is_at_rest and channel["quantity"] not in CONDITIONS:
        raise ValidationError(_("Nothing was taken, because “%s” is not at rest.") % name)
    reading: CapturedChannel = {
        "name": name,
        "quantity": channel["quantity"],
        "instrument": channel["instrument"],
        "serial": channel["serial"],
        "resets": channel["resets"],
        "error": "",
        "start": sample,
        "end": sample,
        "mean": sample["value"],
        "count": 1,
        "during": [],
    }
    at = min(datetime.fromtimestamp(sample["at"], UTC), timezone.now())
    return Capture.objects.create(
        uuid=uuid.uuid4(),
        station=station,
        installation_id=station.installation_id,
        kind=Capture.Kind.READING,
        started_at=at,
        ended_at=at,
        channels=[reading],
        taken_by=user,
    )
