"""The steps that add a check: the scale's calibration, the diverter or valve, the inspection."""

from datetime import date, datetime, time
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from flowlab.files.forms import UploadField
from flowlab.formatting import formats
from flowlab.history import services as history
from flowlab.refusals import Link
from flowlab.table_entry.forms import OptionsForm, TableForm
from flowlab.units import MASS
from flowlab.web.forms import DateField
from installations import kinds, needs, services
from installations.forms import CheckForm, start_in_units
from installations.instrument_forms import CertificateForm, InstrumentForm
from installations.kinds.base import CheckKind
from installations.models import Check, Instrument
from reports.setup import slips
from reports.setup.base import RigStepPage, choose
from reports.setup.instruments import IDENTITY, InstrumentStepPage

_ABOUT = ("performed_at", "due_on", "note", "attach")


class CheckStepPage(RigStepPage):
    folded: tuple[str, ...] = _ABOUT
    more = _("a note and attachments. The check is dated now, and is due again in five years")
    has_guide = True

    @property
    def spec(self) -> CheckKind:
        raise NotImplementedError

    def get_title(self) -> Any:
        return self.title or self.spec.title

    def check_forms(self, layouts: Any = None, **bound: Any) -> tuple[OptionsForm, Any]:
        """Return the forms of the check's options and of its readings."""
        kind, tank = self.spec, self.tank
        self.check = Check(installation=self.record, tank=tank, kind=kind.slug)
        unused = () if tank.weighing == "diverter" else kind.diverter_options
        columns = [column for column in kind.options if column.key not in unused]
        units = kind.units_for(self.record)
        self.options_form = OptionsForm(columns=columns, **bound)
        start_in_units(self.options_form, units)
        form: Any = partial(kind.form, tank=tank) if kind.form else TableForm
        self.readings = form(layouts=layouts or kind.layouts, stored=None, units=units, **bound)
        return self.options_form, self.readings

    def get_forms(self, **bound: Any) -> list[Any]:
        options, readings = self.check_forms(**bound)
        about = CheckForm(instance=self.check, **bound)
        about.fields.pop("tank", None)
        return [readings, options, about]

    def store_check(self, attach: Any) -> Check:
        self.check.options = self.options_form.options
        table, original = self.readings.table, self.readings.original
        return services.save_check(self.check, self.user, table, original, attach=attach)

    def store(self, *parts: Any) -> None:
        self.announce(self.store_check(parts[-1].cleaned_data["attach"]))

    def announce(self, check: Check) -> None:
        """The set-up moves on at once, so a limit that is not met must be said here."""
        count = sum(not finding["advisory"] for finding in check.result["findings"])
        if not count:
            messages.success(self.request, _("%s: saved.") % check.spec.title)
            return
        message = ngettext(
            "%(check)s: saved, but %(count)d limit is not met. The rig's page has the details.",
            "%(check)s: saved, but %(count)d limits are not met. The rig's page has the details.",
            count,
        )
        messages.warning(self.request, message % {"check": check.spec.title, "count": count})


class SwitchTestView(CheckStepPage):
    key = "test"

    @property
    def spec(self) -> CheckKind:
        return kinds.by_slug()[needs.SWITCH_TESTS[self.tank.weighing]]

    def get_forms(self, **bound: Any) -> list[Any]:
        parts = super().get_forms(**bound)
        if trigger := self.options_form.fields.get("trigger"):
            # Its default gives the smaller uncertainty.
            choose(trigger)
        return parts

    def store(self, *parts: Any) -> None:
        check = self.store_check(parts[-1].cleaned_data["attach"])
        if check.kind == "diverter-switching":
            slips.of_switching(check)
        self.announce(check)


class InspectionView(CheckStepPage):
    key = "inspection"
    folded = (*_ABOUT, "nozzle_drop_pa", "travel_time_s", "viscosity_m2_s")

    @property
    def spec(self) -> CheckKind:
        return kinds.by_slug()["inspection"]

    def save(self, *parts: Any) -> Any:
        self.store(*parts)
        return reverse("report-new", args=["verification", self.record.pk])


class OutsideDatesForm(forms.Form):
    calibrated_on = DateField(label=_("Date of calibration"))
    due_on = DateField(label=_("Next calibration due"))
    copy = UploadField(label=_("Copy of the certificate"), required=False)

    def clean_calibrated_on(self) -> date:
        day: date = self.cleaned_data["calibrated_on"]
        if day > timezone.localdate():
            raise ValidationError(_("This date is in the future."))
        if day.year < 1970:
            raise ValidationError(_("This date is too long ago. Check the year."))
        return day


