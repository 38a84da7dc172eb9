"""A batch has every guard of a single signing, and signs nothing twice."""

import io
import json
import threading
from datetime import timedelta

import pyotp
import pypdf
import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from flowlab.accounts.models import User
from flowlab.backup import AFTER_RESTORING
from flowlab.jobs.models import Job
from flowlab.jobs.runner import drain, sweep
from reports import render
from reports import services as documents
from reports.batches import approval, services
from reports.batches.models import Batch, BatchItem
from reports.models import Report
from reports.signing import pades
from tests.meters.conftest import WHY
from tests.support import PASSWORD


def sequences(ids):
    return [Report.objects.get(pk=pk).sequence for pk in ids]


def errors(batch):
    return [item["error"] for item in batch["items"]]


def test_each_draft_gets_its_own_number_answers_and_pdf(line):
    ids = line.draft_all()["ids"]
    assert line.draft_all()["ids"] == ids
    answer = line.sign(ids[::-1], answers={ids[0]: {"deviations": "Only for the first."}})
    assert (answer.json()["status"], answer.json()["progress"]) == ("running", 0)
    assert sequences(ids) == [None] * 3
    assert line.sign(ids).status_code == 409
    stored = [list(model.objects.values()) for model in (Job, Batch, BatchItem)]
    assert PASSWORD not in repr(stored)

    batch = line.finish(answer)
    assert (batch["status"], batch["progress"], batch["signed"]) == ("done", 1, 3)
    assert sequences(ids) == [3, 2, 1]
    for pk, serial in zip(ids, ("S-1", "S-2", "S-3"), strict=True):
        report = Report.objects.get(pk=pk)
        pdf = pypdf.PdfReader(io.BytesIO(report.pdf.data))
        carried = json.loads(pdf.attachments["flowlab.json"][0])
        assert "Signature" in pdf.get_fields()
        assert carried.pop("issue")["number"] == report.number
        assert carried == report.snapshot
        assert carried["facts"]["meter"]["serial"] == serial
        assert ("Only for the first." in report.deviation) == (pk == ids[0])
    assert line.sign(ids).status_code == 409
    assert [each["outcome"] for each in line.draft_all()["meters"]] == ["signed"] * 3


def test_a_draft_fails_alone_and_takes_no_number(line, monkeypatch):
    work, blank = line.work, render.pdf
    late = work.meter(0.02)
    first, own, changed = line.meters
    line.supervisor.patch(f"/api/v1/meter-calibrations/{own}/", WHY | {"condition": "Dented"})
    drafted = line.draft_all()
    assert drafted["meters"][3] | {"error": ""} == {
        "calibration": late,
        "serial": "S-4",
        "outcome": "refused",
        "report": None,
        "error": "",
    }
    assert "no run to certify" in drafted["meters"][3]["error"]
    crashing, unanswered, good = (
        work.create("reports", kind="certificate", calibration=first) for _ in range(3)
    )
    ids = [drafted["ids"][0], crashing, *drafted["ids"][1:], unanswered, good]
    all_answers = {each.key: "Agreed." for each in Report.objects.get(pk=good).questions}
    answers = {pk: all_answers for pk in ids if pk != unanswered}
    answer = line.sign(ids, answers=answers, deviation="")
    line.supervisor.post(f"/api/v1/reports/{ids[0]}/send-back/", {"comment": "On reflection"})
    work.client.patch(f"/api/v1/meter-calibrations/{changed}/", WHY | {"condition": "Wet"})

    def crash_once(*args):
        monkeypatch.setattr(render, "pdf", blank)
        raise RuntimeError("No ink")

    monkeypatch.setattr(render, "pdf", crash_once)
    causes = (
        "sent back",
        "No ink",
        "another supervisor",
        "have changed",
        "Answer the question",
        "",
    )
    for cause, error in zip(causes, errors(line.finish(answer)), strict=True):
        assert cause in error
    assert sequences(ids) == [None] * 5 + [1]
    assert Report.objects.get(pk=ids[3]).status == "outdated"


