"""From captures to a field's values: the right channel, instrument and part of a filling."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from calibrations.capture.channels import (
    CONDITIONS,
    CapturedChannel,
    Channel,
    Register,
    Sample,
    same_serial,
    serial_refusal,
)
from calibrations.capture.models import Capture, Connection
from flowlab.refusals import joined
from installations.models import Instrument

C = TypeVar("C", bound=Channel)


class Unfit(ValidationError):
    """The capture cannot give this reading."""

    message: str

    def about(self, label: object) -> ValidationError:
        """Return the refusal with the name of the field that it is about."""
        return ValidationError(joined([f"{label}:", self.message]))


class Absent(Unfit):
    """The station has no channel for this reading, so it is typed."""


class Frame(TypedDict):
    """One answer of an instrument, on which a captured value is based."""

    capture: int
    channel: str
    instrument: str
    """Its name, as the rig's register had it. A meter's channel has only its own name."""
    serial: str | None
    """As the instrument gave it. It is null if the instrument cannot give one."""
    at: float
    raw: str


@dataclass(frozen=True)
class Device:
    """A meter that is not wired permanently, so that the operator chooses its channel."""

    key: str
    label: str
    serial: str = ""

    @cached_property
    def connection(self) -> Connection | None:
        return Connection.objects.filter(device=self.key).first()


@dataclass(frozen=True)
class Need:
    """What a channel must be to give a reading: an instrument's, a device's, or both."""

    quantities: tuple[str, ...]
    instrument: Instrument | None = None
    device: Device | None = None
    among: Literal["others", "scales", "all"] = "others"
    """Which channels the operator may choose. The reference must never be read as the meter."""

    def candidates(self, channels: Sequence[C], register: Register) -> list[C]:
        fitting = [channel for channel in channels if channel["quantity"] in self.quantities]
        if self.instrument:
            return [each for each in fitting if each["instrument"] == self.instrument.code]
        if self.among == "all":
            return fitting
        if self.among == "scales":
            scales = {each.code for each in register.instruments if each.kind == "scale"}
            return [each for each in fitting if each["instrument"] in scales]
        # The timer's module may well count pulses too, so only its time is left out.
        kinds = ["timer"] if "time" in self.quantities else ["scale", *Instrument.REFERENCE_KINDS]
        references = {each.code for each in register.instruments if each.kind in kinds}
        return [each for each in fitting if each["instrument"] not in references]

    def choose(self, channels: Sequence[C], register: Register, named: str = "") -> C:
        """Return the channel for this need, or raise `Absent`. Its serial number is not judged."""
        found = self.candidates(channels, register)
        if self.device and not named and self.device.connection:
            named = self.device.connection.channel
            if not named:
                raise Absent(_("The readings of %s are typed by hand.") % self.device.label)
        if named:
            found = [each for each in found if each["name"] == named]
            if not found:
                raise Unfit(_("The channel “%s” is missing, or reads something else.") % named)
        elif self.device:
            own = self.device.serial
            found = [c for c in found if own and c["serial"] and same_serial(c["serial"], own)]
        elif not self.instrument:
            found = []
        if not found:
            raise Absent(_("The capture station has no channel for this reading."))
        if len(found) > 1:
            names = ", ".join(each["name"] for each in found)
            raise Unfit(
                _(
                    "Several channels could give this reading: %s. Keep only one of them in the "
                    "capture station's file."
                )
                % names
            )
        return found[0]

    def refusal(self, channel: Channel, register: Register) -> str:
        if channel["instrument"] is None and self.device and self.device.serial:
            return serial_refusal(channel, self.device.label, [self.device.serial])
        if refusal := register.refusal(channel):
            return refusal
        # Two instruments may share a code, as an old one and its replacement do.
        if self.instrument and self.instrument not in register.instruments:
            return _("%s was not in service on that day.") % self.instrument
        own = self.instrument
        return serial_refusal(channel, own, [own.serial]) if own else ""


class Reader:
    """Reads one field from its captures, and notes each frame that it uses.

    There is one capture, or two for a value that is the difference of two readings.
    """

    def __init__(self, captures: Sequence[Capture], register: Register, channel: str = ""):
        self.captures, self.register, self.named = captures, register, channel
        self.frames: list[Frame] = []
        self.names: dict[str, str] = {}

    @classmethod
    def register_for(cls, capture: Capture) -> Register:
        return Register(capture.installation_id, capture.ended_at)

    def channel(self, need: Need, index: int = -1) -> CapturedChannel:
        capture = self.captures[index]
        if capture.problem:
            raise Unfit(capture.problem)
        found: CapturedChannel = need.choose(
            capture.channels, self.register, self.named if need.device else ""
        )
        if refusal := need.refusal(found, self.register):
            raise Unfit(refusal)
        known = self.register.named_by(found)
        owner = need.instrument or next(iter(known), _("Channel “%s”") % found["name"])
        self.names[found["name"]] = str(owner)
        return found

    def note(self, channel: CapturedChannel, sample: Sample | None, index: int = -1) -> float:
        """Return a sample's value, and keep its frame."""
        if sample is None:
            raise _without_value(channel)
        self.frames.append(
            {
                "capture": self.captures[index].pk,
                "channel": channel["name"],
                "instrument": self.names[channel["name"]],
                "serial": channel["serial"],
                "at": sample["at"],
                "raw": sample["raw"],
            }
        )
        return sample["value"]

    def note_ends(self, channel: CapturedChannel, samples: Sequence[Sample]) -> None:
        """Keep the first and the last frame of many. The capture itself has the others."""
        for sample in (*samples[:1], *samples[1:][-1:]):
            self.note(channel, sample)

    def series(self, need: Need) -> tuple[CapturedChannel, list[Sample]]:
        channel = self.channel(need)
        if not channel.get("recorded"):
            message = _("“%s” was not recorded. Keep this page open from the start of a filling.")
            raise Unfit(message % channel["name"])
        return channel, sorted(channel["during"], key=lambda sample: sample["at"])


