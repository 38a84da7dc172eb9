"""Modbus TCP and RTU. Only functions 3 and 4 exist here, which read registers."""

import logging
import math
import struct
import time
from contextlib import suppress
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flowlab.capture.channel import Channel
from flowlab.capture.link import Link
from flowlab.capture.readings import LONGEST_FRAME, Frame, NoReading
from flowlab.units.balances import UNKNOWN

# Each fault is reported once, as `NoReading`. pymodbus would print it again at every poll.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)

Register = Annotated[int, Field(ge=0, le=65536)]
Bit = Annotated[int, Field(ge=0, le=15)]
Word = Annotated[int, Field(ge=0, le=65535)]

_FORMATS = {
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "int64": ">q",
    "uint64": ">Q",
    "float32": ">f",
    "float64": ">d",
}
_USUAL_ORDERS = {
    2: ("AB", "BA"),
    4: ("ABCD", "CDAB", "BADC", "DCBA"),
    8: (
        "ABCDEFGH",
        "GHEFCDAB",
        "BADCFEHG",
        "HGFEDCBA",
        "CDABGHEF",
        "EFGHABCD",
        "DCBAHGFE",
        "FEHGBADC",
    ),
}
_REFUSALS = {
    1: "it has no such function",
    2: "it has no such register",
    4: "it has a fault",
    6: "it is busy",
    10: "the gateway has no path to it",
    11: "it did not answer the gateway",
}


def byte_places(order: str, size: int) -> list[int]:
    """Return the rank of each byte as it arrives, where 0 is the most significant.

    Manuals write an order in letters or in digits: `CDAB` and `1-0-3-2` are the same.
    """
    if order[:1].isdecimal():
        places = [size - 1 - int(digit) for digit in order if digit.isdecimal()]
    else:
        places = [ord(letter) - ord("A") for letter in order.upper() if letter not in " -"]
    if sorted(places) != list(range(size)):
        raise ValueError(
            f"Give the `order` of the {size} bytes as the instrument's manual states it: "
            f"{', '.join(_USUAL_ORDERS[size])}. A is the most significant byte."
        )
    return places


def decode(data: bytes, type_name: str, order: str) -> Decimal:
    """Return the number in some registers. It may be NaN or infinite."""
    ordered = bytes(
        byte for _, byte in sorted(zip(byte_places(order, len(data)), data, strict=True))
    )
    [value] = struct.unpack(_FORMATS[type_name], ordered)
    if type_name == "float32" and math.isfinite(value):
        # The shortest decimal that gives these bits, so that 55.32 is not 55.31999969.
        for digits in range(1, 10):
            with suppress(OverflowError):
                if struct.pack(">f", float(text := f"{value:.{digits}g}")) == ordered:
                    return Decimal(text)
    return Decimal(str(value))


