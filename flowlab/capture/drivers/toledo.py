"""Toledo's continuous output, which weighing terminals send without being asked."""

import re
import time

from flowlab.capture.balance import Balance
from flowlab.capture.link import Link
from flowlab.capture.readings import Frame, NoReading
from flowlab.units.balances import UNKNOWN

_STX = b"\x02"
_FRAME = re.compile(rb"\x02[^\x02\r]{15}\r")
_LENGTH = 17


class ToledoContinuous(Balance):
    ADVICE = "Set the terminal's port to continuous output, in the standard format."

    def read(self, link: Link) -> Frame:
        """Return the next sound frame. A stream repeats itself, so a damaged one is passed over."""
        link.discard()
        deadline, damaged = self.deadline(), None
        while True:
            if found := _FRAME.search(bytes(link.buffer)):
                del link.buffer[: found.end()]
                raw = (found[0] + self._checksum(link)).decode("latin-1")
                try:
                    if len(raw) == _LENGTH and link.notes.get("checksum"):
                        raise NoReading("half frame", raw)
                    frame = self.parse(raw)
                except NoReading as fault:
                    if fault.reason not in (UNKNOWN, "transmission", "half frame"):
                        raise
                    damaged = fault
                else:
                    link.notes["checksum"] = len(raw) > _LENGTH
                    return frame
            elif not link.more(deadline):
                if len(link.buffer) > 2 * _LENGTH:
                    raise NoReading(UNKNOWN, link.buffer[: 2 * _LENGTH].decode("latin-1"))
                raise damaged or link.silence()

    def parse(self, raw: str) -> Frame:
        return self.weight(raw, raw)

    def _checksum(self, link: Link) -> bytes:
        """Take the checksum from the input, if this terminal sends one."""
        deadline = time.monotonic() + (0.25 if link.notes.get("checksum", True) else 0.01)
        if not link.buffer:
            link.more(deadline)
        if link.buffer[:1] == _STX and not link.notes.get("checksum"):
            # It begins the next frame if a status byte follows. Otherwise it is a checksum of 2.
            if len(link.buffer) == 1:
                link.more(self.deadline())
            if link.buffer[1:2] not in (_STX, b""):
                return b""
        return bytes(link.buffer[:1])


DRIVERS = {"toledo-continuous": ToledoContinuous}
