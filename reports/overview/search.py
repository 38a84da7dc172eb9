"""One search box over everything that has a name or a number."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Q
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from calibrations.budgets.models import Budget
from calibrations.meters.models import CalibrationJob, Customer, Meter
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.runs.models import Run
from calibrations.tracer.models import Measurement, Section
from flowlab import access
from flowlab.web.pages import Page
from installations.models import Certificate, Installation, Instrument
from reports.certificates import identity
from reports.models import Report

MOST = 20
SEARCHED: dict[Any, tuple[str, ...]] = {
    Report: ("number", "subject_name"),
    Meter: ("serial", "maker", "model", "tag"),
    Customer: ("name", "address", "contact"),
    CalibrationJob: ("order",),
    Procedure: ("name", "specification"),
    MeterModel: ("maker", "model"),
    Installation: ("code", "name", "location"),
    Instrument: ("code", "serial", "description"),
    Certificate: ("number", "issuer"),
    Section: ("name", "location"),
    Measurement: ("title", "meter"),
    Budget: ("title",),
}


@dataclass(frozen=True)
class Hit:
    kind: str
    record: Any
    details: list[str]

    @property
    def status(self) -> str:
        """A document shows its status, so that a withdrawn one is not taken for the valid one."""
        return self.record.status if isinstance(self.record, Report) else ""


def search(text: str) -> list[Hit]:
    """Return the newest records of each kind that contain every word."""
    words = text.replace("\0", "").split()[:10]
    hits = []
    for model, fields in SEARCHED.items() if words else ():
        each_word = [Q(*((f"{f}__icontains", w) for f in fields), _connector=Q.OR) for w in words]
        for record in model.objects.filter(*each_word).order_by("-pk")[:MOST]:
            values = [getattr(record, field) for field in fields]
            details = [value for value in values if value and value not in str(record)]
            hits.append(Hit(str(capfirst(model._meta.verbose_name)), record, details))
    listed = [hit.record for hit in hits]
    for report in identity.certificates_for(words)[:MOST]:
        if report not in listed:
            details = [report.subject_name, report.snapshot["facts"]["customer"]["name"]]
            hits.append(Hit(str(capfirst(Report._meta.verbose_name)), report, details))
    if words and words[-1].isascii() and words[-1].isdigit() and len(words[-1]) < 18:
        hits += [Hit(str(_("Run")), run, []) for run in Run.objects.filter(pk=words[-1])]
    return hits


class Search(Page):
    access = access.READ
    title = _("Search")
    template_name = "overview/search.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            hits=search(self.request.GET.get("q", "")), most=MOST, **kwargs
        )
