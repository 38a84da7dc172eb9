"""Simulated instruments on TCP ports of this computer.

They build their frames from the manuals' layouts, and share no code with the drivers.
"""

import socket
import socketserver
import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO, Self

FAULTS = ("unplugged", "silent", "late", "half frame", "error code", "overload", "other serial")
"""What `Instrument.fault` may be. A scale also knows `unit`."""


class Instrument:
    LATE_S = 1.0

    def __init__(self, serial: str):
        self._serial, self._fault = serial, ""
        self.questions: set[bytes] = set()
        """All that it was asked, to show that nothing else is sent."""
        self._connections: set[socket.socket] = set()

    @property
    def fault(self) -> str:
        return self._fault

    @fault.setter
    def fault(self, fault: str) -> None:
        # An instrument cannot be exchanged without pulling its cable.
        unplug = {"unplugged", "other serial"} & {fault, self._fault}
        self._fault = fault
        if unplug:
            self._disconnect()

    @property
    def serial(self) -> str:
        return "SIM-OTHER" if self.fault == "other serial" else self._serial

    @property
    def address(self) -> str:
        return f"socket://127.0.0.1:{self._server.server_address[1]}"

    def start(self) -> Self:
        instrument = self

        class Handler(socketserver.BaseRequestHandler):
            def handle(self) -> None:
                instrument._serve(self.request)

        self._server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
        self._server.daemon_threads = True
        threading.Thread(target=self._server.serve_forever, args=[0.1], daemon=True).start()
        return self

    def stop(self) -> None:
        self._server.shutdown()
        self._server.server_close()
        self._disconnect()

    def _disconnect(self) -> None:
        for connection in list(self._connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _serve(self, connection: socket.socket) -> None:
        self._connections.add(connection)
        with suppress(OSError), connection.makefile("rb") as stream:
            while self.fault != "unplugged" and (question := self.next_question(stream)):
                fault, answer = self.fault, self.answer(question)
                if fault == "late":
                    time.sleep(self.LATE_S)
                if fault != "silent":
                    connection.sendall(
                        answer[: len(answer) // 2] if fault == "half frame" else answer
                    )
        self._connections.discard(connection)

    def next_question(self, stream: BinaryIO) -> bytes:
        question = stream.readline()
        self.questions.add(question)
        return question

    def answer(self, question: bytes) -> bytes:
        raise NotImplementedError


class SicsScale(Instrument):
    """`weigh` gives kilograms, and whether the scale is at rest."""

    def __init__(self, serial: str, weigh: Callable[[], tuple[float, bool]]):
        super().__init__(serial)
        self.weigh = weigh

    def answer(self, question: bytes) -> bytes:
        mass, stable = self.weigh()
        value, unit = (mass / 0.45359237, "lb") if self.fault == "unit" else (mass, "kg")
        weight = f"S {'S' if stable else 'D'} {value:10.2f} {unit}"
        weight = {"overload": "S +", "error code": "S S  Error 10b"}.get(self.fault, weight)
        answers = {b"SI": weight, b"I4": f'I4 A "{self.serial}"'}
        return f"{answers.get(question.strip(), 'ES')}\r\n".encode()


class ScpiMeter(Instrument):
    def __init__(self, serial: str, measure: Callable[[], float]):
        super().__init__(serial)
        self.measure, self._errors = measure, list[str]()

    def answer(self, question: bytes) -> bytes:
        if question == b"*IDN?\n":
            return f"Simulated,Meter,{self.serial},1.0\n".encode()
        if question == b"SYST:ERR?\n":
            return f"{self._errors.pop() if self._errors else '+0,No error'}\n".encode()
        if question not in (b"READ?\n", b"FETC?\n"):
            self._errors = ['-113,"Undefined header"']
            return b""
        value = 9.9e37 if self.fault == "overload" else self.measure()
        if self.fault == "error code":
            # Only the error queue tells that this plausible number is no reading.
            value, self._errors = 12.345, ['-230,"Data corrupt or stale"']
        return f"{value:+.8E}\n".encode()


class ModbusDevice(Instrument):
    """Modbus TCP. `registers` gives the bytes from register 0 on.

    The status is in register 100, and the serial number in the 12 characters from register 200.
    """

    STATUS, SERIAL = 100, 200

    def __init__(self, serial: str, registers: Callable[[], bytes]):
        super().__init__(serial)
        self.registers, self._last_good = registers, b""

    def next_question(self, stream: BinaryIO) -> bytes:
        question = stream.read(12)
        self.questions.add(question[7:])
        return question if len(question) == 12 else b""

    def answer(self, question: bytes) -> bytes:
        number, _, _, device, function, first, count = struct.unpack(">HHHBBHH", question)
        # Like many flowmeters, a faulty one goes on sending its last good values.
        faulty = self.fault in ("error code", "overload")
        if not (faulty and self._last_good):
            self._last_good = self.registers()
        blocks = {self.STATUS: bytes([0, faulty]), self.SERIAL: self.serial.encode().ljust(12)}
        data = blocks.get(first, self._last_good[2 * first :])[: 2 * count]
        if function not in (3, 4) or len(data) < 2 * count:
            body = bytes([function | 0x80, 2 if function in (3, 4) else 1])
        else:
            body = bytes([function, len(data)]) + data
        return struct.pack(">HHHB", number, 0, len(body) + 1, device) + body
