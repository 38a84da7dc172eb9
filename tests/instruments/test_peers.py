"""The drivers against simulators and servers that share nothing with Flowlab."""

import ctypes
import ctypes.util
import importlib
import os
import shutil
import socket
import subprocess
import sys
import threading
import tty
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace

import pytest
import requests

from flowlab.capture.polling import Poller
from tests.instruments.peers import FOLDER
from tests.instruments.support import Scripted, channel, polled
from tests.support import need
from tests.system.server import free_port, wait_for

pytestmark = pytest.mark.slow
FLOW = {"quantity": "mass_flow", "unit": "kg/s", "type": "float32"}


@pytest.fixture
def peer(monkeypatch):
    need((FOLDER / "mtsics").exists(), "the simulators: python -m tests.instruments.peers")
    monkeypatch.setattr(sys, "path", [*sys.path, str(FOLDER)])
    # The simulators take only an empty base class from this package, which would need fastmcp.
    monkeypatch.setitem(sys.modules, "labmcp", SimpleNamespace(LineSimulator=object))
    return importlib.import_module


@contextmanager
def serving(command, *ports):
    def listening(port):
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    env = os.environ | {"PYTHONPATH": str(FOLDER)}
    with subprocess.Popen(command, cwd=FOLDER, env=env, stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: all(map(listening, ports)))
            yield
        finally:
            process.kill()


def on_a_serial_port(simulator):
    def answer(question):
        line = simulator.handle(question.decode().removesuffix("\r\n"))
        return b"" if line is None else f"{line}\r\n".encode()

    return Scripted(answer, pty=True)


def test_mt_sics_emulator(peer):
    port, control = free_port(), free_port()
    # Without --host it would listen on every address.
    options = ["--host", "127.0.0.1", "--port", str(port), "--control-port", str(control)]
    start = "from mtsics.transport.tcp import main; main()"
    scale = channel("mt-sics", f"socket://127.0.0.1:{port}")
    with (
        serving([sys.executable, "-c", start, *options], port, control),
        closing(Poller([scale])) as poller,
        requests.Session() as hand,
    ):
        hand.trust_env = False
        hand.post(f"http://127.0.0.1:{control}/weight", json={"target": 120.0}).raise_for_status()
        wait_for(lambda: poller.poll(scale).stable is False, pause=0.01)
        wait_for(lambda: (each := poller.poll(scale)).stable and each.value == 120.0)
        assert poller.poll(scale).serial == "B123456789"
        hand.post(f"http://127.0.0.1:{control}/weight", json={"value": 400.0, "snap": True})
        assert poller.poll(scale).reason == "overload"


def test_labmcp_mettler_toledo(peer):
    simulator = peer("labmcp_mettler_toledo.simulator").MTSICSSimulator(load_g=52.1873)
    simulator.tare_g = 2.0
    with on_a_serial_port(simulator) as balance:
        sample = polled("mt-sics", balance.address, ask_serial=True)
        assert (sample.value, sample.serial) == (pytest.approx(0.0501873, abs=2e-7), "B123456789")
        simulator.load_g = 300.0
        assert polled("mt-sics", balance.address).reason == "overload"
    assert (simulator.tare_g, simulator.zero_g) == (2.0, 0.0)


@pytest.mark.parametrize("width", [16, 22])
def test_labmcp_sartorius(peer, width):
    clock = SimpleNamespace(now=0.0)
    simulator = peer("labmcp_sartorius.simulator").SBISimulator(fmt=width, clock=lambda: clock.now)
    with on_a_serial_port(simulator) as balance:
        scale = channel("sbi", balance.address)
        with closing(Poller([scale])) as poller:
            sample = poller.poll(scale)
            assert sample.value == pytest.approx(0.05218734, abs=2e-7)
            assert (sample.stable, sample.serial, len(sample.raw)) == (True, "0037402012", width)
            simulator.place(-1.5)
            moving = poller.poll(scale)
            assert (moving.value, moving.stable) == (pytest.approx(-0.0015, abs=1e-5), False)
            for load_g, reason in ((300.0, "overload"), (-50.0, "underload")):
                simulator.place(load_g)
                assert poller.poll(scale).reason == reason
            simulator.handle("\x1bZ")
            assert poller.poll(scale).reason == "busy"


