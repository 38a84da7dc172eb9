"""The commands that look after a lab, and what they say to a mistake."""

import pytest
import requests

from flowlab import cli
from tests.support import PASSWORD, ROOT

pytestmark = pytest.mark.slow


def refusal(done):
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stdout + done.stderr
    return done.stderr


def test_a_lab_is_set_up_and_its_admin_let_in_again(server):
    for process in [server.spawn("migrate") for _ in range(2)]:
        assert process.wait() == 0, server.log
    assert (server.folder / "data" / "lab.sqlite3").stat().st_mode & 0o077 == 0
    assert "nothing to compare" in refusal(server.cli("audit"))
    assert "--time-zone: " in refusal(server.cli("setup", "--lab", "A", "--time-zone", "Paris"))
    assert "Set FLOWLAB_ADMIN_PASSWORD" in refusal(server.cli("setup", "--lab", "A"))
    server.env |= {"FLOWLAB_ADMIN_PASSWORD": "forgotten-9368", "FLOWLAB_NEW_PASSWORD": PASSWORD}
    assert server.cli("setup", "--lab", "A").returncode == 0

    def log_in():
        with requests.Session() as browser:
            token = browser.get(address := f"{server.url}/login/").cookies["csrftoken"]
            form = {"username": "admin", "password": PASSWORD, "csrfmiddlewaretoken": token}
            return browser.post(address, form, allow_redirects=False).status_code

    server.serve()
    assert [log_in() for _ in range(6)] == [200] * 5 + [429]
    assert server.cli("token", "admin", "--name", "Logger").returncode == 0
    unlocked = server.cli("unlock", "admin", "--new-password")
    assert unlocked.returncode == 0
    assert "These API tokens still work: Logger." in unlocked.stdout
    assert log_in() == 302


def test_a_mistaken_database_is_not_audited_as_intact(server, postgres_url):
    server.env["DATABASE_URL"] = postgres_url
    assert "holds no lab" in refusal(server.cli("audit"))
    assert not (server.folder / "data").exists()


def test_a_damaged_database_and_a_mistyped_setting_are_named(server):
    (server.folder / "data").mkdir()
    (server.folder / "data" / "lab.sqlite3").write_bytes(b"Not a database. " * 100)
    assert "lab.sqlite3 cannot be used" in refusal(server.cli("migrate"))
    server.env["FLOWLAB_TLS"] = "ture"
    assert "FLOWLAB_TLS" in refusal(server.cli("migrate"))


@pytest.mark.parametrize(
    "postgres_url", ["TEMPLATE template0 LOCALE 'C' ENCODING LATIN1"], indirect=True
)
def test_a_database_that_cannot_hold_every_name_is_refused(server, postgres_url):
    server.env["DATABASE_URL"] = postgres_url
    assert "encoding LATIN1" in refusal(server.cli("migrate"))


@pytest.mark.parametrize("kind", ["budget", "certificate", "tracer", "verification"])
def test_the_short_cuts_of_verify_change_nothing_that_it_prints(server, capsys, kind):
    """In its own process it loads no hooks and only a part of the old engine, on two cores."""
    frozen = ROOT / "tests" / "frozen" / "0.1.0"
    arguments = ["verify", str(frozen / f"{kind}.pdf"), "--trust", str(frozen / "trust-root.pem")]
    assert cli.main(arguments) == 0
    alone = server.cli(*arguments)
    assert (alone.returncode, alone.stdout, alone.stderr) == (0, capsys.readouterr().out, "")
