"""What an instrument gives when it is read: a value, or the reason why there is none."""

from dataclasses import dataclass
from decimal import Decimal

from flowlab.units.balances import UNKNOWN

LONGEST_FRAME = 400

_MESSAGES = {
    "no connection": "The connection could not be opened.",
    "disconnected": "The connection was lost.",
    "time-out": "The instrument did not answer.",
    "half frame": "Only a part of the answer arrived.",
    UNKNOWN: "The answer does not fit the protocol.",
    "transmission": "A message was damaged on its way from the instrument.",
    "syntax": "The instrument did not understand the command.",
    "logical": "The instrument cannot carry out this command.",
    "busy": "The instrument is busy.",
    "unstable": "The scale is not at rest.",
    "overload": "The instrument reports an overload.",
    "underload": "The instrument reports an underload.",
    "not zeroed": "The scale has not been zeroed since it was switched on.",
    "device fault": "The instrument reports a fault.",
    "no result": "The instrument has no result.",
    "not a mass": "The scale shows a count or a percentage, not a mass.",
    "not a reading": "The instrument sent something other than a reading.",
    "unit": "The unit is not usable.",
    "implausible": "The value is not possible.",
    "stale": "The value is out of date.",
    "no serial number": "The instrument did not give its serial number.",
}


class NoReading(Exception):
    """Raised in place of a value. `reason` is for programs, and the message is for people."""

    def __init__(self, reason: str, raw: str = "", message: str = ""):
        super().__init__(message or _MESSAGES[reason])
        self.reason, self.raw = reason, raw[:LONGEST_FRAME]


@dataclass(frozen=True)
class Frame:
    """A driver's answer, in the instrument's own unit."""

    number: Decimal
    raw: str
    unit: str = ""
    """Empty if the frame names none."""
    stable: bool | None = None
    """None if the frame does not say."""
    kind: str = ""
    """`gross` or `net`, if the frame says."""


@dataclass(frozen=True, slots=True)
class Sample:
    """A checked value in SI."""

    value: float
    at: float
    """By `time.monotonic`. It puts samples in order, and never becomes a diversion time."""
    raw: str = ""
    serial: str | None = None
    stable: bool | None = None
    kind: str = ""
    digit: float = 0.0
    """The size of its last digit."""


@dataclass(frozen=True, slots=True)
class Fault:
    """An attempt to read that gave no value."""

    reason: str
    at: float
    message: str
    raw: str = ""
