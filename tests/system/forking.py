"""Flowlab's commands as forks of one process that has imported everything, so they start at once.

So that far more signings and imports meet a fault, pages are blank, passwords are hashed quickly,
and imports are stored in small parts. With FLOWLAB_TEST_PATIENCE, lost jobs are taken back sooner.
"""

import io
import json
import os
import signal
import subprocess
import sys
import traceback
from contextlib import suppress
from datetime import timedelta
from importlib import import_module

import psutil
import requests

from tests.support import PASSWORD
from tests.system.server import Server, wait_for


class Forking(Server):
    def __enter__(self):
        self.clients, self.pids = self.small_lab(), {}
        with (self.folder / "log").open("a") as log:
            self.parent = subprocess.Popen(
                [sys.executable, "-m", __name__],
                env=self.env,
                cwd=self.cwd,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.processes.append(self.parent)
        return self

    def fork(self, name, *arguments):
        serving = self.log.count("worker is serving")
        print(json.dumps(arguments), file=self.parent.stdin, flush=True)
        self.pids[name] = psutil.Process(int(self.parent.stdout.readline())), arguments
        if arguments[0] == "worker":
            # One that is still starting would end without its database, by design.
            wait_for(lambda: self.log.count("worker is serving") > serving, 120)

    def web(self, name="web", port=None):
        self.fork(name, "serve", "--port", str(port or self.port))

        def ready():
            with suppress(requests.ConnectionError):
                return requests.get(f"http://127.0.0.1:{port or self.port}/healthz", timeout=60).ok

        wait_for(ready, 120)

    def kill_and_restart(self, name):
        """Whether it was still alive, as it should have been."""
        process, arguments = self.pids[name]
        alive = process.is_running()
        with suppress(psutil.NoSuchProcess):
            process.kill()
        wait_for(lambda: not process.is_running(), pause=0.01)
        self.web(name) if arguments[0] == "serve" else self.fork(name, *arguments)
        return alive


def blank_page(document, dcc=None, pictures=()):
    import pypdf

    from reports import snapshot

    writer, output = pypdf.PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.add_attachment("flowlab.json", snapshot.encode(document))
    writer.write(output)
    return output.getvalue()


def rehearse_signing():
    """It loads what a first signing loads, and is rolled back."""
    from django.db import transaction

    from flowlab.accounts.models import User
    from reports import services
    from reports.models import Report

    # This changes to the quick hash. If two clients did so at once, a batch's approval would end.
    user = User.objects.get(username="supervisor")
    user.check_password(PASSWORD)
    with transaction.atomic():
        services.issue(services.draft(Report(kind="verification", subject_id=1), user), user)
        transaction.set_rollback(True)


def main():
    from flowlab import boot, cli

    boot.open_lab()
    from django.conf import settings
    from django.db import connection
    from django.urls import get_resolver

    from calibrations.imports import batch
    from flowlab.jobs import runner, services, workers
    from reports import render

    settings.PASSWORD_HASHERS = [
        "django.contrib.auth.hashers.MD5PasswordHasher",
        *settings.PASSWORD_HASHERS,
    ]
    if seconds := os.environ.get("FLOWLAB_TEST_PATIENCE"):
        runner.PATIENCE = services.PATIENCE = timedelta(seconds=int(seconds))
        workers.SWEEP_SECONDS = 1
    batch.SIZE = 20
    render.pdf, boot.has_pango = blank_page, lambda: True
    get_resolver().url_patterns  # noqa: B018 - imports every view
    for module in (
        "celery.worker.consumer",
        "pypdf",
        "reports.signing.validation",
        "scipy.special",
        "waitress",
    ):
        import_module(module)
    rehearse_signing()
    connection.close()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
            continue
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(2, 1)
        try:
            cli.main(json.loads(line))
        except Exception:
            traceback.print_exc()
        os._exit(1)


if __name__ == "__main__":
    main()
