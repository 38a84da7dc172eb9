"""The pages that bring meters to the bench."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from calibrations.meters.models import CalibrationJob, Customer, Meter
from calibrations.procedures import receiving, repeating
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.procedures.receiving import Received
from calibrations.procedures.receiving_forms import OTHER_MODEL, ReceiveForm, RepeatForm
from flowlab.web.pages import Action, FormPage


def _to_the_bench(request: Any, received: Received) -> str:
    """Say what was stored, since the next page shows only what is to be measured."""
    job, count, new = received.job, len(received.calibrations), received.new_meters
    told = [
        ngettext(
            "Received %(count)d meter for %(job)s.", "Received %(count)d meters for %(job)s.", count
        )
        % {"count": count, "job": job}
    ]
    if new:
        told.append(
            ngettext(
                "%(count)d meter is new, of the model %(make)s.",
                "%(count)d meters are new, of the model %(make)s.",
                len(new),
            )
            % {"count": len(new), "make": f"{new[0].maker} {new[0].model}"}
        )
    messages.success(request, " ".join(told))
    for warning in received.warnings:
        messages.warning(request, warning)
    return reverse("bench", args=[job.pk])


class ReceiveView(FormPage):
    """The query may name the customer, the procedure, or a meter that is on record."""

    intro = _("The meters go into one job, to be calibrated in series.")
    submit = _("Receive and go to the bench")

    @cached_property
    def job(self) -> CalibrationJob | None:
        if "job" not in self.kwargs:
            return None
        return get_object_or_404(CalibrationJob.objects.live(), pk=self.kwargs["job"])

    def get_title(self) -> Any:
        return _("Receive more meters") if self.job else _("Receive meters")

    def get_parents(self) -> list[Any]:
        return [self.job] if self.job else []

    def get_actions(self) -> list[Action]:
        if self.job:
            return []
        return [
            Action(_("Add a customer"), "customer-new", query="then=receive", quiet=True),
            Action(_("Procedures"), "procedures", quiet=True),
            Action(_("Meter models"), "meter-models", quiet=True),
        ]

    def get_forms(self, **bound: Any) -> list[Any]:
        initial = {
            "customer": self.named_in_query("customer", Customer.objects.live()),
            "procedure": self.named_in_query("procedure", Procedure.objects.live()),
        }
        if meter := self.named_in_query("meter", Meter.objects.live()):
            initial |= {"customer": meter.customer, "serials": meter.serial} | _make_of(meter)
        elif self.job and (last := self.job.calibrations.filter(void_reason="").last()):
            initial |= {"customer": last.meter.customer} | _make_of(last.meter)
        return [ReceiveForm(job=self.job, initial=initial, **bound)]

    def save(self, *parts: Any) -> str:
        return _to_the_bench(self.request, receiving.receive(parts[0].delivery(), self.user))


def _make_of(meter: Meter) -> dict[str, Any]:
    if stored := MeterModel.named(meter.maker, meter.model):
        return {"meter_model": stored.pk}
    return {"meter_model": OTHER_MODEL, "maker": meter.maker, "model": meter.model}


class RepeatView(FormPage):
    """The meter's own page has the same form, so this page is seen only after an error."""

    model = Meter
    title = _("Repeat the last calibration")
    template_name = "procedures/repeat_page.html"

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [RepeatForm(receiving.last_calibration(self.record), **bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = repeat_panel(self.record) | {"form": kwargs["forms"][0], "record": self.record}
        return super().get_context_data(**context | kwargs)

    def save(self, *parts: Any) -> str:
        latest = "latest_version" in self.request.POST
        given = parts[0].cleaned_data
        received = repeating.repeat(self.record, self.user, latest_version=latest, **given)
        return _to_the_bench(self.request, received)


def repeat_panel(meter: Meter) -> dict[str, Any]:
    if meter.void_reason:
        return {}
    last = receiving.last_calibration(meter)
    return {
        "waiting": receiving.waiting(meter).filter(pk__gt=last.pk if last else 0).first(),
        "last": last,
        "newer": last and repeating.newer_version(last),
        "form": RepeatForm(last),
    }
