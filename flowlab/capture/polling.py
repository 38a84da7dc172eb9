"""Reading the channels at one address, and checking each frame before it becomes a number."""

import math
import threading
import time
from collections.abc import Callable
from decimal import Decimal

from flowlab.capture.channel import Channel
from flowlab.capture.link import Link
from flowlab.capture.readings import Fault, Frame, NoReading, Sample
from flowlab.units import NotUnderstood
from flowlab.units.balances import UNKNOWN

OUT_OF_STEP = ("no connection", "disconnected", "time-out", "half frame", "transmission", UNKNOWN)
"""After these, an answer may still be on its way, or another instrument may be on the cable."""
_LARGEST = Decimal("1e15")


class Converter:
    """Turns one channel's frames into samples in SI."""

    def __init__(self, channel: Channel):
        self.channel = channel
        self._unit = channel.units.unit(channel.unit) if channel.units and channel.unit else ""
        """Without one in the configuration, the first frame's unit is the only one accepted."""
        self._wrong_unit = ""
        """What is wrong with the last unit that was named. It holds for frames that name none."""
        self._changed: tuple[Decimal, float] | None = None
        if channel.units and self._unit:
            channel.units.line(self._unit)  # The first conversion is slow, so it is done now.

    def sample(self, frame: Frame, at: float, serial: str | None = None) -> Sample:
        self._check_unit(frame)
        self._check_number(frame)
        self._check_age(frame, at)
        value, digit = float(frame.number), 10.0 ** min(15, int(frame.number.as_tuple().exponent))
        if self.channel.inverted:
            value = 1 - value
        if units := self.channel.units:
            value = units.to_si(value, self._unit)
            digit *= float(units.line(self._unit)[0])
        return Sample(value + 0.0, at, frame.raw, serial, frame.stable, frame.kind, digit)

    def _check_unit(self, frame: Frame) -> None:
        units = self.channel.units
        if units is None:
            if frame.unit:
                message = f"The value has the unit “{frame.unit}”, but should have none."
                raise NoReading("unit", frame.raw, message)
            return
        if frame.unit:
            try:
                unit = units.unit(frame.unit)
            except NotUnderstood as error:
                self._wrong_unit = str(error)
            else:
                self._unit = self._unit or unit
                changed = f"The instrument shows {unit} in place of {self._unit}. Set it back."
                self._wrong_unit = "" if unit == self._unit else changed
        if self._wrong_unit:
            raise NoReading("unit", frame.raw, self._wrong_unit)
        if not self._unit:
            subject = "The scale is moving, so it" if frame.stable is False else "The instrument"
            raise NoReading("unit", frame.raw, f"{subject} sent no unit.")

    def _check_number(self, frame: Frame) -> None:
        channel, number = self.channel, frame.number
        lowest = -math.inf if channel.lowest is None else channel.lowest
        highest = math.inf if channel.highest is None else channel.highest
        if abs(number) > _LARGEST or (number and number.adjusted() < -30):
            message = f"{number:.3e} cannot be a measured value."
        elif not lowest <= float(number) <= highest:
            message = f"{number:f} is outside the channel's range."
        elif channel.quantity == "gate" and number not in (0, 1):
            message = f"A gate is 0 or 1, not {number:f}."
        elif channel.quantity in ("count", "time") and number < 0:
            message = f"A {channel.quantity} cannot be negative."
        else:
            return
        raise NoReading("implausible", frame.raw, message)

    def _check_age(self, frame: Frame, at: float) -> None:
        if self._changed is None or frame.number != self._changed[0]:
            self._changed = (frame.number, at)
        limit = self.channel.stale_after_s
        if limit and at - self._changed[1] > limit:
            message = f"The value has not changed for more than {limit:g} s."
            raise NoReading("stale", frame.raw, message)


class Poller:
    """The channels that share an address, such as the registers of one controller."""

    def __init__(self, channels: list[Channel]):
        self.channels = channels
        self.link: Link | None = None
        self._converters = {channel.name: Converter(channel) for channel in channels}
        self._serials: dict[str, str | None] = {}

    def close(self) -> None:
        if self.link:
            self.link.close()
        self.link = None
        self._serials.clear()

    def poll(self, channel: Channel) -> Sample | Fault:
        try:
            self.link = self.link or Link(channel.address, channel.serial_port)
            if channel.ask_serial and channel.name not in self._serials:
                self._serials[channel.name] = channel.serial_number(self.link)
            frame = channel.read(self.link)
            serial = self._serials.get(channel.name)
            return self._converters[channel.name].sample(frame, time.monotonic(), serial)
        except NoReading as fault:
            if fault.reason in OUT_OF_STEP:
                self.close()
            elif fault.reason == "device fault":
                # A gateway stays connected while the instrument behind it is exchanged.
                self._serials.pop(channel.name, None)
            return Fault(fault.reason, time.monotonic(), str(fault), fault.raw)

    def run(self, report: Callable[[Channel, Sample | Fault], None], stop: threading.Event) -> None:
        """Read each channel in its turn until `stop` is set."""
        due = dict.fromkeys(range(len(self.channels)), 0.0)
        # A silent instrument must not take all the time of the others on its bus.
        retry_s = 0.25 if len(self.channels) == 1 else 1.0
        while True:
            index = min(due, key=due.__getitem__)
            if stop.wait(max(0.0, due[index] - time.monotonic())):
                break
            channel = self.channels[index]
            report(channel, self.poll(channel))
            due[index] = time.monotonic() + (channel.every_s if self.link else retry_s)
        self.close()


def pollers(channels: list[Channel]) -> list[Poller]:
    addresses = dict.fromkeys(channel.address for channel in channels)
    return [Poller([each for each in channels if each.address == address]) for address in addresses]
