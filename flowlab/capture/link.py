"""A serial port or TCP connection to an instrument."""

import os
import re
import time
from contextlib import suppress
from urllib.parse import urlsplit

import serial

from flowlab.capture.readings import LONGEST_FRAME, NoReading
from flowlab.units.balances import UNKNOWN

_PORT_SETTINGS = re.compile(r"([1-9]\d{1,6}) +([78])([NEOMS])([12])")
_LINE = re.compile(rb"[\r\n]*([^\r\n]+(?:\r\n?|\n))")
_SLICE_S = 0.02
_QUIET_S = 0.1
"""A pause that is longer than any between two characters of a line."""
_FRESH_S = 0.5
_FLOOD_BYTES = 65536


def check_address(address: str) -> str:
    if address.strip() and "://" not in address and address.isprintable():
        if re.fullmatch(r"[\w.-]+:\d+", address):
            raise ValueError(f"Write a network address as socket://{address}")
        return address
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.scheme == "socket" and parts.hostname and parts.port and not parts.query:
            return address
    raise ValueError(
        f"“{address}” is not an address. Write a serial port, such as COM3 or /dev/ttyUSB0, "
        "or socket://HOST:PORT."
    )


def port_settings(text: str) -> tuple[int, int, str, int]:
    """Return the baud rate, data bits, parity and stop bits in a text such as `2400 7E1`."""
    found = _PORT_SETTINGS.fullmatch(text.strip().upper())
    if not found:
        raise ValueError(
            f"“{text}” is not a serial port's setting. Write the baud rate, then the data bits, "
            "parity and stop bits, such as 9600 8N1 or 2400 7E1."
        )
    return int(found[1]), int(found[2]), found[3], int(found[4])


class Link:
    """Every failure of the connection is raised as `NoReading`."""

    def __init__(self, address: str, settings: str):
        baud, bits, parity, stop = port_settings(settings)
        if os.name == "posix" and os.path.realpath(address).startswith("/dev/pts/"):
            # A virtual port has no parity, and Linux refuses to set one a second time.
            bits, parity = 8, "N"
        try:
            self._port = serial.serial_for_url(
                address, baud, bits, parity, stop, timeout=_SLICE_S, write_timeout=2, exclusive=True
            )
        # pyserial also lets through errors of `termios`, which Windows does not have.
        except Exception as error:
            cause = getattr(error.__context__, "strerror", None) or error.__context__ or error
            if isinstance(error.__context__, BlockingIOError):
                cause = "another program is using it"
            message = f"{address} could not be opened ({cause})."
            raise NoReading("no connection", message=message) from error
        self.buffer = bytearray()
        self.notes: dict[str, int] = {}
        """What a driver remembers for as long as this connection lasts."""
        self._lost, self._listened_at = False, -_FRESH_S
        # What arrives now is old, or is the end of a line that began before the port was open.
        until = time.monotonic() + _QUIET_S
        while not self._lost and time.monotonic() < until:
            self._receive()

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _receive(self, *, wait: bool = True) -> bool:
        """Add what has arrived to the buffer, and tell whether anything had."""
        before = len(self.buffer)
        try:
            if wait:
                self.buffer += self._port.read(1)
            while len(self.buffer) - before < _FLOOD_BYTES and (size := self._port.in_waiting):
                self.buffer += self._port.read(size)
        except OSError:
            # An answer that arrived whole before the connection ended still counts.
            self._lost = True
        return len(self.buffer) > before

    def more(self, deadline: float) -> bool:
        """Wait for more bytes, and tell whether any came in time."""
        while not self._lost and time.monotonic() < deadline:
            if self._receive():
                return True
        return False

    def silence(self) -> NoReading:
        """Return the reason why no whole answer came."""
        if part := self.buffer.strip(b"\r\n"):
            return NoReading("half frame", part.decode("latin-1"))
        return NoReading("disconnected" if self._lost else "time-out")

    def discard(self) -> None:
        self._receive(wait=False)
        self.buffer.clear()

    def ask(self, question: bytes) -> None:
        """Send a question once the input is empty, so that nothing old passes as its answer."""
        self._receive(wait=False)
        give_up = time.monotonic() + 1
        # An instrument that prints unasked may be in the middle of a line.
        while self.buffer[-1:] not in b"\r\n" and time.monotonic() < give_up:
            if not self.more(time.monotonic() + _QUIET_S):
                break
        self.buffer.clear()
        try:
            self._port.write(question)
        except OSError as error:
            raise NoReading("disconnected") from error

    def listen(self, timeout_s: float) -> None:
        """Go to the newest line of an instrument that prints unasked."""
        self._receive(wait=False)
        if time.monotonic() - self._listened_at < _FRESH_S:
            if lines := list(_LINE.finditer(bytes(self.buffer))):
                del self.buffer[: lines[-1].start()]
            return
        # Whole lines have waited too long, and the first line may have lost its beginning.
        deadline = time.monotonic() + timeout_s
        while (end := max(self.buffer.rfind(b"\r"), self.buffer.rfind(b"\n"))) < 0:
            if not self.more(deadline):
                raise self.silence()
        del self.buffer[: end + 1]

    def line(self, deadline: float) -> str:
        """Return the next whole line with its ending, which is CR, LF or both."""
        while not (found := _LINE.match(bytes(self.buffer))):
            if len(self.buffer) > LONGEST_FRAME:
                raise NoReading(UNKNOWN, self.buffer.decode("latin-1"))
            if not self.more(deadline):
                raise self.silence()
        if found.end() == len(self.buffer) and found[1].endswith(b"\r") and self._receive():
            found = _LINE.match(bytes(self.buffer)) or found
        del self.buffer[: found.end()]
        self._listened_at = time.monotonic()
        if len(found[1]) > LONGEST_FRAME:
            raise NoReading(UNKNOWN, found[1].decode("latin-1"))
        return found[1].decode("latin-1")
