import csv
import hashlib
import io
import zipfile
from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.runs.models import Run
from flowlab.jobs.runner import drain
from reports.overview import audit
from reports.overview.audit import Period
from reports.verify import verify
from tests.support import PASSWORD, RUN, SAMPLES, words


def table(archive, name):
    return list(csv.DictReader(io.StringIO(archive.read(name).decode("utf-8-sig"))))


def test_one_download_holds_the_period_and_stands_on_its_own(api, rig):
    operator, today = api("operator"), timezone.localdate()
    run = operator.post("/api/v1/runs/", RUN | {"installation": rig.pk, "note": "=1+1"}).json()
    operator.patch(f"/api/v1/runs/{run['id']}/", {"time_s": 41, "reason": "Misread"})
    certificate = rig.instruments.get(kind="timer").certificate
    copy = {"copy": {"name": "../timer.pdf", "base64": "JVBERg=="}, "reason": "Scanned"}
    operator.patch(f"/api/v1/instrument-certificates/{certificate.pk}/", copy)
    drain()
    report = operator.post(
        "/api/v1/reports/", {"kind": "verification", "installation": rig.pk}
    ).json()
    signed = api("supervisor").post(f"/api/v1/reports/{report['id']}/sign/", {"password": PASSWORD})

    answer = api("auditor").get("/api/v1/audit-archive/", {"first": today, "last": today})
    archive = zipfile.ZipFile(io.BytesIO(answer.getvalue()))
    names = archive.namelist()
    sums = dict(line.split("  ")[::-1] for line in archive.read("SHA256SUMS").decode().splitlines())
    assert sums == {n: hashlib.sha256(archive.read(n)).hexdigest() for n in names[:-1]}
    assert not any(".." in name for name in names)
    pdf = archive.read(f"documents/{signed.json()['number']}.pdf")
    assert verify(pdf, [archive.read("trust-root.pem")]).faults == []
    assert archive.read("validation.pdf").startswith(b"%PDF")
    assert [archive.read(n) for n in names if n.startswith("standards/")] == [b"%PDF"]
    assert (SAMPLES / "iso-weighing-table.csv").read_bytes() in map(archive.read, names)
    assert table(archive, "records/runs.csv")[0]["note"] == "'=1+1"
    past = [(row["time_s"], row["reason"]) for row in table(archive, "history/runs.csv")]
    assert past == [("40.0", ""), ("41.0", "Misread")]
    mass = table(archive, "readings/run-results.csv")[-1]["mass_kg"]
    assert float(mass) == pytest.approx(5386.81 * 1.0010622)
    headers = " ".join(
        archive.read(n).split(b"\n")[0].decode() for n in names if n.endswith(".csv")
    )
    assert not {"password", "digest", "secret"} & set(
        headers.replace(",", " ").replace("_", " ").split()
    )


def test_the_download_holds_the_attachments_of_checks_even_once_removed(api, rig, monkeypatch):
    monkeypatch.setattr(audit, "validation_pdf", lambda lab: b"")
    operator, check, today = api("operator"), rig.checks.first().pk, timezone.localdate()
    path = f"/api/v1/checks/{check}/"
    files = [{"name": "../photo.jpg", "base64": text} for text in ("b25l", "dHdv")]
    first, second = operator.patch(path, {"attach": files, "reason": "x"}).json()["attachments"]
    assert operator.patch(path, {"detach": [first["id"]], "reason": "x"}).status_code == 200
    answer = api("auditor").get("/api/v1/audit-archive/", {"first": today, "last": today})
    archive = zipfile.ZipFile(io.BytesIO(answer.getvalue()))
    names = [f"attachments/check-{check}/{each['id']}-photo.jpg" for each in (first, second)]
    assert [archive.read(name) for name in names] == [b"one", b"two"]
    assert all(name in archive.read("SHA256SUMS").decode() for name in names)


def test_a_period_leaves_out_the_runs_of_other_days(api, rig):
    now, day = timezone.now(), timedelta(days=1)
    api("operator").post(
        "/api/v1/runs/", RUN | {"installation": rig.pk, "measured_at": now - 5 * day}
    )
    counts = [
        Period((now - n * day).date(), (now - n * day).date()).records(Run).count()
        for n in (6, 5, 4)
    ]
    assert counts == [0, 1, 0]


def test_a_period_that_ends_before_it_begins_is_refused(pages):
    page = pages("auditor").get("/audit/", {"first": "2026-02-01", "last": "2026-01-01"})
    assert "must not be before the first day." in words(page)
