from typing import Any

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from calibrations.control.charts import ControlChart, with_observations
from calibrations.control.models import CheckStandard, Observation
from flowlab.formatting import formats
from flowlab.web.forms import RecordForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col
from installations.models import Instrument
from installations.views.base import UnderInstallation

COLUMNS = (
    Col("name", _("Check standard"), link=True, sort="name"),
    Col("installation", _("Rig"), sort="installation__code"),
    Col(lambda standard: len(standard.observations.all()), _("Observations")),
    Col(lambda standard: ControlChart.of(standard).status, _("Status"), badge=True),
)


class CheckStandardForm(RecordForm):
    shown_when = dict.fromkeys(("nominal_kg", "resolution_kg"), "kind=weight") | {
        "reference": "kind=meter"
    }

    class Meta:
        model = CheckStandard
        fields = ["name", "kind", "nominal_kg", "resolution_kg", "reference", "baseline"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["kind"].disabled = bool(self.instance.pk)
        masters = Instrument.objects.live().filter(kind__in=Instrument.MASTERS)
        self.fields["reference"].queryset = masters  # type: ignore[attr-defined]
        if not masters.exists():
            del self.fields["reference"]


class ObservationForm(RecordForm):
    class Meta:
        model = Observation
        fields = ["reading_kg", "run", "volume_m3", "measured_at", "note"]
        widgets = {"run": forms.NumberInput}
        labels = {"run": _("Run number")}

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        needed = Observation.REQUIRED_BY_KIND[self.instance.standard.kind]
        kept = [*needed, "note"]
        # A run brings its own time of measurement.
        if "run" not in needed:
            kept.append("measured_at")
        self.fields = {name: field for name, field in self.fields.items() if name in kept}
        for name in needed:
            self.fields[name].required = True


class CheckStandardListView(ListPage):
    title = _("Control charts")
    intro = _("Measure the same weight or meter regularly. Its chart shows whether the rig drifts.")
    empty = _("There is no control chart yet. To start one, open a rig and add a check standard.")
    ordering = "name"
    search = ("name", "installation__code")
    columns = COLUMNS

    def get_queryset(self) -> QuerySet:
        return with_observations()


class CheckStandardDetailView(RecordPage):
    model = CheckStandard
    route = "check-standard"
    template_name = "control/standard.html"

    def get_record(self) -> CheckStandard:
        return get_object_or_404(with_observations(), pk=self.kwargs["pk"])

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_actions(self) -> list[Action]:
        observe = Action(_("Add an observation"), "observation-new", (self.record.pk,))
        return [] if self.record.void_reason else [observe, *super().get_actions()]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        control = ControlChart.of(self.record)
        return super().get_context_data(control=control, shown=control.display(), **kwargs)


class CheckStandardFormView(UnderInstallation):
    form_class = CheckStandardForm
    title = _("Add a check standard")

    def new_record(self) -> CheckStandard:
        return CheckStandard(installation=self.installation())


class ObservationDetailView(RecordPage):
    model = Observation
    route = "observation"
    template_name = "control/observation.html"

    def get_parents(self) -> list[Any]:
        return [self.record.standard]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        shown_in = ControlChart(self.record.standard, [], None).shown_in
        deviation = formats.amount(self.record.deviation, *shown_in, 3)
        return super().get_context_data(deviation=deviation, **kwargs)


class ObservationFormView(RecordFormPage):
    form_class = ObservationForm
    title = _("Add an observation")

    def new_record(self) -> Observation:
        standards = CheckStandard.objects.live()
        return Observation(standard=get_object_or_404(standards, pk=self.kwargs["standard"]))

    def get_parents(self) -> list[Any]:
        return [self.record.standard]

    def save(self, *parts: Any) -> Any:
        return super().save(*parts).standard
