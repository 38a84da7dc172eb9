from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from calibrations.runs import tasks
from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.history.services import void
from flowlab.jobs.models import Job
from flowlab.jobs.runner import drain
from tests.support import RUN


@pytest.mark.parametrize("few", [1, 20_000])
def test_filters_find_the_same_runs_by_either_plan(api, rig, users, monkeypatch, few):
    for module in ("flowlab.api.viewsets", "calibrations.runs.filters"):
        monkeypatch.setattr(f"{module}.FEW", few)
    now, user = timezone.now(), users["operator"]

    def log(hours_ago):
        at = now - timedelta(hours=hours_ago)
        return log_runs([Run(installation=rig, measured_at=at, **RUN)], user)[0]

    computed, voided = log(4), log(3)
    drain()
    failed, pending = log(2), log(1)
    tasks._mark_failed(Job(error="Broken"), [failed.pk])
    since = void(voided, user, "Spilt").modified_at
    before = {"measured_before": failed.measured_at}
    for query, expected in [
        ({"status": "computed"}, [computed, voided]),
        ({"status": "failed"}, [failed]),
        ({"status": "pending"}, [pending]),
        ({"void": "true"}, [voided]),
        ({"void": "false"} | before, [computed]),
        ({"measured_after": voided.measured_at} | before, [voided]),
        ({"modified_since": since}, [voided]),
    ]:
        found = api("auditor").get("/api/v1/runs/", query).json()["results"]
        assert [run["id"] for run in found] == [run.pk for run in expected], query


def test_more_runs_take_no_more_queries(api, pages, rig, users):
    asks, counts = [(api("auditor"), "/api/v1/runs/"), (pages("auditor"), "/runs/")], []
    for _ in range(2):
        log_runs([Run(installation=rig, **RUN) for _ in range(10)], users["operator"])
        drain()
        with CaptureQueriesContext(connection) as queries:
            assert all(client.get(path).status_code == 200 for client, path in asks)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_date_with_two_readings_is_refused(api, pages):
    assert api("auditor").get("/api/v1/runs/?measured_after=03/04/2026").status_code == 400
    page = pages("auditor").get("/runs/?measured_after=03/04/2026").text
    assert ('type="datetime-local"' in page, "Enter a valid date" in page) == (True, True)
