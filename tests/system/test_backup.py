"""Backup and restore, through the command line."""

import json
import signal
import sqlite3
import sys
import threading
import zipfile
from contextlib import closing

import psycopg
import pytest

from flowlab.backup import archive
from tests.support import PASSWORD, RUN
from tests.system.frozen import FOLDER
from tests.system.server import Server, wait_for

pytestmark = pytest.mark.slow


def lab_in(folder, **environment):
    folder.mkdir()
    return Server(folder, **environment)


def succeeds(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def sign_a_report(clients):
    report = clients["operator"].create("reports/", kind="verification", installation=1)["id"]
    signed = clients["supervisor"].post(f"reports/{report}/sign/", json={"password": PASSWORD})
    assert signed.ok, signed.text
    return signed.json()


def moved(clients, server):
    for client in clients.values():
        client.base = f"{server.url}/api/v1/"
    return clients


def contents(backup):
    """Return every row of every table that a restore must leave as it is, with JSON parsed."""
    with zipfile.ZipFile(backup) as archive, closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(archive.read("lab.sqlite3"))
        database.row_factory = lambda cursor, row: {
            column[0]: json.loads(value)
            if isinstance(value, str) and value[:2] in ('{"', '["', "[{")
            else value
            for column, value in zip(cursor.description, row, strict=True)
        }
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        added_to = {"sqlite_sequence", "django_migrations", "backups_restoration"}
        names = {table["name"] for table in tables} - added_to
        return {
            name: database.execute(f"SELECT * FROM {name} ORDER BY 1").fetchall() for name in names
        }


@pytest.fixture(scope="module")
def taken(tmp_path_factory):
    """A backup from a lab at work, its clients, and the runs acknowledged before it began."""
    folder = tmp_path_factory.mktemp("lab")
    with Server(folder, FLOWLAB_BACKUP_PASSPHRASE="open sesame") as server:
        clients = server.small_lab()
        server.serve()
        sign_a_report(clients)
        (folder / "signed.pdf").write_bytes(clients["auditor"].get("reports/1/pdf/").content)
        stop, acknowledged = threading.Event(), []

        def post():
            while not stop.wait(0.02):
                acknowledged.append(
                    clients["operator"].create("runs/", installation=1, **RUN)["id"]
                )

        (poster := threading.Thread(target=post)).start()
        wait_for(lambda: len(acknowledged) > 3)
        before, done = list(acknowledged), server.cli("backup", folder / "lab.backup")
        stop.set()
        poster.join()
        succeeds(done)
        assert len(acknowledged) > len(before)
        secret = (folder / "data" / "key-secret").read_bytes()
        assert secret not in zipfile.ZipFile(folder / "lab.backup").read("secrets.json")
    return folder, clients, before


def goes_on(server, taken):
    folder, clients, before = taken
    verified = succeeds(server.cli("verify", folder / "signed.pdf"))
    assert verified.endswith("In this lab: valid\nVERIFIED\n")
    operator = moved(clients, server.serve())["operator"]
    assert operator.get("reports/1/pdf/").content == (folder / "signed.pdf").read_bytes()
    assert {operator.computed(run)["status"] for run in before} == {"computed"}
    assert operator.create("runs/", installation=1, **RUN)["id"] > max(before)
    assert sign_a_report(clients)["number"].endswith("-0002")
    assert "INTACT" in succeeds(server.cli("audit"))


def test_a_lab_at_work_is_restored_and_goes_on(taken, tmp_path):
    with Server(tmp_path, FLOWLAB_BACKUP_PASSPHRASE="open sesame") as server:
        succeeds(server.cli("restore", taken[0] / "lab.backup"))
        goes_on(server, taken)
        assert "is not empty" in server.cli("restore", taken[0] / "lab.backup").stderr
        assert "is not a backup" in server.cli("backup", tmp_path / "data" / "lab.sqlite3").stderr
        withdrawal = {"reason": "A slip", "password": PASSWORD}
        assert taken[1]["supervisor"].post("reports/1/withdraw/", json=withdrawal).ok
        assert "In this lab: WITHDRAWN" in succeeds(server.cli("verify", taken[0] / "signed.pdf"))


def test_from_sqlite_to_postgresql_and_back_nothing_changes(taken, tmp_path, postgres_url):
    first, second = taken[0] / "lab.backup", tmp_path / "second.backup"
    given = {"DATABASE_URL": postgres_url, "FLOWLAB_BACKUP_PASSPHRASE": "open sesame"}
    with lab_in(tmp_path / "a", **given) as server, lab_in(tmp_path / "b", **given) as other:
        succeeds(server.cli("restore", first))
        succeeds(server.cli("backup", second))
        assert contents(second) == contents(first)
        assert "holds a lab" in other.cli("restore", first).stderr
        good = second.read_bytes()
        for file, outcome in ((second, "was not replaced"), (tmp_path / "new", "has the data")):
            done = other.cli("backup", file)
            assert (done.returncode, outcome in done.stderr) == (1, True)
        assert second.read_bytes() == good
        assert "does not open the lab's keys" in other.cli("migrate").stderr
        goes_on(server, taken)
    with lab_in(tmp_path / "c", **given | {"DATABASE_URL": ""}, FLOWLAB_KEY_SECRET="new") as server:
        succeeds(server.cli("restore", second))
        assert "INTACT" in succeeds(server.cli("audit"))


def test_a_bad_backup_is_refused_and_leaves_nothing(taken, server):
    good, bad = (taken[0] / "lab.backup").read_bytes(), server.folder / "bad"
    middle = len(good) // 2
    flipped = good[:middle] + bytes([good[middle] ^ 1]) + good[middle + 1 :]
    for data, passphrase, cause in [
        (good, "wrong", "FLOWLAB_BACKUP_PASSPHRASE"),
        (b"", "", "not a backup"),
        (good[:middle], "open sesame", "damaged"),
        (flipped, "open sesame", "damaged"),
    ]:
        bad.write_bytes(data)
        server.env["FLOWLAB_BACKUP_PASSPHRASE"] = passphrase
        done = server.cli("restore", bad)
        assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (
            1,
            True,
            False,
        )
        assert list((server.folder / "data").iterdir()) == []


def test_a_later_versions_lab_is_left_alone(taken, server):
    server.env["FLOWLAB_BACKUP_PASSPHRASE"] = "open sesame"
    succeeds(server.cli("restore", taken[0] / "lab.backup"))
    with closing(sqlite3.connect(server.folder / "data" / "lab.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations VALUES (9999, 'runs', '9999_later', '2099-01-01')"
        )
    assert "A later version" in server.cli("migrate").stderr
    succeeds(server.cli("backup", server.folder / "later.backup"))
    server.env["FLOWLAB_DATA_DIR"] = str(server.folder / "other")
    assert "A later version" in server.cli("restore", server.folder / "later.backup").stderr
    assert list((server.folder / "other").iterdir()) == []


def test_a_restore_that_fails_at_its_last_step_leaves_postgresql_empty(
    taken, tmp_path, postgres_url
):
    failing = (
        "from flowlab import cli; from flowlab.backup import secrets; import django.db as db\n"
        "def move(*_): raise db.OperationalError('The disk is full')\n"
        "secrets.move = move; cli.main()"
    )
    given = {"FLOWLAB_BACKUP_PASSPHRASE": "open sesame", "FLOWLAB_KEY_SECRET": "new"}
    server = Server(tmp_path, [sys.executable, "-c", failing], DATABASE_URL=postgres_url, **given)
    assert "not restored: The disk is full" in server.cli("restore", taken[0] / "lab.backup").stderr
    with psycopg.connect(postgres_url) as database:
        tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        assert tables.fetchall() == []


def killed_at(place):
    """Return a command line of Flowlab that is killed when it calls this function."""
    module = place.rpartition(".")[0]
    program = (
        f"import os, {module}; from flowlab import cli\n"
        f"{place} = lambda *_, **__: os.kill(os.getpid(), 9); cli.main()"
    )
    return [sys.executable, "-c", program]


def test_a_killed_backup_is_cleared_and_other_labs_backups_are_kept(taken, tmp_path):
    shelf, first_release = tmp_path / "shelf", (FOLDER / "0.1.0" / "lab.backup").read_bytes()
    (shelf / ".flowlab-abcd1234").mkdir(parents=True)
    (shelf / ".flowlab-abcd1234" / "lab.sqlite3").write_text("left by 0.1.0")
    (shelf / "theirs").write_bytes(first_release)
    killed, lab = Server(taken[0], killed_at("flowlab.backup.archive.read")), Server(taken[0])
    assert killed.cli("backup", shelf / "first").returncode == -signal.SIGKILL
    assert {file.name for file in shelf.iterdir()} == {"theirs", "first.unfinished"}

    assert "is the backup of another lab" in lab.cli("backup", shelf / "theirs").stderr
    assert {file.name for file in shelf.iterdir()} == {"theirs"}
    assert not (taken[0] / "data" / "unfinished-backup").exists()

    empty = Server(tmp_path)
    succeeds(empty.cli("migrate"))
    for target in (shelf / "theirs", "-"):
        done = empty.cli("backup", target)
        assert (done.returncode, done.stdout, "is empty" in done.stderr) == (1, "", True)
    assert (shelf / "theirs").read_bytes() == first_release


@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
def test_a_killed_restore_is_simply_run_again(taken, tmp_path, request, database):
    url = request.getfixturevalue("postgres_url") if database == "PostgreSQL" else ""
    given = {"DATABASE_URL": url, "FLOWLAB_BACKUP_PASSPHRASE": "open sesame"}
    server, backup = Server(tmp_path, **given), taken[0] / "lab.backup"
    for place in ("flowlab.boot.setup", "flowlab.boot.upgrade_restored_lab"):
        killed = Server(tmp_path, killed_at(place), **given)
        assert killed.cli("restore", backup).returncode == -signal.SIGKILL
        assert "has not finished" in server.cli("migrate").stderr
    said = succeeds(server.cli("restore", backup))
    assert "Its last document numbers are: VR-" in said
    assert "would be used again" in said
    assert "INTACT" in succeeds(server.cli("audit"))


def test_a_lab_of_the_first_release_is_backed_up_before_its_upgrade(server):
    data = server.folder / "data"
    data.mkdir()
    _, secrets = archive.read(FOLDER / "0.1.0" / "lab.backup", data / "lab.sqlite3", "")
    (data / "key-secret").write_text(secrets["key-secret"])
    (data / "backups").write_text("a file in the folder's place")
    assert "was not upgraded" in server.cli("migrate").stderr
    (data / "backups").unlink()
    succeeds(server.cli("migrate"))
    [backup] = (data / "backups").iterdir()
    assert contents(backup) == contents(FOLDER / "0.1.0" / "lab.backup")


def test_signing_is_followed_by_a_backup_that_an_older_state_cannot_replace(taken, tmp_path):
    with Server(tmp_path, FLOWLAB_BACKUP_PASSPHRASE="open sesame") as server:
        succeeds(server.cli("restore", taken[0] / "lab.backup"))
        clients, shelf = moved(taken[1], server.serve()), tmp_path / "shelf"
        shelf.mkdir()
        plan = {"folder": str(shelf), "reason": "Another disk"}
        assert clients["admin"].patch("lab/backup-plan/", json=plan).ok

        def last():
            return clients["auditor"].get("lab/backups/").json()["last"] or {}

        wait_for(lambda: last().get("cause") == "request", pause=0.3)
        number = sign_a_report(clients)["number"]
        wait_for(lambda: last()["cause"] == "signing", pause=0.3)
        [newest] = shelf.glob("*-signing.backup")
    assert number in [row["number"] for row in contents(newest)["reports_report"]]
    refused = Server(taken[0]).cli("backup", newest).stderr
    assert f"holds {number}, which this lab does not have" in refused
