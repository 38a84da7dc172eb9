"""The outbox, the running station and `flowlab capture check`, with a stand-in server."""

import errno
import json
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from flowlab import cli, datadir
from flowlab.capture import config
from flowlab.capture.outbox import Outbox
from flowlab.capture.simulation.rig import SimulatedRig
from flowlab.capture.station import Station
from flowlab.errors import CommandError
from reports.demo.simulated_rig import TRUTH
from tests.instruments.bench import numbers
from tests.instruments.support import Scripted
from tests.system.server import free_port, wait_for

AHEAD_S = 86400.0


class StandIn(ThreadingHTTPServer):
    """Its clock is a day ahead. It gives `answers` to the next fillings, and then stores them."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.live, self.stored, self.answers, self.refused, self.paths = [], [], [], {}, set()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        server, body = self.server, json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        server.paths.add(self.path)
        if self.headers["Authorization"] != "Token flc_1":
            status, answer = 401, {}
        elif self.path.endswith("/live/"):
            server.live.append(body)
            orders = {"installation": "R-1", "watched": True, "refused": server.refused}
            status, answer = 200, orders | {"now": time.time() + AHEAD_S, "record": []}
        elif server.answers:
            status, answer = server.answers.pop(0)
        else:
            server.stored.append(body)
            status, answer = 201, {"id": body["id"]}
        content = answer if isinstance(answer, bytes) else json.dumps(answer).encode()
        self.send_response(status)
        self.send_header("Content-Length", len(content))
        self.send_header("Location", "/elsewhere/")
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def stand_in():
    with StandIn() as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield server
        server.shutdown()


@pytest.fixture
def simulated():
    rig = SimulatedRig(TRUTH, filling_s=1.5).start()
    yield rig
    rig.stop()


def test_a_filling_reaches_the_server_even_if_the_disk_was_full(
    stand_in, simulated, tmp_path, monkeypatch
):
    def full(file, content):
        monkeypatch.undo()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(datadir, "write", full)
    station = Station(config.parse(simulated.config(stand_in.url, "flc_1", tmp_path))).start()

    def until(state):
        wait_for(lambda: stand_in.live and stand_in.live[-1]["state"] == state)

    def scale():
        return stand_in.live[-1]["channels"][0]

    try:
        until("ready")
        shown = simulated.fill(0.01)
        [filling] = wait_for(lambda: stand_in.stored)
        wait_for(lambda: scale()["sample"]["value"] == shown.gross_kg and scale()["at_rest"])
        simulated.instruments["scale"].fault = "overload"
        wait_for(lambda: scale()["error"])
        assert (scale()["sample"], scale()["at_rest"]) == (None, False)
    finally:
        station.stop()
    given = numbers(filling)
    assert given["scale"] == (shown.tare_kg, shown.gross_kg)
    assert (given["timer"], given["pulses"]) == ((None, shown.time_s), (0, shown.pulses))
    assert (given["thermometer"], given["pressure"]) == (shown.temperature_c, shown.pressure_pa)
    assert given["frequency"] == pytest.approx(shown.pulses / shown.time_s, rel=1e-3)
    assert filling["channels"][0]["end"]["raw"] == f"S S {shown.gross_kg:10.2f} kg\r\n"
    assert [each["serial"] for each in filling["channels"][:2]] == ["SIM-W-2", "SIM-T-2"]
    assert filling["clock"] == "server"
    assert filling["ended_at"] == pytest.approx(time.time() + AHEAD_S, abs=600)
    assert not station.outbox.waiting()
    asked = {name: each.questions - {b""} for name, each in simulated.instruments.items()}
    assert asked["scale"] == {b"I4\r\n", b"SI\r\n"}
    assert asked["timer"] == {b"*IDN?\n", b"FETC?\n", b"SYST:ERR?\n"}
    assert {question[0] for question in asked["controller"] | asked["pressure"]} == {3}


def test_a_file_leaves_the_outbox_only_when_the_server_confirms_or_refuses_it(
    stand_in, tmp_path, monkeypatch
):
    monkeypatch.setattr("flowlab.capture.station._RETRY_S", 0.01)
    outbox = Outbox(tmp_path)
    for name in "dcba":
        outbox.put({"id": name})
    _, damaged, _, whole_draft = outbox.waiting()
    damaged.write_text('{"id": "c", "chan')
    whole_draft.rename(f"{whole_draft}.unfinished")
    (tmp_path / "000000005-e.json.unfinished").write_text("{")
    stand_in.answers = [(200, b"<html>"), (200, {"id": "x"}), (400, b"Bad host"), (302, {})]
    stand_in.answers += [(401, {}), (429, {}), (503, {}), (409, {"detail": "Another has this id."})]
    with Scripted() as scale:
        channels = {"scale": {"protocol": "sbi", "address": scale.address, "timeout_s": 0.2}}
        settings = {"server": stand_in.url, "token": "flc_1", "outbox": ".", "channels": channels}
        station = Station(config.parse(settings, tmp_path)).start()
        try:
            with pytest.raises(CommandError, match="already running"), closing(outbox):
                outbox.open()
            wait_for(lambda: not outbox.waiting())
        finally:
            station.stop()
    assert stand_in.stored == [{"id": "b"}, {"id": "a"}]
    assert sorted(file.name[10] for file in (tmp_path / "refused").iterdir()) == ["c", "d", "e"]
    assert stand_in.paths == {"/api/v1/capture/live/", "/api/v1/capture/fillings/"}


def checked(capsys, file, server, channels, token="flc_1"):
    tables = [
        f"[channels.{name}]\n" + "".join(f"{key} = {json.dumps(v)}\n" for key, v in table.items())
        for name, table in channels.items()
    ]
    file.write_text(f'server = "{server}"\ntoken = "{token}"\n' + "".join(tables))
    return cli.main(["capture", "check", "--config", str(file)]), capsys.readouterr().out


def test_check_says_what_each_instrument_answered(stand_in, simulated, tmp_path, capsys):
    file, channels = tmp_path / "c.toml", simulated.config("", "", "")["channels"]
    status, said = checked(capsys, file, stand_in.url, channels)
    assert (status, said.count(": OK\n")) == (0, 8)
    assert "It answered 'S S     15" in said
    assert "Its serial number is SIM-TH-2." in said
    assert "CDAB 260," in said
    assert "The token is for the rig R-1." in said
    assert stand_in.live[0]["check"] is True

    stand_in.refused = {"scale": "W-2 has B7."}
    status, said = checked(capsys, file, stand_in.url, {"scale": channels["scale"]})
    assert (status, said.count("FAILED")) == (1, 1)
    assert "The server refuses it: W-2 has B7." in said


def test_check_says_what_to_try(stand_in, tmp_path, capsys):
    with (
        Scripted(pty=True) as silent,
        Scripted(b"\xd3\x8d\n", pty=True) as garbled,
        Scripted({b"\x1bP\r\n": b"+   1255.7 g  \r\n"}.get) as old,
    ):
        addresses = [silent.address, garbled.address, old.address, str(tmp_path / "ttyUSB0")]
        addresses.append(f"socket://127.0.0.1:{free_port()}")
        channels = {
            f"c{number}": {"protocol": "sbi", "address": address, "timeout_s": 0.4}
            for number, address in enumerate(addresses)
        }
        status, said = checked(capsys, tmp_path / "c.toml", stand_in.url, channels, "flc_old")
    assert (status, said.count("FAILED")) == (1, 6)
    parts = said.split("FAILED")[1:]
    wanted = ["null modem", "parity with 9600 8O1", "`ask_serial = false`", "No such file"]
    for part, advice in zip(parts, [*wanted, "IP address", "Make a new one"], strict=True):
        assert advice in part
