"""A PostgreSQL and a Redis of one's own, which may be crashed, frozen, flushed and filled."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import redis

from tests.system.server import free_port, wait_for


def postgres_programs():
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return found and Path(found).resolve().parent


@contextmanager
def _frozen(pid):
    """The system still accepts connections for a stopped process, which never answers them."""
    stopped = [psutil.Process(pid)]
    stopped[0].suspend()
    try:
        stopped += stopped[0].children()
        for process in stopped[1:]:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in stopped:
            with suppress(psutil.NoSuchProcess):
                process.resume()


class OwnPostgres:
    def __init__(self, under=None):
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(dir=under))
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        self.user = "postgres" if os.geteuid() == 0 else None

    def __enter__(self):
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "--no-sync", "--username=postgres", "--encoding=UTF8", "--locale=C")
        self.start()
        return self

    def __exit__(self, *error):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder}"
        self._run("pg_ctl", "start", "--wait", "--options", options, "--log", os.devnull)

    def crash(self):
        """No checkpoint is written, so the next start must recover from the log."""
        self._run("pg_ctl", "stop", "--mode=immediate", check=False)

    def frozen(self):
        return _frozen(int((self.folder / "data" / "postmaster.pid").read_text().split()[0]))

    def _run(self, program, *arguments, check=True):
        command = [postgres_programs() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=check, capture_output=True)


class OwnRedis:
    def __init__(self, command=("redis-server", "--save", ""), password=None):
        self.port, self.command = free_port(), command
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis("127.0.0.1", self.port, password=password)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.crash()

    def start(self):
        command = [*self.command, "--port", str(self.port), "--bind", "127.0.0.1"]
        self.process = subprocess.Popen(
            command, cwd=tempfile.gettempdir(), stdout=subprocess.DEVNULL
        )
        wait_for(self._answers)

    def crash(self):
        self.process.kill()
        self.process.wait()

    def frozen(self):
        return _frozen(self.process.pid)

    def _answers(self):
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False
