"""The log and the metrics."""

import logging
import subprocess
import sys
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.test import Client
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from flowlab.accounts import lockout, reset
from flowlab.jobs.models import Job
from flowlab.monitoring import log, redaction
from tests.support import PASSWORD, ROOT

TOKEN = "only-for-the-metrics"


@pytest.fixture
def logged(settings, tmp_path, monkeypatch):
    """`logged("errors")` is the text of that file."""
    settings.LOG_DIR = tmp_path
    for name in (None, "flowlab.requests"):
        monkeypatch.setattr(logging.getLogger(name), "handlers", [])
    monkeypatch.setattr(log, "request_log", log.RequestLog())
    log.start()
    yield lambda name: (tmp_path / f"{name}.log").read_text()
    log.request_log.write_counts()


def test_requests_and_errors_are_logged_without_their_secrets(logged, pages, api, monkeypatch):
    def fail(*given):
        raise RuntimeError(f"Cannot use {given} at redis://:hunter22@cache.example:6379/0")

    key, program = "d2x9ab-0123456789abcdef0123456789abcdef", api("operator")
    token = program._credentials["HTTP_AUTHORIZATION"].split()[1]
    pages("operator").get("/runs/?q=a-customer")
    program.get("/api/v1/runs/")
    Client().get(f"/login/rese/1/{key[:30]}\n2026-01-01 forged")
    monkeypatch.setattr(reset, "user_of", lambda *_: fail("it"))
    Client(raise_request_exception=False).get(f"/login/reset/1/{key}/")
    monkeypatch.setattr(lockout, "attempt", lambda *_: fail(PASSWORD, "246810", token))
    given = {"password": PASSWORD, "otp": "246810"}
    Client(raise_request_exception=False).post("/login/", given | {"username": "operator"})
    program.raise_request_exception = False
    program.post("/api/v1/password/codes/off/", given)
    monkeypatch.setenv("EMAIL_URL", "smtp://lab:p%40ss-word@mail.example")
    logging.getLogger("flowlab").warning("Refused p@ss-word\n2026-01-01 forged")

    requests, errors = logged("requests"), logged("errors")
    assert [" ".join(line.split()[3:7]) for line in requests.splitlines()] == [
        "operator GET /runs/ 200",
        "operator GET /api/v1/runs/ 200",
        "- GET /login/rese/1/* 404",
        "- GET /login/reset/1/*/ 500",
        "- POST /login/ 500",
        "operator POST /api/v1/password/codes/off/ 500",
    ]
    assert errors.count("RuntimeError: Cannot use") == errors.count("Traceback") == 3
    assert "\n2026-01-01" not in errors
    # A traceback quotes the lines of this test, so the address is looked for in the messages.
    messages = "".join(line for line in errors.splitlines() if not line.startswith("    "))
    for secret in (key[:30], PASSWORD, "246810", token, "hunter22", "cache.example", "p@ss", "q="):
        assert secret not in requests + messages


def test_polling_takes_one_line_a_minute(logged, monkeypatch):
    clock = SimpleNamespace(time=lambda: now)
    monkeypatch.setattr(log, "time", clock)
    for tick in range(5 * 60 * 10):
        now = 10**9 + tick / 5
        log.request_log.add("GET /live/ 200", 0.004)
    log.request_log.add("POST /runs/new/ 302", 0.01)
    log.request_log.write_counts()
    lines = logged("requests").splitlines()
    counts = [int(line.split(", ")[1].split()[0]) for line in lines if "more" in line]
    assert counts == [295, *[300] * 9]
    assert len(lines) == 5 + 10 + 1


@pytest.mark.slow
def test_processes_rotate_one_file_and_lose_no_line(tmp_path):
    program = """
import logging, pathlib, sys
from flowlab.monitoring import log
log.FILE_BYTES = 2000
handler = log.file_handler(pathlib.Path(sys.argv[1]), logging.Formatter())
print(flush=True), input()
for number in range(400):
    handler.handle(logging.makeLogRecord({"msg": f"{sys.argv[2]}-{number:07}"}))
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": ROOT}
    command = [sys.executable, "-c", program, tmp_path / "a.log"]
    writers = [subprocess.Popen([*command, name], **pipes) for name in "xyz"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.close()
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    files = list(tmp_path.glob("a.log*"))
    lines = sorted(line for file in files for line in file.read_text().split())
    assert lines == [f"{name}-{number:07}" for name in "xyz" for number in range(400)]
    assert max(file.stat().st_size for file in files) <= 2010


def test_a_folder_that_cannot_be_written_stops_nothing(settings, tmp_path, caplog):
    (tmp_path / "file").touch()
    settings.LOG_DIR = tmp_path / "file" / "logs"
    log.start()
    assert "No log is written to files" in caplog.text


def test_the_key_of_a_public_page_is_hidden():
    assert redaction.safe_path("/d/abcdefghijklmnopqrstuv/") == "/d/*/"
    assert redaction.safe_path("/api/v1/reports/12/send-back/") == "/api/v1/reports/12/send-back/"


def test_metrics_need_their_own_token(settings, api, pages):
    def read(token=TOKEN):
        return Client().get("/metrics", headers={"Authorization": f"Bearer {token}"})

    def value(name, **labels):
        families = text_string_to_metric_families(read().content.decode())
        samples = [sample for family in families for sample in family.samples]
        return sum(s.value for s in samples if (s.name, s.labels) == (f"flowlab_{name}", labels))

    assert read("").status_code == 404
    settings.METRICS_TOKEN = TOKEN
    refused = (read(""), read("é"), api("admin").get("/metrics"), pages("admin").get("/metrics"))
    assert {answer.status_code for answer in refused} == {401}

    missing = {"method": "GET", "route": "api:run-detail", "status": "404"}
    before = value("requests_total", **missing)
    for number in (1, 2, 3):
        api("operator").get(f"/api/v1/runs/{number}/")
    assert value("requests_total", **missing) == before + 3
    assert value("request_duration_seconds_count", route="api:run-detail") >= 3

    Job.objects.all().delete()
    then = timezone.now() - timedelta(hours=1)
    for status in ("pending", "pending", "failed", "done"):
        Job.objects.create(name="a", queue="long", status=status, due_at=then, created_at=then)
    assert [value("jobs", queue="long", status=s) for s in ("pending", "failed")] == [2, 1]
    assert 3600 <= value("job_wait_seconds", queue="long") < 3700