class ScaleView(CheckStepPage, InstrumentStepPage):
    """The scale, with the certificate of an outside lab."""

    key = "scale"
    title = _("The scale")
    intro = _(
        "Copy the scale's certificate. Flowlab corrects the scale's readings with it, so enter "
        "them at the bench as they are shown. Include the load of 0: a reading outside the "
        "certificate's loads is refused."
    )
    folded = (*IDENTITY, "copy")
    more = _("its code, maker and serial number, and a copy of the certificate")
    has_guide = False

    @property
    def spec(self) -> CheckKind:
        return kinds.by_slug()["scale-certificate"]

    def get_other_ways(self) -> list[Link]:
        url = reverse("setup-weights", args=[self.record.pk])
        return [Link(_("I calibrate the scale myself, with standard weights"), url)]

    def get_forms(self, **bound: Any) -> list[Any]:
        # Readings come first: they have no sign to mistake, and an error that is typed in their
        # place is refused.
        layouts = sorted(self.spec.layouts, key=lambda layout: layout.name != "readings")
        options: Any
        options, readings = self.check_forms(layouts, **bound)
        options.sections = {"source": _("Its certificate")}
        options.fields["source"].label = _("Certificate number and issuing lab")
        options.fields["source"].help_text = _("Your certificates name it as their traceability.")
        readings.legend = _("The certificate's table")
        self.dates = OutsideDatesForm(**bound)
        return [*self.instrument_forms(**bound), options, self.dates, readings]

    def store(self, *parts: Any) -> None:
        scale, given = self.store_instrument(), self.dates.cleaned_data
        slips.of_scale(scale, self.tank)
        slips.of_due_date(given["due_on"])
        self.check.performed_at = timezone.make_aware(
            datetime.combine(given["calibrated_on"], time())
        )
        self.check.due_on = given["due_on"]
        check = self.store_check([given["copy"]] if given["copy"] else [])
        slips.of_scale_certificate(check, scale, self.tank)
        self.announce(check)
        worst = max(check.input["certificate"]["rows"], key=lambda row: abs(row["error_kg"]))
        if error := worst["error_kg"]:
            sentence = slips.read_back(worst["load_kg"], MASS, error, MASS)
            messages.info(self.request, f"{scale}: {sentence}")
        if (lowest := check.result["min_reading_kg"]) > scale.resolution_kg:
            message = _("The certificate starts at %s, so a lower tare reading will be refused.")
            messages.warning(self.request, message % formats.amount(lowest, MASS))


class OwnWeightsView(CheckStepPage, InstrumentStepPage):
    """The scale, calibrated by the lab with one size of standard weight."""

    key = "scale"
    title = _("The scale and the standard weights")
    folded = (*IDENTITY, "copy", "fit", "degree", "assumed")
    more = _("codes, makers and serial numbers, and a fitted curve through the scale's errors")

    @property
    def spec(self) -> CheckKind:
        return kinds.by_slug()["weighing-device"]

    def get_other_ways(self) -> list[Link]:
        return [
            Link(
                _("An outside lab calibrated the scale"),
                reverse("setup-scale", args=[self.record.pk]),
            ),
            Link(
                _("I use several sizes of weight, or another method"),
                self.record.get_absolute_url(),
            ),
        ]

    def get_forms(self, **bound: Any) -> list[Any]:
        parts, units = self.instrument_forms(**bound), self.record.display_units
        self.weights: Instrument = self.find_instrument("weights")
        if not self.weights.pk:
            weights = InstrumentForm(instance=self.weights, prefix="weights", units=units, **bound)
            weights.sections = {"nominal_kg": _("The standard weights")}
            self.certificate_form = CertificateForm(kind="weights", prefix="weights", **bound)
            parts += [weights, self.certificate_form]
        options, readings = self.check_forms(**bound)
        return [*parts, readings, options]

    def store(self, *parts: Any) -> None:
        slips.of_scale(self.store_instrument(), self.tank)
        if not self.weights.pk:
            certificate = self.certificate_form.with_copy()
            certificate.instrument = history.create(self.weights, self.user)
            slips.of_due_date(history.create(certificate, self.user).due_on)
        self.check.standards = services.usual_weights(self.record)
        self.announce(self.store_check([]))
