from dataclasses import asdict
from functools import partial

from django.db import transaction

from flowlab.accounts.models import User
from flowlab.jobs.models import Job
from flowlab.jobs.runner import report_progress
from flowlab.jobs.services import enqueue, handles
from reports.integrity.models import Audit


@transaction.atomic
def start(user: User) -> Audit:
    """An audit that has not begun yet serves a second asker as well."""
    waiting = Audit.objects.filter(job__status=Job.Status.PENDING, findings__isnull=True).first()
    return waiting or Audit.objects.create(created_by=user, job=enqueue("integrity.audit"))


@handles("integrity.audit", queue="long")
def run_audit(job: Job) -> None:
    from reports.integrity.audit import audit

    result = audit(progress=partial(report_progress, job))
    Audit.objects.filter(job=job).update(
        documents=result.documents,
        records=result.records,
        findings=[asdict(finding) for finding in result.findings],
        numbers=result.numbers,
        installation_faults=result.installation_faults,
        affected=[each.report.number for each in result.affected],
    )