class Modbus(Channel):
    ADVICE = (
        "Compare `device`, `function`, `register` and `numbered_from` with the instrument's "
        "manual. Modbus TCP usually listens on port 502."
    )

    serial_port: str = "19200 8E1"
    device: Annotated[int, Field(ge=0, le=255)] = 1
    function: Literal[3, 4] = 3
    value_register: Register = Field(alias="register")
    numbered_from: Literal[0, 1]
    type: Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
    order: str = ""
    factor: float = 1.0
    bit: Bit | None = None
    status_register: Register | None = None
    status_mask: Word = 0xFFFF
    status_good: Word = 0
    moving_bit: Bit | None = None
    serial_register: Register | None = None
    serial_length: Annotated[int, Field(ge=1, le=64)] | None = None

    @model_validator(mode="after")
    def _check_registers(self) -> Self:
        byte_places(self._order, self._size)
        for register in (self.value_register, self.status_register, self.serial_register):
            if register is not None and not 0 <= register - self.numbered_from <= 0xFFFF:
                raise ValueError(
                    f"Numbered from {self.numbered_from}, there is no register {register}."
                )
            if register and register // 10_000 in (3, 4) and self.numbered_from:
                raise ValueError(
                    f"Register {register} may be a manual's way to write register "
                    f"{register % 10_000} with function {7 - register // 10_000}. If so, give "
                    f"that register and function. If not, give {register - 1} with "
                    "`numbered_from = 0`."
                )
        if self.protocol == "modbus-rtu" and not 1 <= self.device <= 247:
            raise ValueError("On a serial bus, `device` is from 1 to 247.")
        if not self.factor:
            raise ValueError("`factor` cannot be 0.")
        if self.bit is not None and (self.type != "uint16" or self.quantity != "gate"):
            raise ValueError("`bit` is for a gate, with the type uint16.")
        needs_status = self.model_fields_set & {"status_mask", "status_good", "moving_bit"}
        if needs_status and self.status_register is None:
            raise ValueError(f"`{min(needs_status)}` needs a `status_register`.")
        if self.serial_length and self.serial_register is None:
            raise ValueError("`serial_length` needs a `serial_register`.")
        if self.settles and self.type.startswith("float") and self.rest_band is None:
            raise ValueError("Add `rest_band`: by how much the value may vary while at rest.")
        return self

    @property
    def _size(self) -> int:
        return struct.calcsize(_FORMATS[self.type])

    @property
    def _order(self) -> str:
        return self.order or ("AB" if self._size == 2 else "")

    def read(self, link: Link) -> Frame:
        data, raw = self._registers(link, self.value_register, self._size // 2)
        stable = None
        # After the value, as a faulty meter may go on sending its last good one.
        if self.status_register is not None:
            word, status_raw = self._registers(link, self.status_register, 1)
            status, raw = int.from_bytes(word), f"{raw} / {status_raw}"
            moving = 0 if self.moving_bit is None else 1 << self.moving_bit
            if (status ^ self.status_good) & self.status_mask & ~moving:
                message = f"The instrument's status register reports a fault (0x{status:04X})."
                raise NoReading("device fault", raw, message)
            stable = not status & moving if moving else None
        number = decode(data, self.type, self._order)
        if not number.is_finite():
            raise NoReading("device fault", raw, "The instrument sends “not a number”.")
        if self.type == "float32" and self.quantity == "count" and number >= 2**24:
            raise NoReading("implausible", raw, "A float32 cannot hold so large a count exactly.")
        if self.bit is not None:
            number = Decimal(int(number) >> self.bit & 1)
        return Frame(number * Decimal(str(self.factor)).normalize(), raw, stable=stable)

    def serial_number(self, link: Link) -> str | None:
        """It is a text of `serial_length` characters, or else a whole number of 32 bits."""
        if self.serial_register is None:
            return None
        if self.serial_length is None:
            data, _ = self._registers(link, self.serial_register, 2)
            return str(decode(data, "uint32", self.order if self._size == 4 else "ABCD"))
        data, raw = self._registers(link, self.serial_register, (self.serial_length + 1) // 2)
        text = data[: self.serial_length].decode("latin-1").strip("\0 ")
        if not (text and text.isascii() and text.isprintable()):
            raise NoReading("no serial number", raw)
        return text

    def remarks(self, link: Link) -> list[str]:
        if self._size == 2:
            return []
        data, _ = self._registers(link, self.value_register, self._size // 2)
        orders = _USUAL_ORDERS[self._size]
        values = (f"{order} {float(decode(data, self.type, order)):.9g}" for order in orders)
        return [f"The registers in each order: {', '.join(values)}."]

    def _registers(self, link: Link, first: int, count: int) -> tuple[bytes, str]:
        """Return the bytes of some registers, and the whole answer in hexadecimal."""
        # pymodbus is slow to load, and `flowlab capture read` does not need it.
        from pymodbus.framer import FramerRTU, FramerSocket
        from pymodbus.pdu import DecodePDU, register_message

        framer = (FramerRTU if self.protocol == "modbus-rtu" else FramerSocket)(DecodePDU(False))
        question = {
            3: register_message.ReadHoldingRegistersRequest,
            4: register_message.ReadInputRegistersRequest,
        }[self.function]
        number = link.notes["transaction"] = framer.next_transaction_id(
            link.notes.get("transaction", 0)
        )
        request = question(
            address=first - self.numbered_from,
            count=count,
            dev_id=self.device,
            transaction_id=number,
        )
        if self.protocol == "modbus-rtu":
            # Frames on a serial bus are told apart by a silence of three and a half characters.
            time.sleep(max(0.002, 39 / int(self.serial_port.split()[0])))
        link.ask(framer.buildFrame(request))
        deadline, used = self.deadline(), 0
        while not used and len(link.buffer) < LONGEST_FRAME:
            if not link.more(deadline):
                raise NoReading(link.silence().reason, link.buffer.hex(" ").upper())
            used, device, answered, answer = framer.decode(bytes(link.buffer))
        raw = link.buffer.hex(" ").upper()
        del link.buffer[:used]
        if not answer:
            raise NoReading("transmission", raw)
        if (device, answered, answer[0] & 0x7F) != (self.device, number, self.function):
            raise NoReading(UNKNOWN, raw, "The answer belongs to another request.")
        if answer[0] & 0x80 and len(answer) == 2:
            why = _REFUSALS.get(answer[1], "see its manual")
            message = f"The instrument refused with Modbus exception {answer[1]}: {why}."
            raise NoReading("device fault", raw, message)
        if answer[:2] != bytes([self.function, 2 * count]) or len(answer) != 2 + 2 * count:
            raise NoReading(UNKNOWN, raw)
        return answer[2:], raw


DRIVERS = {"modbus-tcp": Modbus, "modbus-rtu": Modbus}
