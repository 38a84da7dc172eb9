from datetime import timedelta
from functools import partial

from django.utils import timezone

from calibrations.imports import services, staging
from calibrations.imports.models import RunImport
from flowlab.accounts.models import Lab
from flowlab.jobs.models import Job
from flowlab.jobs.runner import report_progress
from flowlab.jobs.services import handles


def _mark_failed(job: Job, import_id: int) -> None:
    services.give_up(RunImport.objects.get(pk=import_id), RunImport.Status.FAILED, [job.error])


@handles("imports.run", queue="long", on_failure=_mark_failed)
def import_runs(job: Job, import_id: int) -> None:
    record = RunImport.objects.get(pk=import_id)
    if record.status in (RunImport.Status.PENDING, RunImport.Status.FAILED):
        with timezone.override(Lab.current().time_zone):
            services.carry_out(record, partial(report_progress, job))


@handles("imports.tidy", queue="long", every=timedelta(hours=6))
def discard_abandoned_runs(job: Job) -> None:
    staging.discard_abandoned()
