from datetime import timedelta

import pytest
from django.utils import timezone

from flowlab.jobs import hints, runner, services, tasks
from flowlab.jobs.models import Job
from tests.support import words

pytestmark = pytest.mark.django_db


@pytest.fixture
def calls(monkeypatch):
    seen = []

    def work(job, fail=False):
        seen.append("run")
        if fail:
            raise RuntimeError("broken")

    handler = services.Handler(work, "default", lambda job, **_: seen.append(job.error))
    monkeypatch.setitem(services.HANDLERS, "test", handler)
    monkeypatch.setattr(runner, "enqueue_periodic", lambda: None)
    monkeypatch.setattr(runner, "send", lambda pk, queue: seen.append("sent") or True)
    return seen


def test_a_second_hint_does_nothing(calls):
    job = services.enqueue("test")
    runner.execute(job.pk)
    runner.execute(job.pk)
    assert (calls, Job.objects.get().status) == (["run"], "done")


def test_a_failure_is_kept_and_can_be_retried(calls):
    job = services.enqueue("test", fail=True)
    runner.drain()
    assert calls == ["run", "RuntimeError: broken"]
    services.retry(job)
    assert Job.objects.get().status == "pending"


def test_the_sweep_takes_back_only_expired_claims(calls):
    live, dead = services.enqueue("test"), services.enqueue("test")
    Job.objects.update(status="running")
    Job.objects.filter(pk=dead.pk).update(due_at=timezone.now() - timedelta(seconds=1))
    runner.sweep()
    assert dict(Job.objects.values_list("pk", "status")) == {live.pk: "running", dead.pk: "pending"}
    assert calls == ["sent"]


def test_a_job_that_keeps_killing_its_worker_fails(calls):
    services.enqueue("test")
    Job.objects.update(status="running", attempts=runner.MAX_ATTEMPTS)
    runner.sweep(everything=True)
    assert Job.objects.get().status == "failed"


def test_a_periodic_job_is_enqueued_once_a_period(monkeypatch):
    monkeypatch.setattr(services, "HANDLERS", {})
    services.handles("daily", every=timedelta(days=1))(lambda job: None)
    midnight, counts = timezone.now().replace(hour=0, minute=0, second=0, microsecond=0), []
    for hours in (1, 1, 23.99, 24, 25, 2, 24 * 9):
        monkeypatch.setattr(timezone, "now", lambda h=hours: midnight + timedelta(hours=h))
        runner.sweep()
        counts.append(Job.objects.count())
    assert counts == [1, 1, 1, 2, 2, 2, 3]


def test_small_jobs_go_together_and_fail_alone(monkeypatch):
    passes = []

    def work(job, ids):
        passes.append(ids)
        assert 13 not in ids

    monkeypatch.setitem(
        services.HANDLERS, "test", services.Handler(work, "default", None, merge="ids")
    )
    for batch in ([[1], [2], [3, 4], [5]], [[12], [13]]):
        for ids in batch:
            services.enqueue("test", ids=ids)
        runner.drain()
    assert passes == [[1, 2, 5], [3, 4], [12, 13], [12], [13]]
    assert [job.arguments for job in Job.objects.exclude(status="done")] == [{"ids": [13]}]


def test_a_failed_job_is_seen_and_retried_on_the_page_and_in_the_api(calls, pages, api):
    job = services.enqueue("test", fail=True)
    runner.drain()
    assert "RuntimeError: broken" in words(pages("auditor").get("/jobs/?status=failed"))
    assert "Try again" in words(pages("operator").get(f"/jobs/{job.pk}/"))
    pages("operator").post(f"/jobs/{job.pk}/")
    client, path = api("operator"), f"/api/v1/jobs/{job.pk}/retry/"
    assert client.post(path).status_code == 409
    runner.drain()
    [failed] = client.get("/api/v1/jobs/?status=failed").json()["results"]
    assert (failed["attempts"], client.post(path).json()["status"]) == (2, "pending")


def test_only_old_finished_routine_jobs_are_forgotten(calls):
    for name, status, days in [
        ("runs.compute", "done", 31),
        ("runs.compute", "done", 29),
        ("runs.compute", "failed", 31),
        ("test", "done", 31),
    ]:
        Job.objects.create(name=name, status=status, due_at=timezone.now() - timedelta(days))
    oldest = Job.objects.earliest("pk").pk
    tasks.forget_routine_jobs(None)
    assert (Job.objects.count(), Job.objects.filter(pk=oldest).exists()) == (3, False)


@pytest.mark.parametrize(
    ("before", "now", "due_at"),
    [
        pytest.param(99.9, 100.01, 100.12, id="not twice in quick succession"),
        pytest.param(99.9, 100.5, 100.5, id="at once if it comes alone"),
        pytest.param(100.49, 100.5, 100.54, id="when the stream pauses"),
        pytest.param(100.98, 100.99, 101.0, id="a steady stream waits no longer than a second"),
    ],
)
def test_when_small_jobs_are_hinted_at(before, now, due_at):
    stream = hints.Stream(hinted_at=100.0, latest_at=before)
    stream.add(now)
    assert stream.due_at == pytest.approx(due_at)
