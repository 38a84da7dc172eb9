"""SCPI, plain lines and Modbus."""

import struct

import pytest

from flowlab.capture.drivers.modbus import decode
from flowlab.capture.polling import Converter
from flowlab.capture.readings import NoReading
from flowlab.errors import CommandError
from tests.instruments.support import FRAMES, Scripted, channel, crc, polled

TIMER = {"quantity": "time", "unit": "s"}
FLUKE = {"quantity": "temperature", "pattern": r"t: +(?P<value>\S+) (?P<unit>\w)"}
FLOW = {"quantity": "mass_flow", "unit": "kg/s", "type": "float32", "order": "3-2-1-0"}
SIEMENS = FLOW | {"register": 3001, "numbered_from": 1, "timeout_s": 0.4}


def frames(protocol):
    return [(each["frame"], each["meaning"]) for each in FRAMES if each["protocol"] == protocol]


def scpi(reading, errors=()):
    """`errors` join the error queue with each reading. One is there from before."""
    queue = [b'-113,"Undefined header"\n']

    def answer(question):
        if question == b"SYST:ERR?\n":
            return queue.pop(0) if queue else b'+0,"No error"\n'
        if question == b"*IDN?\n":
            return b"Keysight Technologies,53220A,MY50000001,02.05\n"
        queue.extend(errors)
        return reading

    return Scripted(answer)


def test_scpi_frames():
    (no_result, _), (two_seconds, meaning) = frames("scpi")
    with scpi(two_seconds.encode()) as counter:
        sample = polled("scpi", counter.address, ask_serial=True, **TIMER)
    assert (sample.value, sample.raw) == (meaning["value"], two_seconds)
    assert sample.serial == "MY50000001"
    assert set(counter.heard.split()) == {b"*IDN?", b"FETC?", b"SYST:ERR?"}
    for reading, errors, reason in [
        (no_result.encode(), (), "no result"),
        (b"+9.90000000E+037\n", (), "overload"),
        (b"-9.9E37\n", (), "underload"),
        (b"+2.0E+000\n", [b'-230,"Data stale"\n'], "device fault"),
        (b"+2.0E+000,+3.0E+000\n", (), "not understood"),
        (b"+2.0E+000 HZ\n", (), "unit"),
        (b"NAN\n", (), "not understood"),
        (b"-2.0E+000\n", (), "implausible"),
    ]:
        with scpi(reading, errors) as counter:
            assert polled("scpi", counter.address, **TIMER).reason == reason


@pytest.mark.parametrize(
    "query",
    [
        "T",
        "Z",
        "*RST",
        "*TST?",
        "CAL?",
        "OUTP ON",
        "READ?;*RST",
        "READ?\nT",
        "READ? 1\r\nZ",
        "READ",
    ],
)
def test_no_configuration_sends_anything_but_a_query_for_a_reading(query):
    for protocol, settings in (("scpi", TIMER), ("line", FLUKE)):
        with pytest.raises(CommandError, match="Flowlab only reads"):
            channel(protocol, query=query, **settings)
    assert channel("scpi", query="MEAS:TOT:TIM? 10,(@1)", quantity="count")


def test_a_line_with_a_pattern():
    [(frame, meaning)] = frames("fluke-readout")
    with Scripted(pty=True, stream=b"u: C\r\n" + frame.encode()) as thermometer:
        samples = polled("line", thermometer.address, 3, **FLUKE)
    assert [sample.value for sample in samples] == [meaning["value"]] * 3
    assert thermometer.heard == b""
    for line, reason in [(b"t: 109.87 O\r\n", "unit"), (b"t: OPEN C\r\n", "not understood")]:
        with Scripted(stream=line) as thermometer:
            assert polled("line", thermometer.address, timeout_s=0.4, **FLUKE).reason == reason


def test_a_line_may_tell_rest_and_have_a_decimal_comma():
    pattern = r"(?P<value>[^k]+)kg(?P<moving>\*)?"
    scale = channel("line", quantity="mass", unit="kg", pattern=pattern, decimal=",")
    resting, moving = scale.parse("-  12,50 kg\r\n"), scale.parse("1,5kg*\r\n")
    assert (resting.number, resting.stable, moving.number, moving.stable) == (
        -12.5,
        True,
        1.5,
        False,
    )
    for line in ("1.234 kg", "1.234,5 kg", "1 2 kg"):
        with pytest.raises(NoReading):
            scale.parse(line)


def test_a_value_that_stands_still_for_too_long_or_is_out_of_range_is_no_number():
    thermometer = channel("line", stale_after_s=5, lowest=0, highest=90, **FLUKE)
    converter, frame = Converter(thermometer), thermometer.parse("t: 68.0 F")
    assert [converter.sample(frame, at).value for at in (0, 4)] == [20.0, 20.0]
    with pytest.raises(NoReading, match="has not changed for more than 5 s"):
        converter.sample(frame, 6)
    with pytest.raises(NoReading, match="outside the channel's range"):
        converter.sample(thermometer.parse("t: 850 F"), 7)
    assert converter.sample(thermometer.parse("t: 69.8 F"), 8).value == 21.0


