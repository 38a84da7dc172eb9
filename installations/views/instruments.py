from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.history import services as history
from flowlab.table_entry.forms import TableForm
from flowlab.tables import Table
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Sheet
from installations import forms, points
from installations.display import points_sheet, specification
from installations.filters import InstrumentFilter
from installations.models import Certificate, Instrument
from installations.quantities import K_VOLUME
from installations.references import display as reference_display
from installations.views.base import UnderInstallation
from installations.views.retirement import retirement_actions

_MASTER_USE = _(
    "Give an outside certificate, or leave that empty and take the curve from a certificate that "
    "this lab has signed for the same serial number."
)
_USES = {
    "thermometer": _("It reads the temperature of the liquid at the reference, for every run."),
    "line-thermometer": _("It reads the liquid's temperature at a meter under test."),
    "pressure-gauge": _("It reads the gauge pressure at a meter under test."),
    "ammeter": _("It reads a meter's current output, such as 4 to 20 mA."),
    "counter": _("It reads a meter's frequency output."),
    "volume-master": _MASTER_USE,
    "mass-master": _MASTER_USE,
    "volumetric-tank": _(
        "Give its certificate, or leave that empty and calibrate the tank by weighing afterwards."
    ),
}


_OF_A_MASTER = {
    units.VOLUME_FLOW.name: "m³/h",
    units.MASS_FLOW.name: "kg/h",
    units.RATIO.name: "%",
    K_VOLUME.name: "pulses/l",
}
"""The units in which the table of a master's certificate starts."""


def figures_of(record: Any) -> str:
    kind = getattr(record, "instrument", record).kind
    return specification(record.figures_for(kind), kind)


def _figures_in_force(instrument: Instrument) -> str:
    certificate = instrument.certificate
    certified = certificate.figures_for(instrument.kind) if certificate else {}
    return specification(instrument.own_figures() | certified, instrument.kind)


def _points_forms(kind: str, stored: Table | None, **bound: Any) -> list[TableForm]:
    """Return the form for a certificate's table, if this kind of instrument can have one."""
    if not (layouts := Certificate.layouts_for(kind)):
        return []
    usual = dict(_OF_A_MASTER)
    if measurand := points.MEASURANDS.get(kind):
        both = (measurand.reading, measurand.difference)
        usual = {each.name: each.unit(measurand.usual_unit) for each in both}
    is_only_way = kind in Instrument.REFERENCE_KINDS
    form = TableForm(
        layouts=layouts,
        stored=stored,
        units=usual,
        legend=_("The certificate's table")
        if is_only_way
        else _("Or the certificate's table of points"),
        required=False,
        **bound,
    )
    return [form]


INSTRUMENT_COLUMNS = (
    Col(str, _("Instrument"), link=True, sort="code"),
    Col("description", _("Maker and model")),
    Col(_figures_in_force, _("Figures")),
    Col("certificate.number", _("Certificate")),
    Col("certificate.due_on", _("Due")),
    Col(lambda each: each.status.replace("valid", "in-date"), _("Status"), badge=True),
)


class InstrumentListView(ListPage):
    title = _("Instruments")
    empty = _("Instruments are registered on the page of their installation.")
    ordering = "code"
    search = ("code", "description", "serial")
    filterset_class = InstrumentFilter
    columns = (
        *INSTRUMENT_COLUMNS,
        Col("installation", _("Installation"), sort="installation__code"),
    )

    def get_queryset(self) -> QuerySet:
        return Instrument.objects.select_related("installation", "tank").prefetch_related(
            "certificates"
        )


class InstrumentView(RecordPage):
    model = Instrument
    route = "instrument"
    template_name = "installations/instrument.html"

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_actions(self) -> list[Action]:
        new = Action(_("Add a certificate"), "instrument-certificate-new", (self.record.pk,))
        if self.record.void_reason:
            return []
        return [new, *super().get_actions(), *retirement_actions(self.record)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns = [
            Col("number", _("Certificate"), link=True),
            Col("issuer", _("Issued by")),
            Col("calibrated_on", _("Calibrated")),
            Col("due_on", _("Due")),
            Col(figures_of, _("Figures")),
        ]
        rows = self.record.certificates.all()
        return super().get_context_data(
            figures=figures_of(self.record),
            certificates=Sheet("", columns, rows) if rows else None,
            **kwargs,
        )


class InstrumentFormView(UnderInstallation):
    """A new instrument comes with its first certificate."""

    form_class = forms.InstrumentForm

    def new_record(self) -> Instrument:
        if self.kwargs["kind"] not in Instrument.Kind.values:
            raise Http404
        instrument = Instrument(installation=self.installation(), kind=self.kwargs["kind"])
        if instrument.is_reference:
            instrument.tank = self.named_in_query("tank", instrument.installation.tanks.live())
        return instrument

    def get_title(self) -> Any:
        self.intro = _USES.get(self.record.kind, "")
        new = _("Register: %s") % self.record.get_kind_display()
        return super().get_title() if self.record.pk else new

    def get_parts(self, **bound: Any) -> list[Any]:
        parts = super().get_parts(**bound)
        if not self.record.pk:
            kind = self.record.kind
            # A timer may be compared with a time standard instead.
            optional = kind == "timer" or self.record.is_reference or not Certificate.FIGURES[kind]
            parts.append(forms.CertificateForm(kind=kind, optional=optional, **bound))
            parts += _points_forms(kind, None, **bound)
        return parts

    def save(self, *parts: Any) -> Any:
        if self.record.pk:
            return super().save(*parts)
        history.create(self.record, self.user)
        certificate_form, *tables = parts[1:]
        if certificate_form.cleaned_data:
            certificate = certificate_form.with_copy()
            certificate.instrument = self.record
            for form in tables:
                certificate.take_points(form.table, form.original)
            history.create(certificate, self.user)
        elif any(form.table for form in tables):
            raise ValidationError(_("The table needs its certificate's number, issuer and dates."))
        elif self.record.is_reference:
            return self.record
        return self.record.installation


class CertificateView(RecordPage):
    model = Certificate
    route = "instrument-certificate"
    template_name = "installations/certificate.html"

    def get_title(self) -> Any:
        return _("Certificate %s") % self.record

    def get_parents(self) -> list[Any]:
        return [self.record.instrument.installation, self.record.instrument]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        certificate = self.record
        if certificate.instrument.kind in Instrument.MASTERS:
            kwargs["curve"] = reference_display.curve(certificate)
        elif certificate.points:
            written_in = certificate.entered.get("units", {})
            kwargs["points"] = points_sheet(
                certificate.points,
                certificate.instrument.kind,
                written_in,
                computed=bool(certificate.origin),
            )
        return super().get_context_data(figures=figures_of(certificate), **kwargs)


class CertificateFormView(RecordFormPage):
    form_class = forms.CertificateForm
    title = _("Add a certificate")

    def new_record(self) -> Certificate:
        instruments = Instrument.objects.live()
        return Certificate(instrument=get_object_or_404(instruments, pk=self.kwargs["instrument"]))

    def get_parents(self) -> list[Any]:
        return [self.record.instrument, *super().get_parents()]

    def get_parts(self, **bound: Any) -> list[Any]:
        kind = self.record.instrument.kind
        tables = [] if self.record.origin else _points_forms(kind, self.record.table, **bound)
        return super().get_parts(kind=kind, **bound) + tables

    def save(self, *parts: Any) -> Any:
        certificate = parts[0].with_copy()
        for form in parts:
            if isinstance(form, TableForm):
                certificate.take_points(form.table, form.original)
        return super().save(*parts)
