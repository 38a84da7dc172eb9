"""Flowlab as real processes, on a free port and a data folder of its own."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import requests

from tests.support import PASSWORD, ROOT


def wait_for(condition, seconds=60, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause)
    return result


_RESERVED = []


def free_port():
    """On Linux it stays reserved, also while its server is down.

    A socket that is bound and does not listen lets a server bind the port by its number, and keeps
    the system from giving it to another test or to an outgoing connection.
    """
    with ExitStack() as stack:
        probe = stack.enter_context(socket.socket())
        probe.bind(("127.0.0.1", 0))
        if sys.platform == "linux":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            _RESERVED.append(stack.pop_all())
        return probe.getsockname()[1]


class Server:
    def __init__(self, folder, command=(sys.executable, "-m", "flowlab"), cwd=ROOT, **environment):
        self.folder, self.command, self.cwd = folder, list(command), cwd
        self.port, self.processes = free_port(), []
        self.url = f"http://127.0.0.1:{self.port}"
        dropped = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PYTHONPATH")
        self.env = {name: value for name, value in os.environ.items() if name not in dropped}
        self.env |= {"FLOWLAB_DATA_DIR": str(folder / "data"), "FLOWLAB_DEMO_PASSWORD": PASSWORD}
        self.env |= environment

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.kill()

    def spawn(self, *arguments):
        with (self.folder / "log").open("a") as log:
            process = subprocess.Popen(
                [*self.command, *arguments], env=self.env, cwd=self.cwd, stdout=log, stderr=log
            )
        self.processes.append(process)
        return process

    def serve(self, *arguments):
        process = self.spawn("serve", "--port", str(self.port), *arguments)

        def ready():
            assert process.poll() is None, self.log
            try:
                return requests.get(f"{self.url}/healthz", timeout=30).ok
            except requests.ConnectionError:
                return False

        wait_for(ready, 300)
        return self

    def kill(self):
        for process in self.processes:
            with suppress(psutil.NoSuchProcess):
                children = psutil.Process(process.pid).children() if process.poll() is None else []
                process.kill()
                for child in children:
                    child.kill()
            process.wait()
        self.processes = []

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def cli(self, *arguments):
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(
            command, env=self.env, cwd=self.cwd, input="", capture_output=True, text=True
        )

    def small_lab(self):
        """Quicker than the demo. Gives a client for each role."""
        command = [sys.executable, "-m", "tests.system.small_lab"]
        done = subprocess.run(command, env=self.env, cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return {
            line.split()[0]: Rest(self.url, line.split()[1]) for line in done.stdout.splitlines()
        }

    def client(self, user):
        done = self.cli("token", user)
        assert done.returncode == 0, done.stderr
        return Rest(self.url, done.stdout.splitlines()[-1])


class Rest(requests.Session):
    """Takes paths below /api/v1/."""

    def __init__(self, url, token):
        super().__init__()
        self.trust_env = False
        self.base = f"{url}/api/v1/"
        self.headers["Authorization"] = f"Token {token}"

    def request(self, method, url, **kwargs):
        return super().request(method, self.base + url, **{"timeout": 120} | kwargs)

    def create(self, path, **body):
        response = self.post(path, json=body)
        assert response.status_code == 201, response.text
        return response.json()

    def computed(self, run_id):
        wait_for(lambda: self.get(f"runs/{run_id}/").json()["status"] != "pending")
        return self.get(f"runs/{run_id}/").json()