@pytest.mark.parametrize("pty", [False, True], ids=["TCP", "serial"])
def test_the_modbus_rtu_frames_of_a_manual(pty):
    (good, meaning), (bad_crc, _) = frames("modbus-rtu (hex)")
    answer = bytes.fromhex(good)
    with Scripted([answer[:3], 0.03, answer[3:]], pty=pty) as meter:
        sample = polled("modbus-rtu", meter.address, **SIEMENS)
    assert meter.heard == bytes.fromhex(meaning["request"])
    assert (sample.value, sample.raw) == (pytest.approx(meaning["value"], abs=5e-6), good)
    for answer, reason in [
        (bytes.fromhex(bad_crc), "transmission"),
        (bytes.fromhex(good)[:6], "half frame"),
        (crc(bytes.fromhex("01 83 02")), "device fault"),
        (crc(bytes.fromhex("02 03 04 40 C3 52 93")), "not understood"),
        (crc(bytes.fromhex("01 04 04 40 C3 52 93")), "not understood"),
        (crc(bytes.fromhex("01 03 02 40 C3")), "not understood"),
        (crc(bytes.fromhex("01 03 04 7F C0 00 00")), "device fault"),
    ]:
        with Scripted(answer, pty=pty) as meter:
            assert polled("modbus-rtu", meter.address, **SIEMENS).reason == reason


def test_every_order_of_the_bytes():
    high_first, low_first, (nan, _) = frames("modbus-registers (hex)")
    for registers, meaning in (high_first, low_first):
        assert float(decode(bytes.fromhex(registers), "float32", meaning["order"])) == 55.32
    assert decode(bytes.fromhex(nan), "float32", "CDAB").is_nan()
    for order, data in {"BADC": "5D42AE47", "DCBA": "AE475D42", "CDAB": "47AE425D"}.items():
        assert float(decode(bytes.fromhex(data), "float32", order)) == 55.32
    # The double nearest to pi is 400921FB54442D18.
    for order, data in {
        "ABCDEFGH": "400921FB54442D18",
        "GHEFCDAB": "2D18544421FB4009",
        "1-0-3-2-5-4-7-6": "2D18544421FB4009",
        "BADCFEHG": "0940FB214454182D",
        "CDABGHEF": "21FB40092D185444",
        "HGFEDCBA": "182D4454FB210940",
    }.items():
        assert float(decode(bytes.fromhex(data), "float64", order)) == 3.141592653589793
    assert decode(bytes.fromhex("FFFEFFFF"), "int32", "CDAB") == -2
    assert decode(bytes.fromhex("0100"), "uint16", "BA") == 1


def modbus_tcp(registers, shift=0):
    def answer(question):
        number, _, _, device, function, first, count = struct.unpack(">HHHBBHH", question)
        body = bytes([device, function, 2 * count]) + bytes.fromhex(registers[first])
        return struct.pack(">HHH", number + shift, 0, len(body)) + body

    return Scripted(answer)


def test_the_status_register_overrules_a_last_good_value():
    registers = {0: "0001E240", 9: "0001", 20: b"AB-12\0".hex()}
    scale = {"quantity": "mass", "unit": "kg", "instrument": "W", "type": "int32", "order": "ABCD"}
    scale |= {"function": 4, "register": 0, "numbered_from": 0, "factor": 0.01, "ask_serial": True}
    scale |= {"status_register": 9, "status_good": 1, "status_mask": 0xFF, "moving_bit": 2}
    scale |= {"serial_register": 20, "serial_length": 6}
    with modbus_tcp(registers) as terminal:
        for status, stable in (("0001", True), ("8005", False)):
            registers[9] = status
            sample = polled("modbus-tcp", terminal.address, **scale)
            assert (sample.value, sample.digit) == (1234.56, 0.01)
            assert (sample.stable, sample.serial) == (stable, "AB-12")
        for registers[9] in ("0000", "0009"):
            assert polled("modbus-tcp", terminal.address, **scale).reason == "device fault"
    assert set(terminal.heard[7::12]) == {4}


def test_a_gate_is_one_bit_and_may_be_inverted():
    gate = {"quantity": "gate", "type": "uint16", "register": 0, "numbered_from": 0}
    with modbus_tcp({0: "0004"}) as controller:
        assert polled("modbus-tcp", controller.address, bit=2, **gate).value == 1
        assert polled("modbus-tcp", controller.address, bit=2, inverted=True, **gate).value == 0
        assert (
            polled("modbus-tcp", controller.address, **gate).message == "A gate is 0 or 1, not 4."
        )


def test_an_answer_to_another_question_or_an_inexact_count_is_refused():
    count = {"quantity": "count", "type": "float32", "order": "ABCD", "numbered_from": 0}
    with modbus_tcp({0: "4B7FFFFF", 2: "4B800000"}) as counter:
        assert polled("modbus-tcp", counter.address, register=0, **count).value == 2**24 - 1
        assert polled("modbus-tcp", counter.address, register=2, **count).reason == "implausible"
    with modbus_tcp({0: "3F800000"}, shift=1) as counter:
        assert polled("modbus-tcp", counter.address, register=0, **count).reason == "not understood"


def test_the_serial_number_is_asked_again_after_a_fault_as_a_gateway_stays_connected():
    serials, errors = iter([b"A1", b"B2"]), iter([b"0", b"0", b"-240", b"0", b"0"])

    def answer(question):
        if b"IDN" in question:
            return b"Maker,Model," + next(serials) + b",1\n"
        return (next(errors) if b"ERR" in question else b"20.0") + b"\n"

    with Scripted(answer) as instrument:
        first, fault, second = polled("scpi", instrument.address, 3, ask_serial=True, **TIMER)
    assert (first.serial, fault.reason, second.serial) == ("A1", "device fault", "B2")
