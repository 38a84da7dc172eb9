"""The pages of procedures and meter models, and of their versions."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from calibrations.meters.forms import limits_form, plan_form
from calibrations.procedures import display, forms, services
from calibrations.procedures.models import MeterModel, Procedure, size_text
from flowlab.metrology.core.refusal import Refusal
from flowlab.units import MASS_FLOW, RATIO, VOLUME_FLOW
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Sheet

LATEST_JOBS = 10
_VERSION = Col("version", _("Version"))


class ProcedureListView(ListPage):
    title = _("Procedures")
    intro = _("A procedure holds the flows, limits and rules for one kind of meter.")
    empty = _("Add a procedure. You can then receive meters by their serial numbers alone.")
    ordering = "name"
    search = ("name", "specification", "meter_model__maker", "meter_model__model")
    actions = (
        Action(_("Add a procedure"), "procedure-new"),
        Action(_("Meter models"), "meter-models", quiet=True),
    )
    columns = (
        Col("name", _("Name"), link=True, sort="name"),
        _VERSION,
        Col("meter_model", _("Usual meter model")),
        Col("installation", _("Usual rig")),
        Col(lambda each: len(each.plan), _("Flow points")),
        Col("specification", _("Specification")),
    )

    def get_queryset(self) -> QuerySet:
        return Procedure.objects.select_related("meter_model", "installation")


class MeterModelListView(ListPage):
    model = MeterModel
    title = _("Meter models")
    intro = _(
        "A meter model describes the output and resolution that all meters of one type share."
    )
    empty = _("Add a meter model. New meters then need only their serial numbers.")
    ordering = "maker"
    search = ("maker", "model", "description")
    actions = (
        Action(_("Add a meter model"), "meter-model-new"),
        Action(_("Procedures"), "procedures", quiet=True),
    )
    columns = (
        Col(str, _("Meter model"), link=True, sort="maker"),
        _VERSION,
        Col("description", _("Type and size")),
        Col(display.read_by, _("Meter output")),
        Col(lambda each: size_text(each, display.USUAL_FLOW_UNIT), _("Water meter")),
    )


class VersionedPage(RecordPage):
    """Shows the latest version, or the one that the address names."""

    @cached_property
    def shown(self) -> Any:
        if "version" not in self.kwargs:
            return self.record
        if (found := self.record.at_version(self.kwargs["version"])) is None:
            raise Http404
        return found

    @property
    def is_earlier(self) -> bool:
        return bool(self.shown.version < self.record.version and not self.record.void_reason)

    def get_title(self) -> Any:
        return self.shown.with_version if "version" in self.kwargs else str(self.record)

    def get_parents(self) -> list[Any]:
        return [self.record] if "version" in self.kwargs else []

    def get_work(self) -> list[Action]:
        raise NotImplementedError

    def get_actions(self) -> list[Action]:
        if self.is_earlier or self.record.void_reason:
            return []
        return [*self.get_work(), *super().get_actions()]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        versions = display.versions_sheet(self.record, self.route)
        return super().get_context_data(versions=versions, **kwargs)


class ProcedureView(VersionedPage):
    model = Procedure
    route = "procedure"
    template_name = "procedures/procedure.html"

    def get_work(self) -> list[Action]:
        own = self.record.pk
        return [
            Action(_("Receive meters"), "receive", query=f"procedure={own}"),
            Action(_("Copy"), "procedure-new", query=f"copy={own}"),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        jobs = self.record.jobs.order_by("-pk")
        if "version" in self.kwargs:
            jobs = jobs.filter(procedure_version=self.shown.version)
        columns = [
            Col(str, _("Job"), link=True),
            Col("order", _("Order number")),
            Col("created_at", _("Planned")),
            Col("procedure_version", _("Version")),
        ]
        latest = list(jobs[:LATEST_JOBS])
        return super().get_context_data(
            facts=display.procedure_facts(self.shown),
            plan=display.plan_sheet(self.shown),
            limits=display.limits_sheet(self.shown),
            decision=display.decision_facts(self.shown),
            jobs=Sheet("", columns, latest) if latest else None,
            **kwargs,
        )


class MeterModelView(VersionedPage):
    model = MeterModel
    route = "meter-model"
    template_name = "procedures/meter_model.html"

    def get_work(self) -> list[Action]:
        return [
            Action(_("Add a procedure"), "procedure-new", query=f"meter_model={self.record.pk}")
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            facts=display.model_facts(self.shown),
            procedures=self.record.procedures.filter(void_reason="").order_by("name"),
            **kwargs,
        )


class EditVersionedPage(RecordFormPage):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.record.pk:
            self.intro = _(
                "Saving creates version %d. Existing jobs and certificates keep the version that "
                "they used."
            ) % (self.record.version + 1)
        return super().get_context_data(**kwargs)

    def save(self, *parts: Any) -> Any:
        if not self.record.pk:
            return super().save(*parts)
        before = self.record.version
        saved = services.save_version(self.record, self.user, **parts[-1].cleaned_data)
        if saved.version == before:
            messages.info(self.request, _("Nothing was changed, so there is no new version."))
        return saved


class EditMeterModelView(EditVersionedPage):
    form_class = forms.MeterModelForm
    title = _("Add a meter model")

    def get_parts(self, **bound: Any) -> list[Any]:
        own, unit = self.record, display.USUAL_FLOW_UNIT
        shown = {own.spec.quantity.name: display.unit_of(own, unit)} if own.pk else {}
        return super().get_parts(units=shown, **bound)


class EditProcedureView(EditVersionedPage):
    form_class = forms.ProcedureForm
    template_name = "procedures/edit_procedure.html"
    title = _("Add a procedure")

    def new_record(self) -> Procedure:
        if original := self.named_in_query("copy", Procedure.objects.all()):
            return services.copy_of(original)
        new = Procedure(flow_unit=display.lab_flow_unit() or display.USUAL_FLOW_UNIT)
        if model := self.named_in_query("meter_model", MeterModel.objects.live()):
            new.meter_model, new.output = model, model.output
        return new

    @cached_property
    def preset(self) -> forms.WaterMeterForm:
        """The small form that fills the large one in for a water meter."""
        own = self.record
        sized = own if own.q3_m3_s else own.meter_model or own
        return forms.WaterMeterForm(
            self.request.GET if "ratio" in self.request.GET else None,
            initial={"q3_m3_s": sized.q3_m3_s, "ratio": sized.ratio},
            auto_id="preset_%s",
        )

    @property
    def offers_preset(self) -> bool:
        """It is open at the start of a new procedure, and while it has an error."""
        if self.preset.is_bound:
            return bool(self.preset.errors)
        return not self.record.plan

    @property
    def kept_query(self) -> list[tuple[str, str]]:
        """What the page was opened with, for the preset to send again."""
        return [(n, self.request.GET[n]) for n in ("copy", "meter_model") if n in self.request.GET]

    def _apply_preset(self) -> None:
        own, (_text, q3_unit) = self.record, self.preset["q3_m3_s"].data
        flow_unit = own.flow_unit if own.plan else display.lab_flow_unit() or q3_unit
        try:
            services.fill_for_water_meters(own, self.preset.cleaned_data, flow_unit, q3_unit)
        except Refusal as refusal:
            self.preset.add_error(None, str(refusal))
        except ValidationError as error:
            self.preset.add_error("q3_m3_s", error.messages)

    def get_parts(self, **bound: Any) -> list[Any]:
        if not bound and self.preset.is_valid():
            self._apply_preset()
        own = self.record
        units = {VOLUME_FLOW.name: own.flow_unit, RATIO.name: "%", MASS_FLOW.name: "kg/h"}
        shown = {own.spec.quantity.name: display.unit_of(own, own.flow_unit)} if own.output else {}
        return [
            self.form_class(instance=own, units=units | shown, **bound),
            plan_form(own, prefix="flows", **bound),
            limits_form(own.limits, units, prefix="limits", **bound),
            forms.ProcedureDecisionForm(instance=own, units=units, **bound),
        ]

    def save(self, *parts: Any) -> Any:
        own, plan, limits = self.record, parts[1].table, parts[2].table
        own.plan, own.flow_unit = plan.rows, plan.units.get("flow_m3_s", own.flow_unit)
        own.limits = limits.rows if limits else []
        return super().save(*parts)
