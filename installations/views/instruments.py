from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from flowlab.history import services as history
from flowlab.table_entry.forms import TableForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Sheet
from installations import instrument_forms as forms
from installations.display import points_sheet, specification
from installations.filters import InstrumentFilter
from installations.models import Certificate, Instrument
from installations.references import display as reference_display
from installations.views.base import UnderInstallation
from installations.views.retirement import retirement_actions

_MASTER_USE = _(
    "Enter its outside certificate. If your lab has calibrated this meter itself, leave the "
    "certificate empty. You can then take the curve from your own signed certificate."
)
_USES = {
    "thermometer": _(
        "This thermometer reads the liquid's temperature at the tank or master meter, in every run."
    ),
    "line-thermometer": _(
        "This thermometer reads the liquid's temperature at the customer's meter."
    ),
    "pressure-gauge": _("This gauge reads the pressure at the customer's meter."),
    "ammeter": _("This ammeter reads a meter's current output, such as 4 to 20 mA."),
    "counter": _("This counter reads a meter's frequency output."),
    "volume-master": _MASTER_USE,
    "mass-master": _MASTER_USE,
    "volumetric-tank": _(
        "Enter its certificate. If you will calibrate the tank by weighing, leave the certificate "
        "empty."
    ),
}


def figures_of(record: Any) -> str:
    kind = getattr(record, "instrument", record).kind
    return specification(record.figures_for(kind), kind)


def _figures_in_force(instrument: Instrument) -> str:
    certificate = instrument.certificate
    certified = certificate.figures_for(instrument.kind) if certificate else {}
    return specification(instrument.own_figures() | certified, instrument.kind)


INSTRUMENT_COLUMNS = (
    Col(str, _("Instrument"), link=True, sort="code"),
    Col("description", _("Maker and model")),
    Col(_figures_in_force, _("Specification")),
    Col("certificate.number", _("Certificate")),
    Col("certificate.due_on", _("Due")),
    Col("status", _("Status"), badge=True),
)


class InstrumentListView(ListPage):
    title = _("Instruments")
    empty = _("There are no instruments yet. Add them on the page of their rig.")
    ordering = "code"
    search = ("code", "description", "serial")
    filterset_class = InstrumentFilter
    columns = (
        *INSTRUMENT_COLUMNS,
        Col("installation", _("Rig"), sort="installation__code"),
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
            Col(figures_of, _("Specification")),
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
        new = _("Add an instrument: %s") % self.record.get_kind_display()
        return super().get_title() if self.record.pk else new

    def get_parts(self, **bound: Any) -> list[Any]:
        parts = super().get_parts(**bound)
        if not self.record.pk:
            kind = self.record.kind
            # A timer may be compared with a reference clock instead.
            optional = kind == "timer" or self.record.is_reference or not Certificate.FIGURES[kind]
            parts.append(forms.CertificateForm(kind=kind, optional=optional, **bound))
            parts += forms.points_forms(kind, self.record.installation, **bound)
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
            raise ValidationError(
                _("You entered a table, so also enter the certificate's number, issuer and dates.")
            )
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
        rig, stored = self.record.instrument.installation, self.record.table
        tables = [] if self.record.origin else forms.points_forms(kind, rig, stored, **bound)
        return super().get_parts(kind=kind, **bound) + tables

    def save(self, *parts: Any) -> Any:
        certificate = parts[0].with_copy()
        for form in parts:
            if isinstance(form, TableForm):
                certificate.take_points(form.table, form.original)
        return super().save(*parts)
