"""The background tasks that failed, and whose work has not been done since."""

from calibrations.runs.models import Run
from flowlab.jobs.models import Job

MOST = 100


def open_failures() -> list[Job]:
    failed = Job.objects.filter(status=Job.Status.FAILED).order_by("-pk")[:MOST]
    return [task for task in failed if not _is_resolved(task)]


def _is_resolved(task: Job) -> bool:
    if task.name == "runs.compute" and "ids" in task.arguments:
        # Each run may have been computed again, or voided, on its own.
        runs = Run.objects.filter(pk__in=task.arguments["ids"], void_reason="")
        if not runs.exclude(outcome__error="").exists():
            return True
    later = Job.objects.filter(pk__gt=task.pk, name=task.name, status=Job.Status.DONE)
    return later.filter(arguments=task.arguments).exists()