def _without_value(channel: CapturedChannel) -> Unfit:
    cause = channel["error"] or _("It gave no value.")
    return Unfit(f"{channel['name']}: {cause}")


Part = Callable[[Reader, Need], list[float]]


@dataclass(frozen=True)
class Source:
    """How one field of a record, or one column of its table, is captured."""

    label: Any
    need: Need
    part: Part
    keys: int = 0
    """How many single readings give it. With 0, it comes only from a whole filling."""
    quantity: str = ""
    """The quantity of the value, where it is not the channel's."""
    recorded: tuple[Need, ...] = ()
    """The channels whose whole series it needs."""
    may_be_shut_off: bool = False
    """Of master meters in parallel, one that counted nothing has no reading."""

    @property
    def shown_as(self) -> str:
        """The quantity of the value. A signal that may be of several is a plain number."""
        own = self.need.quantities
        return self.quantity or (own[0] if len(own) == 1 else "count")

    def read(self, reader: Reader) -> list[float]:
        captures = reader.captures
        singles = [each for each in captures if not each.is_filling]
        if len(captures) != (self.keys if singles else 1) or 0 < len(singles) < len(captures):
            counts = (_("one filling"), _("one filling or one reading"), _("two readings"))
            raise Unfit(_("This reading must be captured from %s.") % counts[self.keys])
        if self.may_be_shut_off and not singles and _stood_still(reader.channel(self.need)):
            raise Absent(_("%s was shut off.") % self.need.instrument)
        return self.part(reader, self.need)


def _stood_still(channel: CapturedChannel) -> bool:
    first, last = channel["start"], channel["end"]
    before = 0.0 if channel["resets"] else first and first["value"]
    return last is not None and last["value"] == before


