"""Every driver, fed with cut and damaged frames through its real reading loop."""

import math
import struct
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowlab.capture import channel as channel_module
from flowlab.capture import link
from flowlab.capture.drivers import drivers, modbus
from flowlab.capture.drivers import toledo as toledo_module
from flowlab.capture.polling import Poller
from flowlab.capture.readings import Fault
from tests.instruments.support import channel, crc, toledo

REGISTER = {
    "quantity": "count",
    "type": "uint32",
    "order": "ABCD",
    "register": 0,
    "numbered_from": 0,
}
FLUKE = {"quantity": "temperature", "unit": "C", "pattern": r"t: (?P<value>\S+) (?P<unit>\w)"}
KG = {"unit": "kg"}
DIALECTS = {
    "mt-sics": (KG, lambda n: b"S S %10.1f kg\r\n" % (n / 10)),
    "kcp": (KG, lambda n: b"S D %10.1f kg\r\n" % (n / 10)),
    "sbi": (KG, lambda n: b"+ %8.1f kg \r\n" % (n / 10)),
    "and": (KG, lambda n: b"ST,%+09.1f kg\r\n" % (n / 10)),
    "ohaus": (KG, lambda n: b"%12.1f kg   \r\n" % (n / 10)),
    "kern-print": (KG, lambda n: b"%12.1f kg \r\n" % (n / 10)),
    "toledo-continuous": (KG, toledo),
    "line": (FLUKE, lambda n: b"t: %.1f C\r\n" % (n / 10)),
    "scpi": (
        {"quantity": "time", "unit": "s", "ask_errors": False},
        lambda n: b"%+.8E\n" % (n / 10),
    ),
    "modbus-rtu": (REGISTER | {"factor": 0.1}, lambda n: crc(struct.pack(">BBBI", 1, 3, 4, n))),
    "modbus-tcp": (
        REGISTER | {"factor": 0.1},
        lambda n: struct.pack(">HHHBBBI", 1, 0, 7, 1, 3, 4, n),
    ),
}
UNASKED = ("kern-print", "toledo-continuous", "line")
NUMBERS = st.integers(0, 999_999)


class Wire:
    """A port with a clock of its own, so that waiting costs nothing. Bytes come one by one."""

    in_waiting = 0

    def __init__(self):
        self.now = 0.0

    def load(self, early, data, *, unasked):
        self.early, self.data, self.asked = bytearray(early), bytearray(data), False
        self.unasked_from = self.now + 0.3 if unasked else math.inf
        self.early_from = self.now + 0.05

    def read(self, size):
        due = self.data if self.asked or self.now > self.unasked_from else bytearray()
        source = (self.early if self.now > self.early_from else None) or due
        self.now += 0.008 if source else 0.02
        return bytes([source.pop(0)]) if source else b""

    def write(self, question):
        self.asked = True

    def close(self):
        pass


@pytest.fixture(scope="module")
def answer_to():
    wire = Wire()
    clock = SimpleNamespace(monotonic=lambda: wire.now, sleep=lambda seconds: None)

    def read(protocol, data, early=b"", **own):
        if protocol in ("kern-print", "line") and not early:
            data = b"\r\n" + data
        wire.load(early, data, unasked=protocol in UNASKED)
        own = channel(protocol, ask_serial=False, **DIALECTS[protocol][0] | own)
        return Poller([own]).poll(own)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(link.serial, "serial_for_url", lambda *arguments, **options: wire)
        for module in (link, channel_module, toledo_module, modbus):
            patch.setattr(module, "time", clock)
        yield read


def test_every_driver_is_tried():
    assert set(DIALECTS) == set(drivers())


@pytest.mark.parametrize("protocol", DIALECTS)
@settings(max_examples=8)
@given(number=NUMBERS)
def test_a_frame_that_is_cut_anywhere_is_no_other_number(answer_to, protocol, number):
    frame = DIALECTS[protocol][1](number)
    assert answer_to(protocol, frame).value == number / 10
    whole = (
        len(frame.rstrip(b"\r\n")) + 1
        if protocol not in ("toledo-continuous", "modbus-rtu", "modbus-tcp")
        else len(frame)
    )
    for end in range(len(frame)):
        answer = answer_to(protocol, frame[:end])
        # Only the LF after a CR, or Toledo's optional checksum, may be missing.
        may_lack = end >= whole or (protocol == "toledo-continuous" and end == 17)
        assert isinstance(answer, Fault) or (may_lack and answer.value == number / 10)


@pytest.mark.parametrize("protocol", [name for name in DIALECTS if "modbus" not in name])
@settings(max_examples=8)
@given(old=NUMBERS, new=NUMBERS)
def test_the_tail_of_an_earlier_frame_is_never_the_reading(answer_to, protocol, old, new):
    build = DIALECTS[protocol][1]
    for start in range(1, len(build(old))):
        assert answer_to(protocol, build(new), early=build(old)[start:]).value == new / 10


@pytest.mark.parametrize(
    "protocol", ["sbi", "and", "toledo-continuous", "modbus-rtu", "modbus-tcp"]
)
@settings(max_examples=8)
@given(number=NUMBERS)
def test_a_fixed_layout_shows_a_lost_byte(answer_to, protocol, number):
    frame = DIALECTS[protocol][1](number)
    for place in range(len(frame)):
        answer = answer_to(protocol, frame[:place] + frame[place + 1 :])
        assert isinstance(answer, Fault) or answer.value == number / 10


@pytest.mark.parametrize("protocol", ["toledo-continuous", "modbus-rtu"])
@settings(max_examples=100)
@given(number=NUMBERS, place=st.integers(0, 17), bit=st.integers(0, 7))
def test_a_checksum_shows_a_changed_bit(answer_to, protocol, number, place, bit):
    frame = bytearray(DIALECTS[protocol][1](number))
    frame[place % len(frame)] ^= 1 << bit
    answer = answer_to(protocol, bytes(frame))
    assert isinstance(answer, Fault) or answer.value == number / 10


@pytest.mark.parametrize("protocol", DIALECTS)
@settings(max_examples=40)
@given(
    number=NUMBERS, place=st.integers(0, 20), noise=st.binary(max_size=30), lost=st.integers(0, 20)
)
def test_any_noise_gives_a_fault_or_a_finite_value(answer_to, protocol, number, place, noise, lost):
    frame = DIALECTS[protocol][1](number)
    answer = answer_to(protocol, frame[:place] + noise + frame[place + lost :])
    assert answer.message if isinstance(answer, Fault) else math.isfinite(answer.value)


@pytest.mark.parametrize(
    "protocol", ["mt-sics", "sbi", "and", "ohaus", "kern-print", "line", "scpi"]
)
@settings(max_examples=40)
@given(number=NUMBERS, which=st.integers(0, 8), byte=st.sampled_from(b"\0\x7f\xb2\xb9\xff#*/:x_"))
def test_a_digit_that_became_another_character_is_no_number(
    answer_to, protocol, number, which, byte
):
    frame = bytearray(DIALECTS[protocol][1](number))
    digits = [place for place, each in enumerate(frame) if chr(each).isdigit()]
    frame[digits[which % len(digits)]] = byte
    assert isinstance(answer_to(protocol, bytes(frame)), Fault)
