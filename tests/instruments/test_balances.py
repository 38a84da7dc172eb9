"""The balances' drivers and `flowlab capture read`, over TCP and pseudo-terminals."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from flowlab import cli
from flowlab.capture.link import Link
from flowlab.capture.readings import Fault, Sample
from tests.instruments.support import FRAMES, HANG_UP, KILOGRAMS, Scripted, polled, toledo
from tests.support import ROOT
from tests.system.server import free_port

QUESTIONS = {
    "mt-sics": b"SI\r\n",
    "kcp": b"SI\r\n",
    "sbi": b"\x1bP\r\n",
    "and": b"Q\r\n",
    "ohaus": b"IP\r\n",
    "kern-print": b"",
    "toledo-continuous": b"",
}
BALANCES = [frame for frame in FRAMES if frame["protocol"] in QUESTIONS]


def read(capsys, *arguments):
    status = cli.main(["capture", "read", *arguments])
    return status, json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("pty", [False, True], ids=["TCP", "serial"])
def test_every_frame_means_what_its_source_says_and_nothing_else_is_sent(pty):
    def tried(frame):
        protocol, data = frame["protocol"], frame["frame"].encode("latin-1")
        script = {"answer": data} if QUESTIONS[protocol] else {"stream": data}
        with Scripted(pty=pty, **script) as balance:
            return polled(protocol, balance.address, timeout_s=1.5), balance.heard

    with ThreadPoolExecutor(len(BALANCES)) as pool:
        results = list(pool.map(tried, BALANCES))
    assert len(results) > 50
    for frame, (answer, heard) in zip(BALANCES, results, strict=True):
        meaning = frame["meaning"]
        assert heard == QUESTIONS[frame["protocol"]], frame
        assert answer.raw == frame["frame"], frame
        if meaning.get("unit") in KILOGRAMS and "value" in meaning:
            assert answer.value == pytest.approx(meaning["value"] * KILOGRAMS[meaning["unit"]])
            assert answer.stable is meaning["stable"], frame
        else:
            assert isinstance(answer, Fault), frame
            assert meaning.get("error", answer.reason).startswith(answer.reason), frame


def test_the_command_needs_no_lab_and_nothing_that_windows_lacks(tmp_path):
    """pyserial has its own module for Windows, so it is loaded before the others are hidden."""
    script = """
import sys, serial, serial.tools.list_ports, getpass
for name in ("fcntl", "termios", "pwd", "grp", "resource", "pty", "weasyprint", "numpy.random"):
    sys.modules[name] = None
