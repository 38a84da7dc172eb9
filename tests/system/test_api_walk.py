"""The main job through the API of a real server, on each kind of deployment."""

import base64
import os
import re
import socket

import pytest
import requests

from tests.support import PASSWORD, RUN, SAMPLES
from tests.system.server import Server

pytestmark = pytest.mark.slow


def register_rig(operator):
    tank = {"capacity_kg": 9000, "min_mass_kg": 5000, "min_fill_time_s": 40}
    rig = operator.create(
        "installations/",
        code="R-2",
        name="Posted",
        min_flow_m3_s=0.01,
        max_flow_m3_s=0.2,
        tanks=[tank],
    )["id"]
    operator.create("instruments/", installation=rig, kind="scale", code="W-2", resolution_kg=1)
    timer = operator.create(
        "instruments/", installation=rig, kind="timer", code="T-2", resolution_s=1e-4
    )
    operator.create(
        "instrument-certificates/", instrument=timer["id"], number="1", issuer="Test",
        calibrated_on="2020-01-01", due_on="2099-01-01", expanded_s=1e-4, coverage_factor=2,
    )  # fmt: skip
    table = base64.b64encode((SAMPLES / "iso-weighing-table.csv").read_bytes()).decode()
    operator.create(
        "checks/", installation=rig, kind="weighing-device", file={"name": "a.csv", "base64": table}
    )
    times = (SAMPLES / "iso-diverter-switching.csv").read_text()
    operator.create("checks/", installation=rig, kind="diverter-switching", text=times)
    return rig


def do_the_job(server):
    operator, supervisor, auditor = map(server.client, ("operator", "supervisor", "auditor"))
    [demo] = operator.get("installations/", params={"code": "EX-1"}).json()["results"]
    for rig in (demo["id"], register_rig(operator)):
        run = operator.computed(operator.create("runs/", installation=rig, **RUN)["id"])
        # ISO 9368-1, A.3: 5386.81 kg; water at 20 °C: 998.2067 kg/m3, buoyancy 1.0010622.
        expected = 5386.81 * 1.0010622 / 40 / 998.2067
        assert run["result"]["volume_flow_m3_s"] == pytest.approx(expected, rel=1e-6)

    report = operator.create("reports/", kind="verification", installation=demo["id"])
    assert (report["status"], report["conclusion"]) == ("draft", "does-not-conform")
    signed = supervisor.post(f"reports/{report['id']}/sign/", json={"password": PASSWORD})
    assert signed.json()["status"] == "signed"
    pdf = server.folder / "report.pdf"
    pdf.write_bytes(auditor.get(f"reports/{report['id']}/pdf/").content)
    verified = server.cli("verify", pdf)
    assert (verified.returncode, verified.stderr) == (0, "")
    assert "DEMONSTRATION" in verified.stdout

    for page in ("/", "/api/v1/docs/"):
        assets = re.findall(r'"(/static/[^"]+)"', requests.get(server.url + page, timeout=60).text)
        assert assets
        assert all(requests.get(server.url + asset, timeout=60).ok for asset in assets)
    assert "Traceback" not in server.log


def test_embedded(tmp_path):
    """FLOWLAB_TEST_COMMAND names an installed `flowlab`, which then runs outside the checkout."""
    installed = os.environ.get("FLOWLAB_TEST_COMMAND")
    with Server(tmp_path, [installed], cwd=tmp_path) if installed else Server(tmp_path) as server:
        do_the_job(server.serve("--demo"))
        assert PASSWORD in server.log


def test_on_postgresql_and_redis(tmp_path, postgres_url, redis_url):
    with Server(tmp_path, DATABASE_URL=postgres_url, REDIS_URL=redis_url) as server:
        server.serve("--demo").spawn("worker")
        do_the_job(server)
        assert not (tmp_path / "data" / "lab.sqlite3").exists()


def test_runs_acknowledged_before_a_kill_are_computed_after_it(server):
    operator = server.serve("--demo").client("operator")
    [rig] = operator.get("installations/", params={"code": "EX-1"}).json()["results"]
    ids = [operator.create("runs/", installation=rig["id"], **RUN)["id"] for _ in range(10)]
    server.kill()
    server.serve("--demo")
    assert [operator.computed(each)["status"] for each in ids] == ["computed"] * 10
    assert len(operator.get("installations/", params={"code": "EX-1"}).json()["results"]) == 1


def test_the_answer_to_head_has_no_body(server):
    with socket.create_connection(("127.0.0.1", server.serve().port)) as line:
        line.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n")
        answer = line.makefile("rb").read()
    assert answer.startswith(b"HTTP/1.1 200")
    assert answer.endswith(b"\r\n\r\n")