def test_the_signer_is_confirmed_as_for_one_document(line):
    ids, supervisor = line.draft_all()["ids"], line.supervisor
    body = {"ids": ids, "password": PASSWORD}
    assert line.work.client.post("/api/v1/reports/sign/", body).status_code == 403
    for wrong in ([], [ids[0], ids[0]], [999], [1.5], "1"):
        assert "ids" in line.sign(wrong).json()
    assert "not among" in line.sign(ids, answers={999: {}}).json()["answers"][0]
    assert "Answer the question" in line.sign(ids, deviation="").json()["answers"][2]

    app = pyotp.TOTP(supervisor.post("/api/v1/password/codes/begin/").json()["secret"])
    used = app.now()
    supervisor.post("/api/v1/password/codes/on/", {"password": PASSWORD, "otp": used})
    assert "otp" in line.sign(ids).json()
    fresh = app.at(timezone.now() + timedelta(seconds=30))
    assert line.sign(ids[:1], otp=fresh).status_code == 202
    statuses = [line.sign(ids[1:], otp=fresh).status_code for _ in range(6)]
    assert statuses == [400] * 5 + [429]
    assert Batch.objects.count() == 1


def test_an_approval_holds_only_for_what_was_approved(line, monkeypatch):
    first, second, _third = line.draft_all()["ids"]
    signer, items = User.objects.filter(username="supervisor"), BatchItem.objects.all()
    as_it_was = signer.values("roles", "is_active", "password").get()

    def stop():
        line.supervisor.post(f"/api/v1/signing-batches/{Batch.objects.last().pk}/stop/")

    def restore():
        assert services.stop_after_restoring in AFTER_RESTORING
        services.stop_after_restoring("")

    def fail_the_job():
        job = Job.objects.filter(pk=Batch.objects.last().job_id)
        job.update(status="running", attempts=10)
        sweep(everything=True)
        assert line.work.client.post(f"/api/v1/jobs/{job.get().pk}/retry/").status_code == 200

    for meanwhile, cause in (
        (lambda: signer.update(is_active=False), "no longer allowed to sign"),
        (lambda: signer.update(roles=["operator"]), "no longer allowed to sign"),
        (lambda: signer.update(password="another"), "has changed"),
        (lambda: items.update(report=second), "has changed"),
        (lambda: items.update(answers={"deviations": "Forged."}), "has changed"),
        (stop, "stopped the batch"),
        (restore, "restored from a backup"),
        (fail_the_job, "The background task failed"),
        (lambda: monkeypatch.setattr(approval, "LIFE", timedelta(0)), "more than an hour ago"),
    ):
        answer = line.sign([first])
        meanwhile()
        drain()
        signer.update(**as_it_was)
        assert cause in errors(line.finish(answer))[0]
    assert not Report.objects.exclude(number="").exists()


class Killed(BaseException):
    pass


def test_a_killed_or_doubled_job_signs_nothing_twice(line, monkeypatch):
    ids, issue, blank = line.draft_all()["ids"], documents.issue, render.pdf
    answer = line.sign(ids)

    def die_once_stored(*args, **kwargs):
        monkeypatch.setattr(documents, "issue", issue)
        issue(*args, **kwargs)
        raise Killed

    monkeypatch.setattr(documents, "issue", die_once_stored)
    with pytest.raises(Killed):
        drain()
    assert sequences(ids) == [1, None, None]

    def second_worker_overtakes(*args):
        monkeypatch.setattr(render, "pdf", blank)
        monkeypatch.setattr(documents, "_ONE_SIGNING", threading.Lock())
        services.sign_pending(Batch.objects.get())
        return blank(*args)

    monkeypatch.setattr(render, "pdf", second_worker_overtakes)
    Job.objects.filter(status="running").update(status="pending")
    batch = line.finish(answer)
    assert (batch["signed"], errors(batch), sequences(ids)) == (3, [""] * 3, [1, 2, 3])
    assert Report.history.exclude(number="").count() == 3


def test_a_batch_outlasts_one_failure_of_the_time_stamps_but_not_three(line, monkeypatch):
    first, second, third = line.draft_all()["ids"]
    rig = {"kind": "verification", "installation": line.work.rig.pk}
    reports = [line.work.create("reports", **rig) for _ in range(3)]
    outcomes, signed = iter([False, True, False, False, False]), pades.signed

    def now_and_then(*args, **kwargs):
        if not next(outcomes):
            raise ValidationError("The time-stamp service failed.")
        return signed(*args, **kwargs)

    monkeypatch.setattr(pades, "signed", now_and_then)
    ids = [first, second, third, *reports]
    assert "not tried" in errors(line.finish(line.sign(ids)))[5]
    assert sequences(ids) == [None, 1, None, None, None, None]
