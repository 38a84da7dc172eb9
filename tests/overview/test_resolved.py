"""Whatever the overview reports must leave it once it is resolved."""

from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.control.models import CheckStandard, Observation
from calibrations.runs.models import Run
from calibrations.runs.services import correct_run, log_runs
from flowlab.history import services as history
from flowlab.jobs.models import Job
from flowlab.jobs.runner import drain
from flowlab.jobs.services import enqueue
from flowlab.tables import read_table
from installations import services as rigs
from installations.models import Certificate, Check
from reports import services
from reports.models import Report
from reports.overview import waiting
from reports.overview.due import due_dates
from reports.overview.failed_tasks import open_failures
from reports.overview.findings import open_findings
from tests.reports.conftest import blank_pages  # noqa: F401
from tests.support import PASSWORD, RUN, words

SHORT = RUN | {"time_s": 28}
"""ISO 4185, 3.3 asks for 30 s."""


@pytest.fixture
def operator(users):
    return users["operator"]


def log(rig, operator, readings):
    [run] = log_runs([Run(installation=rig, **readings)], operator)
    drain()
    return Run.objects.get(pk=run.pk)


def open_keys():
    return {each.row["key"] for each in open_findings(50)}


def retire(record, operator):
    record.retired_on = timezone.localdate()
    history.correct(record, operator, "Replaced")


def correct_time(run, operator):
    run.time_s = 40
    correct_run(run, operator, "Misread")
    drain()


REMEDIES = {
    "voided": lambda run, by: history.void(run, by, "Too short"),
    "computed again": correct_time,
    "repeated": lambda run, by: log(run.installation, by, RUN | {"gross_kg": 9400, "time_s": 32}),
    "signed": lambda run, by: history.lock([run], "CC-1"),
    "rig retired": lambda run, by: retire(run.installation, by),
    "tank retired": lambda run, by: retire(run.tank, by),
}


@pytest.mark.parametrize("remedy", REMEDIES)
def test_a_runs_finding_leaves(rig, operator, remedy):
    run = log(rig, operator, SHORT)
    assert "fill-time" in open_keys()
    REMEDIES[remedy](run, operator)
    assert "fill-time" not in open_keys()


def test_a_good_run_at_another_flow_resolves_nothing(rig, operator):
    log(rig, operator, SHORT)
    log(rig, operator, RUN | {"time_s": 200})
    assert "fill-time" in open_keys()


def make_overdue(rig, operator, kind):
    certificate = rig.instruments.get(kind=kind).certificate
    certificate.due_on = timezone.localdate() - timedelta(days=1)
    return history.correct(certificate, operator, "Test")


def overdue():
    return [each.record for each in due_dates() if each.status == "overdue"]


def test_a_renewed_certificate_clears_the_due_date_and_the_finding(rig, operator):
    old = make_overdue(rig, operator, "thermometer")
    run = log(rig, operator, RUN)
    assert ("in-date" in open_keys(), overdue()) == (True, [old.instrument])
    new, today = Certificate.objects.get(pk=old.pk), timezone.localdate()
    new.pk, new._state.adding, new.number = None, True, "SIM-2"
    new.calibrated_on, new.due_on = today, today + timedelta(days=365)
    history.create(new, operator)
    assert ("in-date" in open_keys(), overdue()) == (False, [])
    assert "in-date" in {row["key"] for row in Run.objects.get(pk=run.pk).result["findings"]}


def test_a_retired_instrument_is_not_overdue(rig, operator):
    old = make_overdue(rig, operator, "thermometer")
    log(rig, operator, RUN)
    retire(old.instrument, operator)
    assert ("in-date" in open_keys(), overdue()) == (False, [])


def switching_test(rig, operator, to_tank_s, minutes_ago):
    check = Check(installation=rig, kind="diverter-switching")
    check.performed_at = timezone.now() - timedelta(minutes=minutes_ago)
    rows = [f"{to_tank_s + n / 1e4},{0.03 + n / 1e4}" for n in range(10)]
    table = "\n".join(["to_tank_s,to_bypass_s", *rows]).encode()
    return rigs.save_check(check, operator, read_table(table, check.spec.layouts))


