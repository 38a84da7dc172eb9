from functools import partial

from django.utils.translation import gettext as _

from flowlab.jobs.models import Job
from flowlab.jobs.runner import report_progress
from flowlab.jobs.services import handles
from reports.batches import services
from reports.batches.models import Batch


def _give_up(job: Job, batch: int) -> None:
    """An operator may try a failed job again, and that must not sign anything."""
    services.give_up(
        services.pending().filter(batch=batch), _("The background task failed. %s") % job.error
    )


@handles("batches.sign", queue="long", on_failure=_give_up)
def sign(job: Job, batch: int) -> None:
    services.sign_pending(Batch.objects.get(pk=batch), partial(report_progress, job))
