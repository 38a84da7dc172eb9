from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from flowlab.history import services as history
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, RecordFormPage, RecordPage
from flowlab.web.sheets import Col, Sheet
from installations import forms
from installations.display import specification
from installations.filters import InstrumentFilter
from installations.inputs import figures
from installations.models import Certificate, Instrument
from installations.views.base import UnderInstallation


def figures_of(record: Any) -> str:
    kind = getattr(record, "instrument", record).kind
    return specification(figures(record, *record.FIGURES[kind]))


INSTRUMENT_COLUMNS = (
    Col(str, _("Instrument"), link=True, sort="code"),
    Col("description", _("Maker and model")),
    Col(figures_of, _("Figures")),
    Col("certificate.number", _("Certificate")),
    Col("certificate.due_on", _("Due")),
    Col(lambda each: each.status.replace("valid", "in-date"), _("Status"), badge=True),
)


class Instruments(ListPage):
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
        return Instrument.objects.select_related("installation").prefetch_related("certificates")


class InstrumentPage(RecordPage):
    model = Instrument
    route = "instrument"
    template_name = "installations/instrument.html"

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_actions(self) -> list[Action]:
        new = Action(_("Add a certificate"), "instrument-certificate-new", (self.record.pk,))
        return [] if self.record.void_reason else [new, *super().get_actions()]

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


class EditInstrument(UnderInstallation):
    """A new instrument comes with its first certificate."""

    form_class = forms.InstrumentForm

    def new_record(self) -> Instrument:
        if self.kwargs["kind"] not in Instrument.Kind.values:
            raise Http404
        return Instrument(installation=self.installation(), kind=self.kwargs["kind"])

    def get_title(self) -> Any:
        new = _("Register: %s") % self.record.get_kind_display()
        return super().get_title() if self.record.pk else new

    def get_parts(self, **bound: Any) -> list[Any]:
        parts = super().get_parts(**bound)
        if not self.record.pk:
            kind = self.record.kind
            # A timer may be compared with a time standard instead.
            optional = kind == "timer" or not Certificate.FIGURES[kind]
            parts.append(forms.CertificateForm(kind=kind, optional=optional, **bound))
        return parts

    def save(self, *parts: Any) -> Any:
        if self.record.pk:
            return super().save(*parts)
        history.create(self.record, self.user)
        if parts[1].cleaned_data:
            certificate = parts[1].with_copy()
            certificate.instrument = self.record
            history.create(certificate, self.user)
        return self.record.installation


class CertificatePage(RecordPage):
    model = Certificate
    route = "instrument-certificate"
    template_name = "installations/certificate.html"

    def get_title(self) -> Any:
        return _("Certificate %s") % self.record

    def get_parents(self) -> list[Any]:
        return [self.record.instrument.installation, self.record.instrument]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(figures=figures_of(self.record), **kwargs)


class EditCertificate(RecordFormPage):
    form_class = forms.CertificateForm
    title = _("Add a certificate")

    def new_record(self) -> Certificate:
        instruments = Instrument.objects.live()
        return Certificate(instrument=get_object_or_404(instruments, pk=self.kwargs["instrument"]))

    def get_parents(self) -> list[Any]:
        return [self.record.instrument, *super().get_parents()]

    def get_parts(self, **bound: Any) -> list[Any]:
        return super().get_parts(kind=self.record.instrument.kind, **bound)

    def save(self, *parts: Any) -> Any:
        parts[0].with_copy()
        return super().save(*parts)
