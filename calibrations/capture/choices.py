"""The operator's choice of the channel that reads each meter. Flowlab never guesses it."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.capture.channels import Register
from calibrations.capture.entries import Slot
from calibrations.capture.models import Connection, Station
from calibrations.capture.reading import Device, Need, Unfit


def _needs(slots: Sequence[Slot]) -> dict[Device, Need]:
    return {slot.source.need.device: slot.source.need for slot in slots if slot.source.need.device}


def _chosen(need: Need, station: Station, register: Register) -> str | None:
    """Return the channel's name, an empty text for typed readings, or None if it is still open."""
    if need.device and need.device.connection:
        return need.device.connection.channel
    with suppress(Unfit):
        return str(need.choose(station.live.channels, register)["name"])
    return None


def of_page(slots: Sequence[Slot], station: Station, register: Register) -> dict[str, Any]:
    """Return the context of the lists from which the channels are chosen."""
    devices = []
    for device, need in _needs(slots).items():
        chosen = _chosen(need, station, register)
        names = [channel["name"] for channel in need.candidates(station.live.channels, register)]
        if names or chosen:
            names += [chosen] if chosen and chosen not in names else []
            devices.append({"device": device, "channels": names, "chosen": chosen})
    return {"devices": devices, "undecided": sum(each["chosen"] is None for each in devices)}


def connect(
    slots: Sequence[Slot], station: Station, register: Register, key: str, name: str
) -> Device:
    """Keep the channel of one of a page's meters. An empty name means that it is read by eye."""
    needs = _needs(slots)
    device = next((each for each in needs if each.key == key), None)
    if device is None:
        raise ValidationError(_("This meter is no longer on this page. Open the page again."))
    if name:
        channel = needs[device].choose(station.live.channels, register, name)
        if refusal := needs[device].refusal(channel, register):
            raise ValidationError(refusal)
        for other, need in needs.items():
            if other != device and _chosen(need, station, register) == name:
                message = _("The channel “%(channel)s” already reads %(meter)s.")
                raise ValidationError(message % {"channel": name, "meter": other.label})
    connection, _is_new = Connection.objects.update_or_create({"channel": name}, device=key)
    for slot in slots:
        if slot.source.need.device == device:
            vars(slot.source.need.device)["connection"] = connection
    return device


@transaction.atomic
def connect_in_order(slots: Sequence[Slot], station: Station, register: Register) -> None:
    """Give each meter that lacks a channel the first free one, in the station's order."""
    needs = _needs(slots)
    for device, need in needs.items():
        if _chosen(need, station, register) is None:
            taken = {_chosen(each, station, register) for each in needs.values()}
            fitting = (each["name"] for each in need.candidates(station.live.channels, register))
            if free := next((name for name in fitting if name not in taken), None):
                connect(slots, station, register, device.key, free)
