"""What the overview and the pages of jobs, meters and customers show of their items."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import CalibrationJob, Customer, Meter, MeterCalibration
from calibrations.procedures.models import Procedure
from flowlab.web.sheets import Col, Sheet
from reports.items import states
from reports.items.states import Item, JobInHand, State

JOBS_SHOWN = 10
ITEMS_SHOWN = 50

_METER = Col("calibration", _("Meter"), link=True)
_JOB = Col("calibration.job", _("Job"), link=lambda item: item.calibration.job.get_absolute_url())
_RECEIVED = Col("calibration.received_on", _("Received"))
_STATE = Col("state", _("Status"), badge=True)
_VERDICT = Col("verdict", _("Verdict"), badge=True)


def _linked(name: str, source: str, label: Any) -> Col:
    """A column that links to a record which an item may lack, and is empty without it."""
    plain = Col(source, label)
    return Col(
        lambda item: plain.value(item) or "",
        label,
        link=lambda item: (record := getattr(item, name)) and record.get_absolute_url(),
    )


_DOCUMENT = _linked("document", "document", _("Certificate"))
_DISPATCH = _linked("dispatch", "dispatch.dispatched_on", _("Dispatched"))


def _sheet(columns: Sequence[Col], items: list[Item]) -> Sheet | None:
    """Leave out each column that no item has a value for."""
    used = [col for col in columns if any(col.value(item) for item in items)]
    return Sheet("", used, items) if items else None


def of_job(job: CalibrationJob) -> dict[str, Any]:
    items = states.items_of(states.with_related(job.calibrations.all()))
    columns = [
        _METER,
        Col("calibration.meter.customer", _("Customer")),
        Col("calibration.spec.title", _("Meter output")),
        _STATE,
        _VERDICT,
        _DOCUMENT,
        _DISPATCH,
    ]
    return {
        "items": _sheet(columns, items),
        "can_dispatch": any(item.state not in (State.DISPATCHED, "void") for item in items),
    }


def of_meter(meter: Meter) -> dict[str, Any]:
    items = states.items_of(states.with_related(meter.calibrations.order_by("-pk")))
    columns = [
        Col("calibration.received_on", _("Received"), link=True),
        _JOB,
        Col("calibration.job.installation", _("Rig")),
        Col("calibration.job.procedure", _("Procedure")),
        Col("calibration.spec.title", _("Meter output")),
        _STATE,
        _VERDICT,
        _DISPATCH,
    ]
    return {"items": _sheet(columns, items)}


def of_customer(customer: Customer) -> dict[str, Any]:
    own = states.in_hand().filter(meter__customer=customer).order_by("-job", "pk")
    items = states.items_of(states.with_related(own)[:ITEMS_SHOWN])
    return {"items": _sheet([_METER, _JOB, _RECEIVED, _STATE], items)}


def of_calibration(calibration: MeterCalibration) -> dict[str, Any]:
    return {"item": states.items_of([calibration])[0]}


def _counts_text(row: JobInHand) -> str:
    return ", ".join(f"{State(state).label}: {count}" for state, count in row.counts.items())


def _bench_of(row: JobInHand) -> str:
    is_open = row.state in (State.RECEIVED, State.MEASURING)
    return reverse("bench", args=[row.job.pk]) if is_open else ""


JOB_COLUMNS = (
    Col("job", _("Job"), link=True),
    Col("customers", _("Customer")),
    Col("job.order", _("Order number")),
    Col(lambda row: min(i.calibration.received_on for i in row.items), _("Received")),
    Col(_counts_text, _("Meters")),
    _STATE,
)
_BENCH = Col(lambda row: _("Bench") if _bench_of(row) else "", _("Go to"), link=_bench_of)


def overview(_nothing: None) -> dict[str, Any]:
    jobs = list(states.jobs_in_hand().order_by("-pk")[: JOBS_SHOWN + 1])
    rows = states.with_items(jobs[:JOBS_SHOWN])
    measuring = [_BENCH] if any(map(_bench_of, rows)) else []
    return {
        "jobs": Sheet("", JOB_COLUMNS, rows) if rows else None,
        "jobs_to_work_on": Sheet("", [*JOB_COLUMNS, *measuring], rows),
        "has_more": len(jobs) > JOBS_SHOWN,
        # A lab that only verifies its rigs has no use for this panel.
        "takes_meters": rows or Procedure.objects.exists() or Customer.objects.exists(),
    }