def test_pyvisa_sim_with_a_keysight_multimeter(peer):
    [description] = FOLDER.glob("qcodes/**/Keysight_34465A.yaml")
    with closing(peer("pyvisa").ResourceManager(f"{description}@sim")) as manager:
        device = manager.open_resource(
            "GPIB::1::INSTR", read_termination="\n", write_termination=""
        )
        with Scripted(lambda question: f"{device.query(question.decode())}\n".encode()) as meter:
            current = {"quantity": "current", "unit": "mA", "ask_serial": True}
            sample = polled("scpi", meter.address, ask_errors=False, **current)
            # It has no error queue, and its complaint about that question is no reading.
            assert polled("scpi", meter.address, **current).reason == "not understood"
        assert (sample.value, sample.serial) == (float(device.query("READ?\n")) / 1000, "1000")


def test_modbus_serial_of_npm_over_tcp():
    need(shutil.which("node") and (FOLDER / "node_modules").exists(), "npm's modbus-serial")
    port = free_port()
    script = f"""
        const data = Buffer.alloc(16);
        data.writeFloatBE(6.10383, 0);
        data.writeDoubleLE(1234567.891, 4);
        data.writeUInt16BE(8, 12);
        const word = (address) => {{
            if (address > 7) throw {{modbusErrorCode: 2}};
            return data.readUInt16BE(2 * address);
        }};
        const {{ServerTCP}} = require("modbus-serial");
        new ServerTCP({{getInputRegister: word}}, {{host: "127.0.0.1", port: {port}, unitID: 7}});
    """
    meter = FLOW | {"device": 7, "function": 4, "numbered_from": 0, "register": 0, "order": "ABCD"}
    total = meter | {"register": 2, "type": "float64", "order": "HGFEDCBA"}
    with serving(["node", "-e", script], port):
        address = f"socket://127.0.0.1:{port}"
        samples = polled("modbus-tcp", address, 3, status_register=7, **meter)
        assert [sample.value for sample in samples] == [6.10383] * 3
        assert polled("modbus-tcp", address, **total).value == 1234567.891
        assert "0x0008" in polled("modbus-tcp", address, status_register=6, **meter).message
        assert "exception 2" in polled("modbus-tcp", address, **meter | {"register": 20}).message


def test_libmodbus_over_rtu():
    library = ctypes.CDLL(need(ctypes.util.find_library("modbus"), "libmodbus5"))
    pointer, number = ctypes.c_void_p, ctypes.c_int

    class Mapping(ctypes.Structure):
        _fields_ = [("sizes", number * 8), ("tables", ctypes.POINTER(ctypes.c_uint16) * 4)]

    library.modbus_new_rtu.restype = pointer
    library.modbus_mapping_new.restype = ctypes.POINTER(Mapping)
    context = pointer(library.modbus_new_rtu(b"unused", 19200, ord("E"), 8, 1))
    mapping = library.modbus_mapping_new(0, 0, 3010, 0)
    holding = mapping.contents.tables[3]
    holding[3000], holding[3001] = 0x40C3, 0x5293  # The example in Siemens's manual
    master, slave = os.openpty()
    tty.setraw(slave)
    library.modbus_set_slave(context, 1)
    library.modbus_set_socket(context, master)

    def serve():
        request = ctypes.create_string_buffer(256)
        for _ in range(2):
            library.modbus_reply(
                context, request, library.modbus_receive(context, request), mapping
            )

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    meter = FLOW | {"numbered_from": 1, "order": "ABCD"}
    sample = polled("modbus-rtu", os.ttyname(slave), register=3001, **meter)
    refusal = polled("modbus-rtu", os.ttyname(slave), register=5001, **meter)
    thread.join(10)
    os.close(master)
    os.close(slave)
    assert (sample.value, sample.raw) == (pytest.approx(6.10383), "01 03 04 40 C3 52 93 62 C2")
    assert "no such register" in refusal.message
