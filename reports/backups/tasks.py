from datetime import timedelta

from flowlab.jobs.models import Job
from flowlab.jobs.services import handles
from reports.backups import services
from reports.backups.models import Backup


@handles("backups.when_due", queue="long", every=timedelta(minutes=5))
def back_up_when_due(job: Job) -> None:
    if cause := services.due():
        services.back_up(cause)


@handles("backups.now", queue="long")
def back_up_now(job: Job) -> None:
    services.back_up(Backup.Cause.REQUEST)
