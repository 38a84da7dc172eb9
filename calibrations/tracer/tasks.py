from typing import Any

from django.db import transaction
from django.utils import timezone

from calibrations.tracer.models import Measurement, Outcome
from flowlab import __version__
from flowlab.calc import METHODS_VERSION, evaluate
from flowlab.jobs.models import Job
from flowlab.jobs.services import handles
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.tracer.measurement import tracer_measurement


def _mark_failed(job: Job, id: int) -> None:
    measurement = Measurement.objects.get(pk=id)
    _store(id, measurement.state(measurement.all_injections()), error=job.error or "Unknown.")


@handles("tracer.compute", on_failure=_mark_failed)
def compute_measurement(job: Job, id: int) -> None:
    measurement = Measurement.objects.select_related("section").get(pk=id)
    if measurement.status == "computed":
        return
    injections = measurement.all_injections()
    state = measurement.state(injections)
    try:
        result = evaluate(tracer_measurement, measurement.calculation(injections))
    except Refusal as refusal:
        _store(id, state, error=str(refusal))
        return
    _store(
        id,
        state,
        values=result,
        volume_flow_m3_s=result["volume_flow_m3_s"],
        combined_rel=result["combined_rel"],
        injection_count=result["n"],
        finding_count=len(result["findings"]),
    )


@transaction.atomic
def _store(id: int, state: str, **fields: Any) -> None:
    """Keep the first result. If a record has changed meanwhile, its own job will follow."""
    measurement = Measurement.objects.select_for_update().get(pk=id)
    if measurement.status == "computed" or measurement.state(measurement.all_injections()) != state:
        return
    stamp = {"software": __version__, "methods": METHODS_VERSION, "computed_at": timezone.now()}
    Outcome.objects.update_or_create(
        measurement=measurement,
        state=state,
        defaults={"current_for": measurement, "error": ""} | stamp | fields,
    )