from flowlab import cli
from flowlab.capture import check, station
status = cli.main(sys.argv[1:])
from django.apps import apps
from django.conf import settings
assert not apps.ready and not settings.configured
sys.exit(status)
"""
    with Scripted(b"S D     12.345 kg\r\n") as balance:
        command = [sys.executable, "-c", script, "capture", "read", "mt-sics", balance.address]
        done = subprocess.run(
            command, cwd=tmp_path, env={"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
        )
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == {
        "mass_kg": 12.345,
        "stable": False,
        "raw": "S D     12.345 kg\r\n",
    }
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("protocol", "answer", "said"),
    [
        ("mt-sics", b"", "did not answer"),
        ("mt-sics", b"S S     100.0", "Only a part"),
        ("mt-sics", [b"S S     100.00 k", HANG_UP], "Only a part"),
        ("mt-sics", [HANG_UP], "connection was lost"),
        ("mt-sics", b"S S     100.00 ct\r\n", "“ct” is not a unit of mass"),
        ("mt-sics", b"\xd3 \xd3     100.00 g\r\n", "does not fit"),
        ("mt-sics", b"1" * 5000, "does not fit"),
        ("and", b"OL,+999999.9  g\r\n", "overload"),
        ("and", b"ST,+01.5492  g\r\n", "does not fit"),
        ("and", b"ST,+011.5492  t\r\n", "tael or a tola"),
        ("sbi", b"55.7 g  \r\n", "does not fit"),
        ("sbi", b"-   1.4974    \r\n", "moving, so it sent no unit"),
        ("sbi", b"T     +   123.56 g  \r\n", "sent its tare"),
        ("ohaus", b"2.73 g     \r\n", "does not fit"),
        ("ohaus", b"     250.0      G\r\n", "does not fit"),
        ("ohaus", b"     250.0 g     TOTAL\r\n", "sent its total"),
    ],
)
def test_a_bad_answer_is_an_error(capsys, protocol, answer, said):
    with Scripted(answer) as balance:
        status, printed = read(capsys, protocol, balance.address, "--timeout", "0.4")
    assert (status, list(printed)) == (1, ["error"])
    assert said in printed["error"]


def test_a_wrong_protocol_address_or_option_is_an_error(capsys, tmp_path):
    for arguments, said in [
        (["scpi", "COM1"], "must be one of and, kcp"),
        (["sbi", f"socket://127.0.0.1:{free_port()}"], "Connection refused"),
        (["sbi", str(tmp_path / "ttyUSB9")], "No such file"),
        (["sbi", "socket://127.0.0.1"], "is not an address"),
        (["sbi", "127.0.0.1:4001"], "socket://127.0.0.1:4001"),
        (["sbi", "loop://"], "is not an address"),
        (["sbi", "COM1", "--serial-port", "9600"], "such as 9600 8N1"),
        (["sbi", "COM1", "--unit", "ton"], "two meanings"),
    ]:
        status, printed = read(capsys, *arguments)
        assert status == 1
        assert said in printed["error"]


def test_a_serial_port_serves_one_program(capsys):
    with Scripted(pty=True) as balance, closing(Link(balance.address, "9600 8N1")):
        status, printed = read(capsys, "mt-sics", balance.address)
    assert (status, balance.heard) == (1, b"")
    assert "another program is using it" in printed["error"]


def test_a_unit_can_be_given_for_a_moving_sartorius(capsys):
    with Scripted(b"-   1.4974    \r\n", pty=True) as balance:
        for _ in range(2):  # Linux refuses to set a pseudo-terminal's parity a second time.
            status, printed = read(capsys, "sbi", balance.address, "--unit", "g")
            assert (status, printed["mass_kg"], printed["stable"]) == (0, -0.0014974, False)


@pytest.mark.parametrize(
    ("protocol", "script"),
    [
        ("mt-sics", {"greeting": b"S S      1.000 kg\r\n", "answer": b"S S      2.500 kg\r\n"}),
        ("mt-sics", {"answer": [b'I4 A "B1"\r\n\r\nS S   ', 0.05, b"   2.500 kg\r", 0.05, b"\n"]}),
        ("and", {"answer": b"\x06ST,+0002.500 kg\r\n"}),
        ("and", {"answer": b"ST,GS,+002.500kg\r\n"}),
        ("ohaus", {"answer": b"OK!\r\n      1.000 kg    T\r\n      2.500 kg    NET\r\n"}),
        ("ohaus", {"greeting": [0.08, b"-", 0.04, b"   1.000 kg\r\n"], "answer": b" 2.500 kg\r\n"}),
        ("kern-print", {"greeting": [0.2, b"   1.000 kg \r\n"], "stream": b"    2.500 kg \r\n"}),
    ],
)
def test_only_a_whole_and_fresh_line_is_the_reading(protocol, script):
    with Scripted(**script) as balance:
        assert polled(protocol, balance.address).value == 2.5


def test_a_changed_unit_is_no_number_until_it_is_set_back():
    lines = iter([b"S S 2.5 kg", b"S S 5.5 lb", b"S S 2500 g", b"S S 2.6 kg"])
    with Scripted(lambda _: next(lines) + b"\r\n") as balance:
        first, pounds, grams, again = polled("mt-sics", balance.address, 4)
    assert (first.value, again.value) == (2.5, 2.6)
    assert pounds.message == "The instrument shows lb in place of kg. Set it back."
    assert grams.reason == "unit"


def test_a_moving_sartorius_keeps_the_unit_that_it_last_named():
    units = iter([b"kg ", b"   ", b"lb ", b"   ", b"kg ", b"   "])
    with Scripted(lambda _: b"+      2.5 %s\r\n" % next(units)) as balance:
        answers = polled("sbi", balance.address, 6)
    assert [getattr(each, "value", None) for each in answers] == [2.5, 2.5, None, None, 2.5, 2.5]


def test_a_late_answer_is_not_taken_for_the_next_and_the_serial_number_is_asked_again():
    serials, weights = iter([b"B1", b"B2"]), iter([[0.7, b"S S 1 kg\r\n"], b"S S 2 kg\r\n"])

    def answer(question):
        return b'I4 A "%s"\r\n' % next(serials) if question == b"I4\r\n" else next(weights)

    with Scripted(answer, pty=True) as balance:
        late, fresh = polled("mt-sics", balance.address, 2, ask_serial=True, timeout_s=0.5)
    assert (late.reason, fresh.value, fresh.serial) == ("time-out", 2.0, "B2")


@pytest.mark.parametrize(
    ("protocol", "question", "line", "weight", "serial"),
    [
        ("mt-sics", b"I4\r\n", b'I4 A "B000000001"', b"S S 1.0 kg", "B000000001"),
        ("kcp", b"I4\r\n", b'I4 A "K123456"', b"S S 1.0 kg", "K123456"),
        ("and", b"?SN\r\n", b"SN,6A0000001 ", b"ST,+000001.0 kg", "6A0000001"),
        ("sbi", b"\x1bx2_\r\n", b"0037402012", b"+      1.0 kg ", "0037402012"),
        ("ohaus", b"PSN\r\n", b"B123456789", b"    1.0 kg", "B123456789"),
    ],
)
def test_the_serial_number_is_found_among_weights(protocol, question, line, weight, serial):
    answers = {question: weight + b"\r\n" + line + b"\r\n", QUESTIONS[protocol]: weight + b"\r\n"}
    with Scripted(answers.get) as balance:
        sample = polled(protocol, balance.address, ask_serial=True)
    assert (sample.value, sample.serial) == (1.0, serial)


def test_a_balance_that_hides_its_serial_number_gives_no_value():
    with Scripted({b"I4\r\n": b"ES\r\n", b"SI\r\n": b"S S 1 kg\r\n"}.get) as balance:
        fault = polled("mt-sics", balance.address, ask_serial=True, timeout_s=0.4)
    assert (fault.reason, fault.raw) == ("no serial number", "ES\r\n")


def test_toledo_frames_with_any_checksum_or_none():
    """The checksum may be any byte, including those that begin and end a frame."""
    frames = {
        toledo(n, point=point)[-1]: (n, point)
        for n in range(0, 10**6, 1111)
        for point in (0x2B, 0x3B, 0x33)
    }
    cases = [
        (toledo(frames[byte][0], point=frames[byte][1]), frames[byte][0] / 10)
        for byte in (0, 2, 10, 13)
    ]
    cases += [(toledo(86205, checksum=False), 8620.5), (toledo(125, 0x32, 0x2C), -1.25)]
    for frame, kilograms in cases:
        with Scripted(stream=frame, greeting=[0.15, frame[7:]]) as terminal:
            answers = polled("toledo-continuous", terminal.address, 3)
        assert [(each.value, each.raw) for each in answers] == [(kilograms, frame.decode())] * 3
        assert terminal.heard == b""


def test_a_damaged_toledo_frame_is_passed_over_or_refused():
    damaged = toledo(86205).replace(b"862", b"962")
    with Scripted(stream=damaged + damaged[:9] + toledo(100)) as terminal:
        assert polled("toledo-continuous", terminal.address).value == 10.0
    for stream, reason in [
        (damaged, "transmission"),
        (toledo(86205, 0x34), "overload"),
        (toledo(86205, 0x70), "not zeroed"),
        (b"S S 1 kg\r\n", "not understood"),
    ]:
        with Scripted(stream=stream) as terminal:
            fault = polled("toledo-continuous", terminal.address, timeout_s=0.4)
        assert not isinstance(fault, Sample)
        assert fault.reason == reason
