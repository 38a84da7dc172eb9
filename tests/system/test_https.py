"""`flowlab serve --host`, on loopback addresses only. 127.0.0.2 stands for the lab's network."""

import json
import re
import socket
import sys

import pytest
import requests

from tests.support import PASSWORD, RUN, need
from tests.system.server import wait_for

pytestmark = pytest.mark.slow


def test_a_new_lab_is_set_up_on_its_server_and_used_over_https(server):
    need(sys.platform == "linux", "Linux, where 127.0.0.2 is a loopback address")
    process = server.spawn("serve", "--port", str(server.port), "--host", "127.0.0.2", "--https")
    wait_for(lambda: process.poll() is not None or "Flowlab is at" in server.log, 300, pause=0.3)
    plain, secure = f"http://127.0.0.2:{server.port}", f"https://127.0.0.2:{server.port}"
    assert f"Flowlab is at {secure}/" in server.log
    device, authority = requests.Session(), server.folder / "authority.crt"
    device.trust_env = False

    with pytest.raises(requests.exceptions.SSLError):
        device.get(secure)
    page = device.get(f"{plain}/connect/").text
    fingerprint = re.search(r"(\w\w ){31}\w\w", server.log)[0]
    assert (f"{secure}/" in page, "<svg" in page, fingerprint in page) == (True, True, True)
    authority.write_bytes(device.get(f"{plain}/connect/flowlab-authority.crt").content)
    assert b"PRIVATE" not in authority.read_bytes()
    device.verify = str(authority)

    moved = device.get(f"{plain}/login/?next=/", allow_redirects=False)
    assert moved.headers["Location"] == f"{secure}/login/?next=/"
    assert "only over HTTPS" in device.post(f"{plain}/api/v1/runs/", json=RUN).json()["detail"]
    assert device.get(f"{secure}/setup/").status_code == 403
    assert device.get(f"https://127.0.0.1:{server.port}/setup/").status_code == 200

    token = server.small_lab()["operator"].headers["Authorization"]
    login = device.get(f"{secure}/login/")
    assert "Secure" in login.headers["Set-Cookie"]
    form = {"username": "operator", "password": PASSWORD}
    form["csrfmiddlewaretoken"] = login.cookies["csrftoken"]
    assert "Log out" in device.post(f"{secure}/login/", form, headers={"Origin": secure}).text

    # A tablet that lost the network in its handshake holds up nobody else.
    with socket.create_connection(("127.0.0.2", server.port)) as stalled:
        stalled.sendall(b"\x16\x03")
        device.close()
        body = json.dumps(RUN | {"installation": 1}).encode()
        headers = {"Authorization": token, "Content-Type": "application/json"}
        chunks = iter([body[:9], body[9:]])
        assert device.post(f"{secure}/api/v1/runs/", chunks, headers=headers).status_code == 201
        stalled.setblocking(False)
        with pytest.raises(BlockingIOError):
            stalled.recv(1)

    process.terminate()
    assert (process.wait(60), "Traceback" in server.log) == (0, False)
