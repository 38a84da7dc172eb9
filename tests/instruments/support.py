"""Instruments that say what a test tells them to, on a TCP port or a pseudo-terminal."""

import json
import os
import select
import socket
import threading
import time
import tty
from contextlib import closing, suppress
from pathlib import Path

from flowlab.capture.config import make_channel
from flowlab.capture.polling import Poller

HERE = Path(__file__).parent
FRAMES = [
    frame
    for file in (HERE.parent / "tables" / "balance-frames.json", HERE / "frames.json")
    for frame in json.loads(file.read_text("utf-8"))
]
KILOGRAMS = {"g": 0.001, "kg": 1.0, "lb": 0.45359237, "oz": 0.028349523125}
"""By the definition of the pound (1959)."""
HANG_UP = object()


class Scripted:
    """`answer(question)` gives bytes, or a list of bytes, pauses in seconds and `HANG_UP`.

    `greeting` is sent on connecting, and `stream` again and again.
    """

    def __init__(self, answer=b"", *, pty=False, greeting=b"", stream=b""):
        self.answer, self.greeting, self.stream = answer, greeting, stream
        self.heard, self.pty, self._stop = b"", pty, threading.Event()

    def __enter__(self):
        if self.pty:
            self._master, self._slave = os.openpty()
            tty.setraw(self._slave)
            self.address = os.ttyname(self._slave)
            self._thread = threading.Thread(target=self._talk, args=[self._master])
        else:
            self._listener = socket.create_server(("127.0.0.1", 0))
            self.address = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
            self._thread = threading.Thread(target=self._accept)
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._stop.set()
        self._thread.join()
        if self.pty:
            os.close(self._master)
            os.close(self._slave)
        else:
            self._listener.close()

    def _accept(self):
        while not self._stop.is_set():
            if select.select([self._listener], [], [], 0.02)[0]:
                with closing(self._listener.accept()[0]) as connection, suppress(OSError):
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._talk(connection.fileno())

    def _talk(self, descriptor):
        going = self._send(descriptor, self.greeting)
        while going and not self._stop.is_set():
            if select.select([descriptor], [], [], 0.02)[0]:
                if not (question := os.read(descriptor, 1000)):
                    return
                self.heard += question
                answer = self.answer(question) if callable(self.answer) else self.answer
                going = self._send(descriptor, answer)
            else:
                going = self._send(descriptor, self.stream)

    def _send(self, descriptor, parts):
        for part in parts if isinstance(parts, list) else [parts]:
            if part is HANG_UP:
                return False
            if isinstance(part, float):
                time.sleep(part)
            elif part:
                os.write(descriptor, part)
        return True


def channel(protocol, address="COM1", **settings):
    return make_channel("x", {"protocol": protocol, "address": address} | settings)


def polled(protocol, address, times=1, **settings):
    """Return what a new connection gives: one sample or fault, or a list of several."""
    own = channel(protocol, address, **{"ask_serial": False} | settings)
    with closing(Poller([own])) as poller:
        answers = [poller.poll(own) for _ in range(times)]
    return answers[0] if times == 1 else answers


def crc(frame):
    """Modbus's CRC-16, from its specification."""
    value = 0xFFFF
    for byte in frame:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return frame + value.to_bytes(2, "little")


def toledo(weight, status=0x30, point=0x2B, *, checksum=True):
    frame = bytes([2, point, status, 0x20]) + b"%06d000000\r" % weight
    return frame + bytes([-sum(frame) % 128]) if checksum else frame
