from datetime import date
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.web.fields import Measure
from installations.models.retirement import Equipment
from installations.models.rigs import Installation
from installations.models.tanks import Tank
from installations.quantities import CURRENT, FREQUENCY

if TYPE_CHECKING:
    from installations.models.certificates import Certificate


class HasFigures:
    """For a record whose numeric fields depend on the kind of instrument."""

    FIGURES: dict[str, dict[str, bool]]
    """For each kind, the fields that it has, and whether it needs them."""

    @classmethod
    def foreign_figures(cls, kind: str) -> set[str]:
        """Return the fields that only other kinds of instrument have."""
        return {name for names in cls.FIGURES.values() for name in names} - set(cls.FIGURES[kind])

    def figures_for(self, kind: str) -> dict[str, Any]:
        """Return the figures that have a value."""
        values = {name: getattr(self, name) for name in self.FIGURES[kind]}
        return {name: value for name, value in values.items() if value not in (None, [])}

    def clean_figures(self, kind: str) -> None:
        given = self.figures_for(kind)
        lacking = [
            name for name, needed in self.FIGURES[kind].items() if needed and name not in given
        ]
        stray = [
            name for name in self.foreign_figures(kind) if getattr(self, name) not in (None, [])
        ]
        errors = dict.fromkeys(lacking, _("This kind of instrument needs this."))
        errors |= dict.fromkeys(stray, _("This kind of instrument has no such figure."))
        if errors:
            raise ValidationError(errors)


class Instrument(HasFigures, Equipment):
    class Kind(models.TextChoices):
        SCALE = "scale", _("Scale")
        TIMER = "timer", _("Timer")
        THERMOMETER = "thermometer", _("Thermometer")
        WEIGHTS = "weights", _("Standard weights")
        LINE_THERMOMETER = "line-thermometer", _("Line thermometer")
        PRESSURE_GAUGE = "pressure-gauge", _("Pressure gauge")
        AMMETER = "ammeter", _("Ammeter")
        COUNTER = "counter", _("Frequency counter")
        OTHER = "other", _("Other instrument")

    SINGLE = ("scale", "timer", "thermometer")
    """Kinds of which a run uses exactly one."""
    LINE_KINDS = ("line-thermometer", "pressure-gauge", "ammeter", "counter")
    """Kinds that are read at a meter under test. Its calibration names the ones that it uses."""
    OWNERS = ("installation", "tank")
    FIGURES = {
        "scale": {"resolution_kg": True, "drift_rel": False},
        "timer": {"resolution_s": True},
        "thermometer": {"resolution_k": True},
        "weights": {"nominal_kg": True, "count": True},
        "line-thermometer": {"resolution_k": True},
        "pressure-gauge": {"resolution_pa": True},
        "ammeter": {"resolution_a": True},
        "counter": {"resolution_hz": True},
        "other": {},
    }

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("installation"), related_name="instruments"
    )
    tank = models.ForeignKey(
        Tank, models.PROTECT, verbose_name=_("tank"), null=True, blank=True, related_name="+"
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    code = models.CharField(_("code"), max_length=30, help_text=_("The lab's own, such as W-1."))
    description = models.CharField(_("maker and model"), max_length=200, blank=True)
    serial = models.CharField(_("serial number"), max_length=100, blank=True)
    resolution_kg = Measure(_("resolution"), units.MASS, above=0, optional=True)
    resolution_s = Measure(_("resolution"), units.TIME, above=0, optional=True)
    resolution_k = Measure(_("resolution"), units.TEMPERATURE_STEP, above=0, optional=True)
    resolution_pa = Measure(_("resolution"), units.PRESSURE, unit="kPa", above=0, optional=True)
    resolution_a = Measure(_("resolution"), CURRENT, unit="mA", above=0, optional=True)
    resolution_hz = Measure(_("resolution"), FREQUENCY, above=0, optional=True)
    drift_rel = Measure(
        _("largest drift between calibrations"),
        units.RATIO,
        unit="%",
        least=0,
        most=0.01,
        optional=True,
        help_text=_(
            "As a share of the load. Leave it empty, and the scale's earlier calibrations give it."
        ),
    )
    nominal_kg = Measure(
        _("nominal mass of one weight"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("Register each size of weight on its own."),
    )
    count = models.PositiveSmallIntegerField(_("number of weights"), null=True, blank=True)

    class Meta:
        verbose_name = _("instrument")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.code}"

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    def clean(self) -> None:
        self.clean_figures(self.kind)
        if self.count == 0:
            raise ValidationError({"count": _("This must be at least 1.")})
        if self.kind == "scale":
            if not self.pk:
                self.tank = self.installation.choose_tank(self.tank)
        elif self.tank:
            raise ValidationError({"tank": _("Only a scale belongs to one tank.")})
        same_job = Instrument.objects.live().filter(
            installation=self.installation,
            tank=self.tank,
            kind=self.kind,
            retired_on=self.retired_on,
        )
        if self.kind in self.SINGLE and (other := same_job.exclude(pk=self.pk or 0).first()):
            raise ValidationError(_("%s does this job. Retire it first.") % other)

    def own_figures(self) -> dict[str, Any]:
        return self.figures_for(self.kind)

    @property
    def certificate(self) -> "Certificate | None":
        """The certificate that is in force today."""
        return self.certificate_on(timezone.localdate())

    def certificate_on(self, day: date) -> "Certificate | None":
        issued = [
            c for c in self.certificates.all() if not c.void_reason and c.calibrated_on <= day
        ]
        return max(issued, key=lambda c: (c.calibrated_on, c.pk), default=None)

    @property
    def status(self) -> str:
        if self.void_reason:
            return "void"
        if not self.in_service_on(timezone.localdate()):
            return "retired"
        if self.certificate is None:
            # A scale's calibration is a check, so it needs no certificate.
            return "in-use" if self.kind == "scale" else "no-certificate"
        return "overdue" if self.certificate.due_on < timezone.localdate() else "valid"
