"""The steps that add an instrument together with its certificate."""

from typing import Any

from django.contrib import messages
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.history import services as history
from flowlab.refusals import Link
from flowlab.table_entry.forms import TableForm
from flowlab.units import TEMPERATURE, TEMPERATURE_STEP
from installations import instrument_forms as forms
from installations import points
from installations.models import Certificate, Instrument, Tank
from installations.timeline import Timeline
from reports.setup import slips
from reports.setup.base import RigStepPage, require

IDENTITY = ("code", "description", "serial")
_LETTERS = {"scale": "W", "timer": "T", "thermometer": "TH", "volumetric-tank": "V", "weights": "M"}


class InstrumentStepPage(RigStepPage):
    """If the instrument was added on the rig's page, only what it lacks is asked for."""

    @property
    def kind(self) -> str:
        return self.key

    def find_instrument(self, kind: str) -> Instrument:
        if found := Timeline.of(self.tank.pk).instrument(kind, timezone.localdate()):
            return Instrument.objects.get(pk=found.pk)
        letters = _LETTERS.get(kind, "MM")
        number = Instrument.objects.filter(code__startswith=f"{letters}-").count() + 1
        instrument = Instrument(installation=self.record, kind=kind, code=f"{letters}-{number}")
        if kind in self.tank.instrument_kinds:
            instrument.tank = self.tank
        return instrument

    def instrument_forms(self, **bound: Any) -> list[Any]:
        self.instrument = self.find_instrument(self.kind)
        if self.instrument.pk:
            return []
        return [forms.InstrumentForm(instance=self.instrument, **bound)]

    def store_instrument(self) -> Instrument:
        if not self.instrument.pk:
            history.create(self.instrument, self.user)
        return self.instrument


class CertifiedStepPage(InstrumentStepPage):
    folded: tuple[str, ...] = (*IDENTITY, "copy")
    more = _("its code, maker and serial number, and a copy of the certificate")

    def get_forms(self, **bound: Any) -> list[Any]:
        instrument = self.instrument_forms(**bound)
        self.certificate_form = form = forms.CertificateForm(kind=self.kind, **bound)
        form.sections = {"number": _("Its certificate")}
        self.tables = self.table_forms(**bound)
        return [*instrument, form, *self.tables]

    def table_forms(self, **bound: Any) -> list[TableForm]:
        return []

    def complete(self, certificate: Certificate) -> None:
        for form in self.tables:
            certificate.take_points(form.table, form.original)

    def store(self, *parts: Any) -> None:
        certificate = self.certificate_form.with_copy()
        certificate.instrument = self.store_instrument()
        self.complete(certificate)
        history.create(certificate, self.user)
        slips.of_due_date(certificate.due_on)


class TimerView(CertifiedStepPage):
    key = "timer"
    title = _("The timer")
    intro = _("This is the timer that measures the time of a run. Copy its certificate.")
    folded = (*CertifiedStepPage.folded, "coverage_factor", "expanded_rel")
    more = _("a coverage factor other than 2, a relative uncertainty, the serial number, a copy")

    def get_other_ways(self) -> list[Link]:
        timer = self.find_instrument(self.kind)
        place = ("check-new", "timer-check") if timer.pk else ("instrument-new", "timer")
        url = reverse(place[0], args=[self.record.pk, place[1]])
        return [Link(_("The timer has no certificate: I compare it with a reference clock"), url)]

    def get_forms(self, **bound: Any) -> list[Any]:
        parts = super().get_forms(**bound)
        field = self.certificate_form.fields["expanded_s"]
        field.label = _("Expanded uncertainty U (k = 2)")
        field.help_text = _(
            "For your longest run. Flowlab does not correct the timer, so add any error that the "
            "certificate states. If it gives a standard uncertainty u, enter twice that."
        )
        return parts

    def complete(self, certificate: Certificate) -> None:
        slips.of_timer(self.instrument, certificate)


class ThermometerView(CertifiedStepPage):
    key = "thermometer"
    title = _("The thermometer")
    intro = _(
        "This thermometer reads the liquid's temperature in every run. Flowlab corrects its "
        "readings with the certificate, so enter them at the bench as they are shown."
    )

    def get_forms(self, **bound: Any) -> list[Any]:
        parts = super().get_forms(**bound)
        self.certificate_form.keep_only_table()
        return parts

    def table_forms(self, **bound: Any) -> list[TableForm]:
        # Reference values come first: they have no sign to mistake, and an error that is typed
        # in their place is refused.
        layouts = sorted(points.layouts(self.kind), key=lambda each: each.name != "references")
        legend = _("The certificate's table")
        return [TableForm(layouts=layouts, legend=legend, **bound)]

    def complete(self, certificate: Certificate) -> None:
        stated = points.points_of(self.tables[0].table)
        if len(stated) != 1:
            return super().complete(certificate)
        slips.of_thermometer(stated[0])
        certificate.error_k, certificate.expanded_k = stated[0]["error"], stated[0]["expanded"]
        certificate.coverage_factor = stated[0]["k"]
        return None

    def store(self, *parts: Any) -> None:
        super().store(*parts)
        stated = points.points_of(self.tables[0].table)
        slips.of_thermometer_range([point["reading"] for point in stated], self.record)
        worst = max(stated, key=lambda point: abs(point["error"]))
        if error := worst["error"]:
            sentence = slips.read_back(worst["reading"], TEMPERATURE, error, TEMPERATURE_STEP)
            messages.info(self.request, f"{self.instrument}: {sentence}")


class ReferenceView(CertifiedStepPage):
    """A volumetric tank, or the first master meter. Further masters are added on the rig's page."""

    key = "reference"
    folded = (*CertifiedStepPage.folded, "pulse_timer_expanded_s")

    @property
    def kind(self) -> str:
        if self.tank.weighing in Tank.VOLUMETRIC:
            return "volumetric-tank"
        return "mass-master" if self.request.GET.get("measures") == "mass" else "volume-master"

    def get_title(self) -> Any:
        return Instrument.Kind(self.kind).label

    def get_other_ways(self) -> list[Link]:
        return {
            "volume-master": [Link(_("My master meter measures mass"), "?measures=mass")],
            "mass-master": [Link(_("My master meter measures volume"), "?measures=volume")],
        }.get(self.kind, [])

    def get_forms(self, **bound: Any) -> list[Any]:
        parts = super().get_forms(**bound)
        require(self.certificate_form, ["temperature_c"])
        self.certificate_form.fields["temperature_c"].help_text = _("Copy it from the certificate.")
        if self.kind in Instrument.MASTERS and not self.instrument.pk:
            # An empty field would mean zero, which only the lab can know.
            require(parts[0], _ZERO_IF)
            for name, text in _ZERO_IF.items():
                parts[0].fields[name].help_text = text
        return parts

    def table_forms(self, **bound: Any) -> list[TableForm]:
        return forms.points_forms(self.kind, self.record, required=True, **bound)

    def store(self, *parts: Any) -> None:
        super().store(*parts)
        check = slips.of_master if self.kind in Instrument.MASTERS else slips.of_volumetric_tank
        check(self.certificate_form.instance)


_ZERO_IF = {
    "installation_rel": _("Enter 0 if it was calibrated in the pipework in which it is used."),
    "synchronising_s": _(
        "Enter 0 if one signal starts and stops both meters. Reading two running totals by eye "
        "gives about 0.5 s."
    ),
}
