"""Flowlab's real settings against services that are frozen, slow, or not who they claim to be."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, need
from tests.system.server import Server, free_port
from tests.system.services import OwnPostgres, OwnRedis, postgres_programs

pytestmark = pytest.mark.slow

ASKER = """
import os, sys
os.environ["DJANGO_SETTINGS_MODULE"] = "flowlab.settings"
from django.db import connection
from flowlab.celery import app
from flowlab.database import base
base.SILENCE_S = 0.3

def hint():
    app.send_task("flowlab.run_job", args=[1])

def query(statement):
    connection.close_if_unusable_or_obsolete()
    connection.cursor().execute(statement)

for line in sys.stdin:
    try:
        exec(line)
        print("answered", flush=True)
    except Exception as error:
        print(type(error).__name__, repr(str(error)), flush=True)
"""


@pytest.fixture
def asker(tmp_path):
    """`ask = asker(**variables)` starts a process, and `ask(line)` tells how a line ends there."""
    server = Server(tmp_path)

    def start(**variables):
        process = subprocess.Popen(
            [sys.executable, "-c", ASKER],
            env=server.env | variables,
            cwd=ROOT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        server.processes.append(process)

        def ask(line):
            print(line, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        return ask

    with server:
        yield start


def test_a_frozen_postgresql_is_given_up_and_a_slow_one_is_not(asker):
    need(postgres_programs(), "PostgreSQL")
    with OwnPostgres() as postgres:
        ask = asker(DATABASE_URL=f"{postgres.url}?connect_timeout=2", FLOWLAB_DATABASE_TIMEOUT="3")
        assert ask("query('SELECT pg_sleep(1)')") == "answered"
        with postgres.frozen():
            silent = ask("connection.cursor().execute('SELECT 1')")
            assert silent.startswith("OperationalError 'PostgreSQL has not answered")
            assert ask("query('SELECT 1')").startswith("OperationalError")
        assert ask("query('SELECT 1')") == "answered"
        assert "has not answered" in ask("query('SELECT pg_sleep(600)')")


def test_a_frozen_redis_is_given_up(asker):
    need(shutil.which("redis-server"), "Redis")
    with OwnRedis() as redis:
        ask = asker(REDIS_URL=redis.url)
        assert ask("hint()") == "answered"
        with redis.frozen():
            assert "Timeout" in ask("hint()")
        assert ask("hint()") == "answered"


def test_redis_must_show_a_trusted_certificate_for_its_name(asker, tmp_path):
    need(shutil.which("redis-server") and shutil.which("openssl"), "Redis and OpenSSL")
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), *names, *files], check=True, capture_output=True)
    command = ["redis-server", "--save", "", "--tls-port", str(port), "--tls-auth-clients", "no"]
    with OwnRedis([*command, "--tls-cert-file", certificate, "--tls-key-file", key]):
        trusted = f"{port}/0?ssl_ca_certs={certificate}"
        assert asker(REDIS_URL=f"rediss://127.0.0.1:{trusted}")("hint()") == "answered"
        assert "self-signed" in asker(REDIS_URL=f"rediss://127.0.0.1:{port}/0")("hint()")
        assert "mismatch" in asker(REDIS_URL=f"rediss://localhost:{trusted}")("hint()")
