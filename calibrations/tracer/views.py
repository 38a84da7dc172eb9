from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from calibrations.tracer import display, forms, records, services
from calibrations.tracer.curves import Curves
from calibrations.tracer.filters import MeasurementFilter
from calibrations.tracer.models import Injection, Measurement, Section
from flowlab.history import services as history
from flowlab.metrology.core.criteria import findings
from flowlab.metrology.tracer.conditions import VOLUME_MEASURED
from flowlab.metrology.tracer.figures import PulseRow
from flowlab.table_entry.forms import TableForm
from flowlab.units import RATIO, VOLUME, VOLUME_FLOW
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, RecordFormPage, RecordPage, VoidPage
from flowlab.web.sheets import Col, Display, Sheet

MEASUREMENT_COLUMNS = (
    Col("title", _("Title"), link=True, sort="title"),
    Col("section", _("Section")),
    Col("measured_at", _("Measured on"), sort="measured_at"),
    Col("outcome.injection_count", _("Injections used")),
    Col(
        "outcome.volume_flow_m3_s",
        _("Flow, q_V"),
        VOLUME_FLOW,
        digits=4,
        sort="outcome__volume_flow_m3_s",
    ),
    Col("outcome.combined_rel", _("Uncertainty"), RATIO, "%", 2, sort="outcome__combined_rel"),
    Col("outcome.finding_count", _("Findings")),
    Col(lambda row: "void" if row.void_reason else row.status, _("Status"), badge=True),
)
WAYS = {
    "one-file": (_("One file for all detectors"), ("records",)),
    "two-files": (_("A file for each cross-section"), ("upstream", "downstream")),
    "one-channel": (_("Both detectors on one channel"), ("one_channel",)),
    "times": (_("Transit times only"), ()),
}
_LEGENDS = {"upstream": _("Upstream record"), "downstream": _("Downstream record")}


def listed_measurements() -> QuerySet[Measurement]:
    return Measurement.objects.select_related("section", "outcome").defer("outcome__values")


class MeasurementListView(ListPage):
    title = _("Tracer measurements")
    intro = _(
        "Measure a flow that is too large to weigh, from the time that a tracer takes between two "
        "detectors (ISO 2975-7)."
    )
    empty = _("Add a measuring section first. Then start a measurement on it.")
    columns = MEASUREMENT_COLUMNS
    ordering = "-measured_at"
    search = ("title", "section__name", "customer")
    filterset_class = MeasurementFilter

    def get_queryset(self) -> QuerySet:
        return listed_measurements()

    def get_actions(self) -> list[Action]:
        first = Action(_("Add a section"), "tracer-section-new")
        if Section.objects.live().exists():
            first = Action(_("Start a measurement"), "tracer-measurement-new")
        return [
            first,
            Action(_("Sections"), "tracer-sections"),
            Action(_("Plan a measurement"), "tracer-plan"),
        ]


class SectionListView(ListPage):
    model = Section
    title = _("Measuring sections")
    empty = _("There is no section yet. A section is the length of pipe between two detectors.")
    ordering = "name"
    search = ("name", "location")
    actions = (Action(_("Add a section"), "tracer-section-new"),)
    columns = (
        Col("name", _("Name"), link=True, sort="name"),
        Col("location", _("Place"), sort="location"),
        Col("volume.volume_m3", _("Volume"), VOLUME, digits=4),
        Col("volume.volume_rel", _("Uncertainty"), RATIO, "%", 2),
    )


class SectionDetailView(RecordPage):
    model = Section
    route = "tracer-section"
    template_name = "tracer/section.html"

    def get_actions(self) -> list[Action]:
        query = f"section={self.record.pk}"
        start = Action(_("Start a measurement"), "tracer-measurement-new", query=query)
        return ([] if self.record.void_reason else [start]) + super().get_actions()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        section = self.record
        criteria = [each.judge(section.checklist.get(each.key)) for each in section.conditions]
        criteria.append(VOLUME_MEASURED.judge(not section.from_drawings))
        latest = list(listed_measurements().filter(section=section).order_by("-measured_at")[:20])
        return super().get_context_data(
            volume=Display(display.volume_figures(section.geometry(), section.volume)),
            diameters=display.diameters(section.diameters_m),
            criteria=criteria,
            findings=findings(criteria),
            measurements=latest and Sheet("", MEASUREMENT_COLUMNS, latest),
            **kwargs,
        )


class _TracerFormView(RecordFormPage):
    def save(self, *parts: Any) -> Any:
        if self.record.pk:
            return services.correct(self.record, self.user, **parts[-1].cleaned_data)
        return self.create()

    def create(self) -> Any:
        return history.create(self.record, self.user)


class VoidView(VoidPage):
    def save(self, *parts: Any) -> Any:
        return services.void(self.record, self.user, **parts[0].cleaned_data)


class SectionFormView(_TracerFormView):
    form_class = forms.SectionForm
    template_name = "tracer/section_form.html"
    title = _("Add a measuring section")


class MeasurementFormView(_TracerFormView):
    form_class = forms.MeasurementForm
    title = _("Start a tracer measurement")

    def new_record(self) -> Measurement:
        return Measurement(section=self.named_in_query("section", Section.objects.all()))

    def create(self) -> Measurement:
        return services.start(self.record, self.user)


