from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.web.fields import Measure
from installations.models.rigs import Installation, Tank


class Figures(Record):
    """A record whose numeric fields depend on the kind of instrument."""

    FIGURES: dict[str, dict[str, bool]]
    """For each kind, the fields that it has, and whether it needs them."""

    part_of_setup = True

    class Meta:
        abstract = True

    @classmethod
    def foreign_figures(cls, kind: str) -> set[str]:
        return {name for names in cls.FIGURES.values() for name in names} - set(cls.FIGURES[kind])

    def clean_figures(self, kind: str) -> None:
        lacking = [
            n for n, needed in self.FIGURES[kind].items() if needed and getattr(self, n) is None
        ]
        stray = [name for name in self.foreign_figures(kind) if getattr(self, name) is not None]
        errors = dict.fromkeys(lacking, _("This kind of instrument needs this."))
        errors |= dict.fromkeys(stray, _("This kind of instrument has no such figure."))
        if errors:
            raise ValidationError(errors)


class Instrument(Figures):
    class Kind(models.TextChoices):
        SCALE = "scale", _("Scale")
        TIMER = "timer", _("Timer")
        THERMOMETER = "thermometer", _("Thermometer")
        WEIGHTS = "weights", _("Standard weights")
        OTHER = "other", _("Other instrument")

    SINGLE = ("scale", "timer", "thermometer")
    """Kinds of which a run uses exactly one."""
    FIGURES = {
        "scale": {"resolution_kg": True},
        "timer": {"resolution_s": True},
        "thermometer": {"resolution_k": True},
        "weights": {"nominal_kg": True, "count": True},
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
    nominal_kg = Measure(
        _("nominal mass of one weight"), units.MASS, above=0, optional=True,
        help_text=_("Register each size of weight on its own."),
    )  # fmt: skip
    count = models.PositiveSmallIntegerField(_("number of weights"), null=True, blank=True)
    retired_on = models.DateField(
        _("out of use from"), null=True, blank=True,
        help_text=_("Once it is replaced. Earlier measurements go on using it."),
    )  # fmt: skip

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
            raise ValidationError(
                _("%s does this job. First correct it with the day from which it is out of use.")
                % other
            )

    @property
    def certificate(self) -> "Certificate | None":
        """The one in force today."""
        return self.certificate_on(timezone.localdate())

    def certificate_on(self, day: date) -> "Certificate | None":
        issued = [
            c for c in self.certificates.all() if not c.void_reason and c.calibrated_on <= day
        ]
        return max(issued, key=lambda c: (c.calibrated_on, c.pk), default=None)

    @property
    def status(self) -> str:
        if self.void_reason or (self.retired_on and self.retired_on <= timezone.localdate()):
            return "void" if self.void_reason else "retired"
        if self.certificate is None:
            # A scale's calibration is a check, so it needs no certificate.
            return "in-use" if self.kind == "scale" else "no-certificate"
        return "overdue" if self.certificate.due_on < timezone.localdate() else "valid"


class Certificate(Figures):
    """An instrument's calibration by another lab. Figures for weights are those of one piece."""

    FIGURES = {
        "scale": {},
        "timer": {"expanded_s": True, "expanded_rel": False, "coverage_factor": True},
        "thermometer": {"expanded_k": True, "coverage_factor": True, "error_k": False},
        "weights": dict.fromkeys(("mpe_kg", "expanded_kg", "coverage_factor", "error_kg"), False),
        "other": {},
    }

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="certificates"
    )
    number = models.CharField(_("certificate number"), max_length=100)
    issuer = models.CharField(_("issued by"), max_length=200)
    calibrated_on = models.DateField(_("calibrated on"))
    due_on = models.DateField(_("due on"))
    mpe_kg = Measure(
        _("maximum permissible error"), units.MASS, above=0, optional=True,
        help_text=_("Of one weight. Give this, or else the expanded uncertainty."),
    )  # fmt: skip
    expanded_kg = Measure(_("expanded uncertainty"), units.MASS, above=0, optional=True)
    expanded_s = Measure(_("expanded uncertainty"), units.TIME, least=0, optional=True)
    expanded_rel = Measure(
        _("plus, of the time measured"), units.RATIO, unit="ppm", least=0, optional=True
    )
    expanded_k = Measure(_("expanded uncertainty"), units.TEMPERATURE_STEP, above=0, optional=True)
    coverage_factor = Measure(_("coverage factor, k"), least=1, most=20, optional=True)
    error_kg = Measure(
        _("mass minus nominal value"), units.MASS, optional=True,
        help_text=_("Corrected for. Leave empty if the loads that you enter already allow for it."),
    )  # fmt: skip
    error_k = Measure(
        _("indication minus true temperature"), units.TEMPERATURE_STEP, optional=True,
        help_text=_("Corrected for in every run."),
    )  # fmt: skip
    file = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("copy"),
        null=True,
        editable=False,
        related_name="+",
    )

    class Meta:
        verbose_name = _("instrument certificate")
        ordering = ["-calibrated_on", "-pk"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("instrument-certificate", args=[self.pk])

    def clean(self) -> None:
        self.clean_figures(self.instrument.kind)
        if self.calibrated_on > timezone.localdate():
            raise ValidationError({"calibrated_on": _("This day has not come yet.")})
        if self.due_on < self.calibrated_on:
            raise ValidationError({"due_on": _("This is before the calibration.")})
        if self.instrument.kind == "weights":
            self._clean_weights()

    def _clean_weights(self) -> None:
        if self.mpe_kg is None and self.expanded_kg is None:
            raise ValidationError({"mpe_kg": _("Give this, or the expanded uncertainty.")})
        if self.expanded_kg is not None and self.coverage_factor is None:
            raise ValidationError({"coverage_factor": _("An expanded uncertainty needs its k.")})
        for name in ("mpe_kg", "expanded_kg", "error_kg"):
            if abs(getattr(self, name) or 0) > 0.05 * (self.instrument.nominal_kg or 0):
                raise ValidationError({name: _("This is over 5 % of the weight. Check the unit.")})
