"""When backups are made, which are kept, and what people are told."""

from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from flowlab.backup import archive, automatic, transfer
from flowlab.jobs.runner import drain
from reports.backups import services
from reports.backups.models import Backup
from tests.support import ROOT, words


def named(moment, cause="daily", lab="0a1b2c3d"):
    return f"flowlab-{lab}-{moment:%Y%m%dT%H%M%S}Z-{cause}.backup"


@pytest.fixture
def shelf(users, tmp_path, monkeypatch):
    """The default folder. A test's open transaction cannot be copied, so a stand-in is saved."""
    monkeypatch.setenv("FLOWLAB_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(transfer, "export", lambda file: file.touch())
    return tmp_path / "backups"


def test_the_newest_and_the_last_of_each_day_and_month_are_kept():
    start = datetime.fromisoformat("2026-01-01T06:00Z")
    upgrade = named(start - timedelta(days=900), "upgrade")
    names = {upgrade} | {named(start + timedelta(hours=12 * n)) for n in range(2 * 90)}
    kept = names - automatic.surplus(names, days=4, months=2)
    assert [name.split("-")[2][4:11] for name in sorted(kept - {upgrade})] == [
        "0228T18",
        "0328T18",
        "0329T18",
        "0330T06",
        "0330T18",
        "0331T06",
        "0331T18",
    ]
    assert upgrade in kept


def test_rotation_deletes_only_this_labs_own_files(shelf):
    services.back_up(Backup.Cause.DAILY)
    mark = next(shelf.iterdir()).name.split("-")[1]
    moments = [datetime.fromisoformat(f"2020-01-01T0{hour}:00Z") for hour in range(8)]
    others = {"notes.txt", "lab.backup", *(named(moment) for moment in moments)}
    for name in (*others, *(named(moment, lab=mark) for moment in moments)):
        (shelf / name).touch()
    services.back_up(Backup.Cause.REQUEST)
    left = {file.name for file in shelf.iterdir()}
    assert others < left
    assert len(left - others) == automatic.LATEST_KEPT


def test_one_is_due_each_day_and_an_old_one_is_warned_of(shelf, pages):
    assert services.due() == "daily"
    services.back_up(Backup.Cause.DAILY)
    assert services.due() is None
    assert "read back without a fault" in words(pages("operator").get("/"))
    for days in (-3, 3):
        Backup.objects.update(started_at=timezone.now() - timedelta(days=days, minutes=1))
        assert services.due() == "daily"
    assert "The last backup is 3 days old." in words(pages("operator").get("/"))


def test_a_file_that_does_not_read_back_is_no_backup(shelf, monkeypatch, api):
    monkeypatch.setattr(archive, "write", lambda output, *_: output.write(b"PK, and no more"))
    assert api("admin").post("/api/v1/lab/backups/").status_code == 202
    drain()
    status = api("auditor").get("/api/v1/lab/backups/").json()
    assert (status["last"], list(shelf.iterdir())) == (None, [])
    assert "did not read back" in status["warning"]


def test_the_admin_chooses_a_folder_and_hears_when_it_is_gone(shelf, pages, tmp_path):
    admin, drive = pages("admin"), tmp_path / "drive"

    def choose(folder):
        return admin.post("/lab/backups/plan/", {"folder": folder, "days": 7, "months": 0})

    assert "Write the full path" in words(choose("backups"))
    assert "no such folder" in words(choose(drive))
    assert "part of the program" in words(choose(ROOT / "static" / "css"))
    drive.mkdir()
    assert choose(f'"{drive}"').status_code == 302
    drain()
    [file] = drive.iterdir()
    assert file.name in words(admin.get("/lab/backups/"))
    drive.rename(tmp_path / "unplugged")
    admin.post("/lab/backups/")
    drain()
    assert "Is its drive connected?" in words(admin.get("/"))
    assert not drive.exists()
