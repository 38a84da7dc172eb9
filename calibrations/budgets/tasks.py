import time
from functools import partial

from calibrations.budgets.models import Simulation
from flowlab import __version__
from flowlab.calc.registry import apply, parse
from flowlab.jobs.models import Job
from flowlab.jobs.runner import report_progress
from flowlab.jobs.services import handles
from flowlab.metrology.budget.montecarlo import PATIENT
from flowlab.metrology.budget.results import compute
from flowlab.metrology.budget.spec import Budget
from flowlab.metrology.core.refusal import Refusal

MAX_MINUTES = 15


def _mark_failed(job: Job, simulation: int) -> None:
    Simulation.objects.filter(pk=simulation).update(error=job.error)


@handles("budgets.simulate", queue="long", on_failure=_mark_failed)
def simulate(job: Job, simulation: int) -> None:
    unfinished = Simulation.objects.filter(pk=simulation, result__isnull=True)
    if not (asked := unfinished.first()):
        return
    deadline = time.monotonic() + 60 * MAX_MINUTES

    def progress(fraction: float) -> None:
        report_progress(job, fraction)
        if time.monotonic() > deadline:
            raise Refusal(
                f"The simulation was stopped after {MAX_MINUTES} minutes. Ask for fewer trials."
            )

    options = {"seed": asked.seed, "trials": asked.trials, "sampling": asked.sampling}
    given = parse(Budget, asked.definition | {"monte_carlo": options})
    result = apply(partial(compute, work=PATIENT, progress=progress), given)
    report_progress(job, 1.0)
    unfinished.update(result=result, error="", software=__version__)
