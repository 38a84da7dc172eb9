"""The acquisition script against a real server, through a relay that loses answers."""

import json
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import requests

from tests.support import ROOT, RUN

pytestmark = pytest.mark.slow


def lossy_relay(target):
    """Passes every request on, but drops the first answer to each run."""
    answered = set()

    class Relay(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            answer = requests.request(
                self.command, target + self.path, data=body, headers=dict(self.headers), timeout=60
            )
            key = self.headers.get("Idempotency-Key")
            if key and key not in answered:
                answered.add(key)
                return
            self.send_response(answer.status_code)
            self.end_headers()
            self.wfile.write(answer.content)

        do_GET = do_POST = relay

    return HTTPServer(("127.0.0.1", 0), Relay)


def test_lost_answers_store_each_run_once_and_a_bad_one_is_kept(server):
    operator = server.serve("--demo").client("operator")
    runs = [RUN | {"note": "acquired", "time_s": seconds} for seconds in (41, -1, 42)]
    outbox = server.folder / "outbox"
    with lossy_relay(server.url) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{relay.server_port}"
        done = subprocess.run(
            [sys.executable, ROOT / "examples" / "acquire.py", address, "EX-1", outbox],
            input="\n".join(map(json.dumps, runs)),
            env={"FLOWLAB_TOKEN": operator.headers["Authorization"].split()[1]},
            capture_output=True,
            text=True,
        )
        relay.shutdown()
    stored = operator.get("runs/", params={"page_size": 1000}).json()["results"]
    assert [run["time_s"] for run in stored if run["note"] == "acquired"] == [41, 42]
    assert done.stderr.count("not sent yet") == 3
    assert (done.returncode, [file.suffix for file in outbox.iterdir()]) == (1, [".refused"])
    assert "must be above zero" in done.stderr