def start(reader: Reader, need: Need) -> list[float]:
    channel = reader.channel(need, 0)
    if channel["resets"]:
        reader.note(channel, channel["end"], 0)
        return [0.0]
    return [reader.note(channel, channel["start"], 0)]


def end(reader: Reader, need: Need) -> list[float]:
    channel = reader.channel(need)
    return [reader.note(channel, channel["end"])]


def change(reader: Reader, need: Need) -> list[float]:
    """What a timer or a counter added. In decimals, so that no digit appears that it never had."""
    if reader.channel(need)["resets"]:
        first, (last,) = 0.0, end(reader, need)
    else:
        (first,), (last,) = start(reader, need), end(reader, need)
    if last <= first:
        name = reader.channel(need)["name"]
        raise Unfit(_("“%s” did not go up. Check its cable and its gate signal.") % name)
    return [float(Decimal(repr(last)) - Decimal(repr(first)))]


def mean(reader: Reader, need: Need) -> list[float]:
    channel = reader.channel(need)
    if channel["mean"] is None:
        raise _without_value(channel)
    ends = [sample for sample in (channel["start"], channel["end"]) if sample]
    reader.note_ends(channel, channel["during"] or ends[: channel["count"]])
    digits = 5 if channel["quantity"] in CONDITIONS else 7
    return [float(f"{channel['mean']:.{digits}g}")]


def _whole_series(reader: Reader, need: Need) -> tuple[CapturedChannel, list[Sample]]:
    channel, samples = reader.series(need)
    if channel["error"]:
        # Without its overloads or the values in a gap, the signal would look steadier than it was.
        raise _without_value(channel)
    return channel, samples


def signal(reader: Reader, need: Need) -> list[float]:
    channel, samples = _whole_series(reader, need)
    reader.note_ends(channel, samples)
    return [sample["value"] for sample in samples]


def signal_times(timer: Need) -> Part:
    """The times of a signal's samples, stretched to the diversion time that the timer measured."""

    def read(reader: Reader, need: Need) -> list[float]:
        channel, samples = _whole_series(reader, need)
        filling, stretch = reader.captures[0], 1.0
        try:
            (time_s,) = change(reader, timer)
            stretch = time_s / max((filling.ended_at - filling.started_at).total_seconds(), 1e-3)
        except Absent:
            # These times only tell how quickly the flow varies, and enter no flow.
            reader.note_ends(channel, samples)
        return [round((sample["at"] - samples[0]["at"]) * stretch, 3) for sample in samples]

    return read


def record(scale: Need, timer: Need, column: int) -> Part:
    """A mass-time record's times (column 0) or masses (1). The times are the running timer's."""

    def read(reader: Reader, need: Need) -> list[float]:
        (weighed, masses), (timed, ticks) = reader.series(scale), reader.series(timer)
        at, shown = (np.array([tick[key] for tick in ticks]) for key in ("at", "value"))
        # Before the gate opens and after it closes, the timer stands or shows the last run.
        rising = np.flatnonzero(np.diff(shown) > 0)
        if len(rising) < 4 or np.any(np.diff(shown[rising[0] : rising[-1] + 2]) < 0):
            raise Unfit(_("A dynamic weighing needs a timer that can be read while it runs."))
        first, last = rising[0] + 1, rising[-1]
        kept = [sample for sample in masses if at[first] <= sample["at"] <= at[last]]
        times = np.interp([sample["at"] for sample in kept], at, shown).round(4).tolist()
        # A timer that is read more often than it counts shows one time twice.
        later = [i for i in range(len(kept)) if i == 0 or times[i] > times[i - 1]]
        if len(later) < 3:
            raise Unfit(_("The scale gave too few values while the timer ran."))
        if column == 0:
            reader.note_ends(timed, ticks[first : last + 1])
            return [times[i] for i in later]
        reader.note_ends(weighed, kept)
        return [kept[i]["value"] for i in later]

    return read
