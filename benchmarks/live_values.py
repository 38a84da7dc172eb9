"""How long a new value takes from a scale to the bench page in Chromium, and what that costs.

With DATABASE_URL, name an empty PostgreSQL database. The server is then gunicorn with 3 workers.
"""

import os
import random
import shutil
import socketserver
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import requests
from playwright.sync_api import sync_playwright

from tests.live import lab
from tests.system.fixtures import log_in
from tests.system.server import Server, wait_for

CHANGES, WORKERS, QUIET_S = 100, 3, 20
SEEDED = random.Random(4185)
CONFIG = """server = "{url}"
token = "{token}"

[channels.scale]
instrument = "W-2"
protocol = "mt-sics"
address = "socket://127.0.0.1:{port}"
"""
# It notes when each text first stands in the scale's tile, by the clock that this script reads too.
WATCH = """() => {
  window.seen = {};
  const text = document.querySelector("[data-channel=scale] [data-part=text]");
  const note = () => (window.seen[parseFloat(text.textContent)] ??= Date.now() / 1000);
  new MutationObserver(note).observe(text, { childList: true, characterData: true, subtree: true });
}"""


class Scale(socketserver.StreamRequestHandler):
    """Answers MT-SICS with whatever mass the benchmark has set."""

    mass_kg = 0.0

    def handle(self):
        with suppress(OSError):
            for line in self.rfile:
                asks_serial = line.startswith(b"I4")
                answer = 'I4 A "SIM-W-2"' if asks_serial else f"S S {Scale.mass_kg:10.2f} kg"
                self.wfile.write(f"{answer}\r\n".encode())


def cpu_share(process, seconds, wait=time.sleep):
    """Return the share of one core that a process and its children use."""

    def used():
        return sum(sum(p.cpu_times()[:2]) for p in [process, *process.children(recursive=True)])

    before = used()
    wait(seconds)
    return (used() - before) / seconds


def start(server, *flags):
    if "DATABASE_URL" not in server.env:
        return psutil.Process(server.serve(*flags).processes[-1].pid)
    command = [sys.executable, "-m", "gunicorn", "flowlab.wsgi", "--threads", "4"]
    command += ["--workers", str(WORKERS), "--bind", f"127.0.0.1:{server.port}"]
    log = (server.folder / "log").open("a")
    server.processes.append(subprocess.Popen(command, env=server.env, stdout=log, stderr=log))

    def ready():
        with suppress(requests.ConnectionError):
            return requests.get(f"{server.url}/healthz", timeout=60).ok

    wait_for(ready, 300)
    return psutil.Process(server.processes[-1].pid)


def delays(tab):
    tab.locator("[data-channel=scale][data-state=at-rest]").wait_for()
    # The station learns within 2 s that a page is watching.
    tab.wait_for_timeout(3000)
    tab.evaluate(WATCH)
    changed = {}
    for number in range(1, CHANGES + 1):
        Scale.mass_kg, changed[str(number)] = float(number), time.time()
        tab.wait_for_timeout(SEEDED.uniform(700, 900))
    seen = tab.evaluate("window.seen")
    return sorted(seen.get(number, float("inf")) - at for number, at in changed.items())


def measure(server, token, port, tab):
    process = start(server)
    (server.folder / "capture.toml").write_text(
        CONFIG.format(url=server.url, token=token, port=port)
    )
    server.spawn("capture", "--config", str(server.folder / "capture.toml"))
    log_in(tab, server, "operator")
    print(f"The server with a station and no page: {cpu_share(process, QUIET_S):.1%} of a core")
    tab.goto(f"{server.url}/calibration-jobs/1/bench/")
    found = delays(tab)
    print(
        f"From the scale to the page, {CHANGES} values: median {statistics.median(found):.2f} s, "
        f"95 % within {found[int(0.95 * CHANGES) - 1]:.2f} s, slowest {found[-1]:.2f} s"
    )
    share = cpu_share(process, QUIET_S, lambda seconds: tab.wait_for_timeout(1000 * seconds))
    print(f"The server with the bench open: {share:.1%} of a core")
    return found[int(0.95 * CHANGES) - 1]


def idle_demo(server):
    shares = []
    for flags in ((), ("--demo",)):
        server.kill()
        process = start(server, *flags)
        time.sleep(5)
        shares.append(cpu_share(process, QUIET_S))
    print(f"An idle server: {shares[0]:.1%} of a core, and {shares[1]:.1%} with the simulated rig")


def main():
    database = {name: os.environ[name] for name in ("DATABASE_URL",) if name in os.environ}
    scale = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Scale)
    scale.daemon_threads = True
    threading.Thread(target=scale.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), **database) as server:
        token, _auditor = lab.make_for(server)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            slow = measure(server, token, scale.server_address[1], browser.new_page())
        if not database:
            idle_demo(server)
    return 0 if slow < 0.5 else 1


if __name__ == "__main__":
    sys.exit(main())