@pytest.mark.parametrize("remedy", ["repeated", "voided"])
def test_a_failed_check_leaves(rig, operator, remedy):
    def failures():
        found = open_findings(50)
        kind = "diverter-switching"
        return [f for f in found if f.record.kind == kind and f.row["verdict"] == "fail"]

    slow = switching_test(rig, operator, 0.3, minutes_ago=2)
    history.lock([slow] if remedy == "repeated" else [], "VR-1")
    assert {each.record for each in failures()} == {slow}
    if remedy == "repeated":
        switching_test(rig, operator, 0.03, minutes_ago=1)
    else:
        history.void(slow, operator, "The wrong unit")
    assert slow not in {each.record for each in open_findings(50)}


def fail(task):
    Job.objects.filter(pk=task.pk).update(status=Job.Status.FAILED, error="No mail server")
    return task


def test_a_failed_task_leaves_when_a_later_one_has_done_its_work(users):
    task = fail(enqueue("accounts.tidy"))
    other = fail(enqueue("accounts.send_reset_links", users=[0], site=""))
    enqueue("accounts.send_reset_links", users=[], site="")
    assert open_failures() == [other, task]
    enqueue("accounts.tidy")
    drain()
    assert open_failures() == [other]


def test_a_failed_computation_leaves_with_its_run(rig, operator):
    [run] = log_runs([Run(installation=rig, **RUN)], operator)
    task = fail(Job.objects.get(name="runs.compute"))
    assert open_failures() == [task]
    history.void(run, operator, "Not needed")
    assert open_failures() == []


def test_a_failed_task_can_be_dismissed(pages):
    task, operator = fail(enqueue("accounts.tidy")), pages("operator")
    assert "A background task has failed" in words(operator.get("/"))
    page = operator.post(f"/jobs/{task.pk}/", {"dismiss": ""}, follow=True)
    assert "No mail server" in words(page)
    assert "task has failed" not in words(operator.get("/"))
    assert "Only a failed task" in words(operator.post(f"/jobs/{task.pk}/", {"dismiss": ""}))


@pytest.mark.parametrize("remedy", ["in control again", "voided", "rig retired"])
def test_a_control_charts_warning_leaves(pages, rig, operator, remedy):
    standard = CheckStandard(installation=rig, name="CW-1", nominal_kg=5000, baseline=5)
    history.create(standard, operator)

    def observe(deviation):
        return history.create(Observation(standard=standard, reading_kg=5000 + deviation), operator)

    *_baseline, last = map(observe, (0, 1, -1, 1, -1, 4))
    assert "CW-1" in words(pages("operator").get("/"))
    {
        "in control again": lambda: observe(0),
        "voided": lambda: history.void(last, operator, "Misread"),
        "rig retired": lambda: retire(rig, operator),
    }[remedy]()
    assert "CW-1" not in words(pages("operator").get("/"))


def draft(rig, operator, **more):
    return services.draft(Report(kind="verification", subject_id=rig.pk, **more), operator)


def test_a_retired_rigs_draft_waits_for_nobody(rig, users, operator):
    report = draft(rig, operator)
    assert list(waiting.awaiting_signature()) == [report]
    services.send_back(report, users["supervisor"], "Repeat the diverter test")
    assert list(waiting.sent_back()) == [report]
    retire(rig, operator)
    assert not waiting.sent_back()


@pytest.mark.usefixtures("blank_pages")
def test_an_amendment_that_was_sent_back_leaves_with_its_document(pages, rig, users, operator):
    supervisor = users["supervisor"]
    first = services.sign(draft(rig, operator), supervisor, password=PASSWORD)
    pages("supervisor").post(f"/reports/{first.pk}/amend/", {"reason": "The wrong place"})
    pages("operator").post(f"/reports/new/verification/{rig.pk}/", {"changes": "The place"})
    services.send_back(Report.objects.latest("pk"), supervisor, "Still wrong")
    assert waiting.sent_back()
    withdrawal = {"reason": "Not needed", "password": PASSWORD}
    pages("supervisor").post(f"/reports/{first.pk}/withdraw/", withdrawal)
    assert (list(waiting.sent_back()), list(waiting.being_amended())) == ([], [])
