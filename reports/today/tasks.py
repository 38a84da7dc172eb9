from datetime import timedelta
from functools import partial

from flowlab.jobs.models import Job
from flowlab.jobs.runner import report_progress
from flowlab.jobs.services import handles
from reports.today.services import reassess_remaining

JOB = "today.compare"


@handles(JOB, queue="long", every=timedelta(days=1), after_upgrade=True)
def compare_documents(job: Job) -> None:
    reassess_remaining(partial(report_progress, job))
