"""docker-compose.yml without an engine: its own commands and health checks, on real services."""

import json
import os
import secrets
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests
import yaml

from tests.support import PASSWORD, ROOT, RUN, need
from tests.system.server import Server, wait_for
from tests.system.services import OwnRedis

pytestmark = pytest.mark.slow

SECRETS = ("POSTGRES_PASSWORD", "REDIS_PASSWORD", "FLOWLAB_SECRET_KEY", "FLOWLAB_KEY_SECRET")
GIVEN = {name: secrets.token_hex(32) for name in SECRETS} | {
    "FLOWLAB_PUBLIC_URL": "https://lab.example",
    "FLOWLAB_METRICS_TOKEN": secrets.token_hex(16),
}
PROXIED = {"Host": "lab.example", "X-Forwarded-Proto": "https"}


def config(variables, folder):
    (folder / "empty").touch()
    command = [
        need(shutil.which("docker-compose"), "docker-compose"),
        "--env-file",
        folder / "empty",
        "config",
    ]
    environment = variables | {"PATH": os.defpath}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("missing", SECRETS)
def test_no_secret_has_a_default(missing, tmp_path):
    done = config({name: value for name, value in GIVEN.items() if name != missing}, tmp_path)
    assert (done.returncode != 0, "set it in .env" in done.stderr) == (True, True)


class Container(Server):
    """A service's command and environment, with a folder of its own for /data."""

    def __init__(self, folder, service, programs, **addresses):
        (folder / "data").mkdir(parents=True)
        super().__init__(folder, [], **service["environment"] | addresses)
        (folder / "backups").mkdir()
        self.env["FLOWLAB_BACKUP_DIR"] = str(folder / "backups")
        self.service = service
        self.env |= {"PORT": str(self.port), "GUNICORN_CMD_ARGS": f"--bind 127.0.0.1:{self.port}"}
        self.env["PATH"] = os.pathsep.join(
            [str(programs), str(Path(sys.executable).parent), os.defpath]
        )

    def up(self):
        return self.spawn(
            *shlex.split(self.service["command"].replace("/data", f"{self.folder}/data"))
        )

    def healthy(self):
        assert all(process.poll() is None for process in self.processes), self.log
        test = self.service["healthcheck"]["test"].replace("$$", "$")
        return not subprocess.run(test, shell=True, env=self.env, capture_output=True).returncode


def test_its_commands_run_a_lab(tmp_path, postgres_url):
    done = config(GIVEN, tmp_path)
    assert done.returncode == 0, done.stderr
    services = yaml.safe_load(done.stdout)["services"]
    assert {service["logging"]["driver"] for service in services.values()} == {"local"}
    (tmp_path / "flowlab").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m flowlab "$@"\n')
    (tmp_path / "flowlab").chmod(0o755)
    need(shutil.which("redis-server"), "Redis")
    with ExitStack() as stack:
        redis = stack.enter_context(OwnRedis(services["redis"]["command"], GIVEN["REDIS_PASSWORD"]))
        assert int(redis.client.config_get("maxmemory")["maxmemory"]) > 0
        broker = services["web"]["environment"]["REDIS_URL"].replace(
            "redis:6379", f"127.0.0.1:{redis.port}"
        )
        migrate, web, worker, long, beat = (
            stack.enter_context(
                Container(
                    tmp_path / name,
                    services[name],
                    tmp_path,
                    DATABASE_URL=postgres_url,
                    REDIS_URL=broker,
                )
            )
            for name in ("migrate", "web", "worker", "worker-long", "beat")
        )
        assert migrate.up().wait() == 0, migrate.log
        deploy = migrate.cli("python", "manage.py", "check", "--deploy", "--fail-level", "WARNING")
        assert deploy.returncode == 0, deploy.stderr
        assert not any(each.healthy() for each in (web, worker, beat))
        clients = web.small_lab()
        for client in clients.values():
            client.headers.update(PROXIED)
        for each in (web, worker, beat):
            each.up()
        for each in (web, worker, beat):
            wait_for(each.healthy, 180, pause=0.5)

        plain = requests.get(
            f"{web.url}/login/", headers={"Host": "lab.example"}, allow_redirects=False
        )
        assert plain.headers["Location"] == "https://lab.example/login/"
        page = requests.get(f"{web.url}/login/", headers=PROXIED)
        assert "Secure" in page.headers["Set-Cookie"]
        assert "max-age" in page.headers["Strict-Transport-Security"]
        assert requests.get(f"{web.url}/static/css/theme.css", headers=PROXIED).ok

        # An iterator is sent in chunks, with no length, as .NET's clients send every body.
        body, kind = json.dumps(RUN | {"installation": 1}).encode(), "application/json"
        chunked = clients["operator"].post(
            "runs/", data=iter([body[:9], body[9:]]), headers={"Content-Type": kind}
        )
        assert (chunked.status_code, chunked.json()["gross_kg"]) == (201, RUN["gross_kg"])

        # Long work waits for its own worker, and holds up neither a run nor a signing.
        operator = clients["operator"]
        waiting = f"integrity/{operator.create('integrity/')['id']}/"
        assert operator.computed(operator.create("runs/", installation=1, **RUN)["id"])["result"]
        report = operator.create("reports/", kind="verification", installation=1)["id"]
        assert clients["supervisor"].post(f"reports/{report}/sign/", json={"password": PASSWORD}).ok
        assert operator.get(waiting).json()["status"] == "pending"
        long.up()
        wait_for(lambda: operator.get(waiting).json()["status"] != "pending", 180, pause=0.5)
        assert operator.get(waiting).json()["findings"] == []
        wait_for(long.healthy, 180, pause=0.5)
        wait_for(lambda: operator.get("lab/backups/").json()["last"], 180, pause=0.5)
        assert list((long.folder / "backups").glob("*.backup"))
        # Whichever of gunicorn's processes answers, it knows of the one signing.
        scraper = PROXIED | {"Authorization": f"Bearer {GIVEN['FLOWLAB_METRICS_TOKEN']}"}
        for _ in range(6):
            counted = requests.get(f"{web.url}/metrics", headers=scraper).text
            assert 'route="api:report-sign",status="200"} 1.0' in counted
        logged = (web.folder / "data" / "logs" / "requests.log").read_text()
        assert f"supervisor POST /api/v1/reports/{report}/sign/ 200" in logged
        for each in (web, worker, long, beat):
            assert "Traceback" not in each.log
            assert {file.name.partition(".")[0] for file in (each.folder / "data").iterdir()} <= {
                "backup",
                "heartbeat",
                "beat-schedule",
                "logs",
                "metrics",
            }
