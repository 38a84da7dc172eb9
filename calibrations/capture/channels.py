"""What a capture station sends, and whether it comes from the instruments that the rig lists."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import NotRequired

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from flowlab import units
from flowlab.formatting import formats
from flowlab.history.models import Revision
from flowlab.refusals import Link, Mendable
from flowlab.units import Quantity
from installations.models import Instrument
from installations.quantities import CURRENT, FREQUENCY

QUANTITIES: dict[str, Quantity | None] = {
    "mass": units.MASS,
    "time": units.TIME,
    "temperature": units.TEMPERATURE,
    "pressure": units.PRESSURE,
    "count": None,
    "volume": units.VOLUME,
    "volume_flow": units.VOLUME_FLOW,
    "mass_flow": units.MASS_FLOW,
    "current": CURRENT,
    "frequency": FREQUENCY,
    "length": units.LENGTH,
    "gate": None,
}
CONDITIONS = ("temperature", "pressure")
"""They change slowly and never rest, and a flow depends little on them."""
_USUAL_UNITS = {"pressure": "bar", "current": "mA", "volume_flow": "m³/h", "mass_flow": "kg/h"}


class Sample(TypedDict):
    """One answer of an instrument."""

    value: float
    """In SI, with temperatures in °C."""
    at: float
    """Unix time, on the server's clock."""
    raw: str
    """The frame as it came. Control characters are written out, as in `\\r\\n`."""


class Channel(TypedDict):
    """One value of one instrument."""

    name: str
    quantity: str
    instrument: str | None
    """Its code among the rig's instruments. A meter under test has none."""
    serial: str | None
    """The serial number that the instrument itself gave, if it can give one."""
    resets: bool
    """Whether it is a timer or counter that starts from 0 in each diversion."""
    error: str


class LiveChannel(Channel):
    """A channel with its latest value."""

    sample: Sample | None
    at_rest: bool | None
    refusal: str
    """Why the server does not accept this instrument."""
    last_at: float | None
    """When its last value came, even if it has none now."""


class CapturedChannel(Channel):
    """A channel in a filling. For a single reading, `start` and `end` are that reading."""

    start: Sample | None
    end: Sample | None
    mean: float | None
    count: int
    """The number of samples in the mean."""
    during: list[Sample]
    recorded: NotRequired[bool]
    """Whether `during` is the whole series, and not only a few samples as evidence."""


def quantity_name(quantity: Quantity | None) -> str:
    """Return the name under which a channel gives this quantity. A plain number is a count."""
    return next(name for name, each in QUANTITIES.items() if each is quantity)


def shown(value: float, quantity_key: str, display_units: dict[str, str], digits: int = 0) -> str:
    """Write a channel's value in the rig's display units."""
    if quantity_key == "gate":
        return _("To the tank") if value else _("Closed")
    if (quantity := QUANTITIES[quantity_key]) is None:
        return formats.number(value)
    unit = display_units.get(quantity.name) or _USUAL_UNITS.get(quantity_key, quantity.si)
    # A conversion, or a float of 32 bits, gives digits that the instrument never showed.
    digits = digits or (10 if unit == quantity.si else 8)
    number = float(f"{quantity.from_si(value, unit):.{digits}g}")
    return formats.with_unit(formats.number(number), unit)


def same_serial(first: str, second: str) -> bool:
    return first.strip().casefold() == second.strip().casefold()


class Register:
    """A rig's instruments at one time, by their codes."""

    def __init__(self, installation_id: int, at: datetime | None = None):
        self.installation_id, self.at = installation_id, at or timezone.now()
        listed, day = _instruments(installation_id, Revision.current()), timezone.localdate(self.at)
        self.instruments = [each for each in listed if each.in_service_on(day)]

    def of_kind(self, kind: str, tank_id: int | None = None) -> Instrument | None:
        """Return the rig's timer or thermometer, or a tank's own scale or gauge."""
        fitting = (i for i in self.instruments if i.kind == kind and i.tank_id in (None, tank_id))
        return next(fitting, None)

    def by_id(self, pk: int | None) -> Instrument | None:
        return next((each for each in self.instruments if each.pk == pk), None)

    def named_by(self, channel: Channel) -> list[Instrument]:
        return [each for each in self.instruments if each.code == channel["instrument"]]

    def refusal(self, channel: Channel) -> str:
        """Say why the channel's instrument is not the registered one, or return an empty text."""
        if channel["instrument"] is None:
            return ""
        if not (named := self.named_by(channel)):
            message = _(
                "This rig has no instrument %s in service. Add it to the rig, or correct the "
                "code in the capture station's file."
            )
            rig = reverse("installation", args=[self.installation_id])
            return Mendable(message % channel["instrument"], Link(_("Open the rig"), rig))
        return serial_refusal(channel, named[0], (each.serial for each in named))


def serial_refusal(channel: Channel, expected: object, registered: Iterable[str]) -> str:
    """Say why the serial number that a channel reports is none of the registered ones."""
    known, reported = [serial for serial in registered if serial], channel["serial"]
    if reported is None or any(same_serial(reported, serial) for serial in known):
        return ""
    if known:
        message = _(
            "The channel “%(channel)s” answers with the serial number %(reported)s, but "
            "%(expected)s has %(known)s. Connect the right instrument, or edit its serial "
            "number."
        )
    else:
        message = _(
            "The channel “%(channel)s” answers with the serial number %(reported)s, but "
            "%(expected)s has no serial number in Flowlab. If it is the right instrument, enter "
            "the number on its page."
        )
    names = {"channel": channel["name"], "reported": reported, "expected": expected}
    message %= names | {"known": ", ".join(known)}
    if isinstance(expected, Instrument):
        return Mendable(message, Link(_("Open %s") % expected, expected.get_absolute_url()))
    return message


@lru_cache(maxsize=32)
def _instruments(installation_id: int, revision: object) -> list[Instrument]:
    """Load them once for each revision, since a station posts several times a second."""
    own = Instrument.objects.live().filter(installation=installation_id)
    return list(own.select_related("installation", "tank"))
