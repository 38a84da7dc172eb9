"""What the drivers of balances share. The lines themselves are parsed by `units.balances`."""

import re
from decimal import Decimal
from typing import ClassVar, Literal

from flowlab.capture.channel import Channel
from flowlab.capture.link import Link
from flowlab.capture.readings import Frame, NoReading
from flowlab.units.balances import PARSERS, UNKNOWN, NoWeight

_ACKNOWLEDGEMENT = "\x06"


class Balance(Channel):
    NAMES_ITS_UNIT = True
    QUESTION: ClassVar[bytes] = b""
    """It asks for one immediate reading. A balance that prints unasked has none."""
    SERIAL_QUESTION: ClassVar[bytes] = b""
    SERIAL_ANSWER: ClassVar[str] = ""
    """A pattern whose group is the serial number."""
    LAYOUT: ClassVar[str] = ".*"
    """A pattern for a whole line with a weight, which a line that has lost characters fails."""
    UNASKED: ClassVar[str] = ""
    """A pattern for lines that may come before the answer, and are passed over."""
    T_IS_TONNE: ClassVar[bool] = True

    quantity: Literal["mass"] = "mass"

    @property
    def is_scale(self) -> bool:
        return True

    def read(self, link: Link) -> Frame:
        if self.QUESTION:
            link.ask(self.QUESTION)
        else:
            link.listen(self.timeout_s)
        deadline, passed_over = self.deadline(), None
        while True:
            try:
                return self.parse(link.line(deadline))
            except NoReading as fault:
                if fault.reason == "time-out" and passed_over:
                    raise passed_over from None
                if fault.reason != "not a reading":
                    raise
                passed_over = fault

    def parse(self, raw: str) -> Frame:
        line = raw.lstrip(_ACKNOWLEDGEMENT).rstrip("\r\n")
        if re.fullmatch(self.UNASKED, line.strip(" ")) or not line.strip(" "):
            raise NoReading("not a reading", raw)
        frame = self.weight(line, raw)
        if not re.fullmatch(self.LAYOUT, line):
            raise NoReading(UNKNOWN, raw)
        return frame

    def weight(self, line: str, raw: str) -> Frame:
        try:
            weight = PARSERS[self.protocol](line)
        except NoWeight as error:
            raise NoReading(error.reason, raw) from error
        if weight.kind in ("tare", "total"):
            raise NoReading(
                "not a reading", raw, f"The scale sent its {weight.kind}, not a reading."
            )
        if weight.unit.casefold() == "t" and not (self.T_IS_TONNE or self.unit == "t"):
            message = (
                "On scales from this maker, “t” may be a tael or a tola. If it means tonne, set "
                "that as the channel's unit."
            )
            raise NoReading("unit", raw, message)
        number = Decimal(weight.number.replace(",", "."))
        return Frame(number, raw, weight.unit, weight.stable, weight.kind)

    def serial_number(self, link: Link) -> str | None:
        if not self.SERIAL_QUESTION:
            return None
        link.ask(self.SERIAL_QUESTION)
        deadline, raw = self.deadline(), ""
        while True:
            try:
                raw = link.line(deadline)
            except NoReading as fault:
                if raw:
                    raise NoReading("no serial number", raw) from fault
                raise
            # A balance may print weights meanwhile.
            if found := re.fullmatch(self.SERIAL_ANSWER, raw.strip(f"{_ACKNOWLEDGEMENT} \r\n")):
                return found[1]
