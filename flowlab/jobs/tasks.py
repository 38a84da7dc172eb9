from datetime import timedelta

from django.utils import timezone

from flowlab.jobs.models import Job
from flowlab.jobs.services import HANDLERS, handles

KEPT = timedelta(days=30)


@handles("jobs.tidy", queue="long", every=timedelta(days=1))
def forget_routine_jobs(job: Job) -> None:
    """Delete old periodic jobs and old jobs of single runs. Their results are stored elsewhere."""
    routine = [name for name, handler in HANDLERS.items() if handler.merge or handler.every]
    old = Job.objects.filter(
        name__in=routine, status=Job.Status.DONE, due_at__lt=timezone.now() - KEPT
    )
    while some := list(old.values_list("pk", flat=True)[:5000]):
        Job.objects.filter(pk__in=some).delete()