class MeasurementDetailView(RecordPage):
    model = Measurement
    route = "tracer-measurement"
    template_name = "tracer/measurement.html"

    def get_parents(self) -> list[Any]:
        return [self.record.section]

    def get_actions(self) -> list[Action]:
        changes = super().get_actions()
        add = Action(_("Add injections"), "tracer-injection-new", (self.record.pk,))
        return [add, *changes] if changes else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        measurement, unit = self.record, self.record.flow_unit
        injections = measurement.all_injections()
        if result := measurement.result:
            links = {each.number: each.get_absolute_url() for each in injections}
            voided = [each.number for each in injections if each.void_reason]
            kwargs["table"] = display.injections(
                result, unit, voided, lambda row: links[row["number"]]
            )
        if result and result["n"]:
            volume = display.volume_figures(measurement.section.geometry(), result)
            kwargs |= {
                "headline": Display(display.flow_figures(result, unit)),
                "meter": Display(display.meter_figures(result, unit)),
                "chart": Display(charts=display.flow_chart(result, unit)),
                "budget": Display(volume, sheets=[display.budget(result)]),
            }
        return super().get_context_data(result=result, injections=injections, **kwargs)


class AddInjectionsView(FormPage):
    model = Measurement
    template_name = "tracer/add.html"
    title = _("Add injections")
    submit = _("Save and compute")

    @property
    def way(self) -> str:
        way = self.request.GET.get("way", "one-file")
        if way not in WAYS:
            raise Http404
        return way

    def get_parents(self) -> list[Any]:
        return [self.record.section, self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        keys = WAYS[self.way][1]
        if not keys:
            return [TableForm(layouts=[records.TIMES], **bound)]
        tables = [
            TableForm(
                layouts=[records.LAYOUTS[key]],
                prefix=key,
                legend=_LEGENDS.get(key, _("Detector records")),
                initial={"way": "upload"},
                **bound,
            )
            for key in keys
        ]
        return [*tables, forms.RecordsForm(two_files=len(keys) > 1, **bound)]

    def save(self, *parts: Any) -> Any:
        if self.way == "times":
            made = records.from_transit_times(parts[0].table, parts[0].original)
        else:
            *tables, own = parts
            given = dict(own.cleaned_data)
            delays = given.pop("upstream_delay_s"), given.pop("downstream_delay_s")
            sources = {form.prefix: (form.table, form.original) for form in tables}
            made = records.recorded(sources, delays, entered=own.entered(), **given)
        services.add_injections(self.record, made, self.user)
        return made[0] if len(made) == 1 and made[0].detectors else self.record

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(ways={k: way[0] for k, way in WAYS.items()}, **kwargs)


def _pulses(injection: Injection) -> list[PulseRow]:
    result = injection.result
    return list(result["transit"]["pulses"]) if result and result["transit"] else []


def _curves(injection: Injection, movable: bool = False) -> Curves | None:
    if not injection.detectors:
        return None
    units = [channel["unit"] for channel in injection.channels]
    level = injection.measurement.part_height_rel
    title = _("The detectors' records")
    return Curves(title, injection.records(), _pulses(injection), units, level, movable)


class InjectionDetailView(RecordPage):
    model = Injection
    route = "tracer-injection"
    template_name = "tracer/injection.html"

    def get_parents(self) -> list[Any]:
        return [self.record.measurement.section, self.record.measurement]

    def get_actions(self) -> list[Action]:
        changes = [] if self.record.measurement.void_reason else super().get_actions()
        if changes and self.record.detectors:
            changes[0] = Action(_("Move the windows"), changes[0].route, changes[0].args)
        add = Action(_("Add injections"), "tracer-injection-new", (self.record.measurement_id,))
        return [*changes, add] if changes else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        injection, result = self.record, self.record.result
        if result and (transit := result["transit"]):
            point = injection.measurement.point
            kwargs |= {
                "headline": Display(display.transit_figures(transit, point)),
                "pulses": display.pulses(transit, injection.origin),
            }
        pending = injection.measurement.status == "pending"
        curves = None if pending else _curves(injection)
        kwargs["clock_origin"] = display.clock_origin(injection.origin)
        return super().get_context_data(result=result, curves=curves, **kwargs)


class InjectionFormView(_TracerFormView):
    form_class = forms.InjectionForm
    template_name = "tracer/windows.html"
    submit = _("Save and compute")

    def get_parts(self, **bound: Any) -> list[Any]:
        found = [pulse.get("window_s") for pulse in _pulses(self.record)]
        detectors = [
            forms.DetectorForm(
                stored=stored,
                found=found[index] if found else None,
                prefix=f"detector{index}",
                **bound,
            )
            for index, stored in enumerate(self.record.detectors)
        ]
        return [*detectors, *super().get_parts(**bound)]

    def save(self, *parts: Any) -> Any:
        *detectors, own, _change = parts
        services.adjust(self.record, [form.cleaned_data for form in detectors])
        untouched = set(own.untouched())
        kept = {name: text for name, text in self.record.entered.items() if name in untouched}
        self.record.entered = own.entered() | kept
        return super().save(*parts)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        stored = get_object_or_404(Injection, pk=self.kwargs["pk"])
        return super().get_context_data(curves=_curves(stored, movable=True), **kwargs)
