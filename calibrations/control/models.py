from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from flowlab import units
from flowlab.history.models import Record
from flowlab.history.validators import not_in_future
from flowlab.web.fields import Measure
from installations.models import Installation, Instrument


class CheckStandard(Record):
    """A stable object that is measured again and again: a weight, or a meter."""

    class Kind(models.TextChoices):
        WEIGHT = "weight", _("A weight that is put on the scale")
        METER = "meter", _("A meter that is read during a run")

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="+"
    )
    name = models.CharField(_("name"), max_length=100)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.WEIGHT)
    nominal_kg = Measure(_("mass of the weight"), units.MASS, above=0, optional=True)
    resolution_kg = Measure(
        _("resolution of the scale"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("Flowlab needs it to set limits if all the readings are the same."),
    )
    reference = models.ForeignKey(
        Instrument,
        models.PROTECT,
        verbose_name=_("master meter"),
        null=True,
        blank=True,
        related_name="+",
        help_text=_("If this meter is one of the lab's master meters, choose it here."),
    )
    baseline = models.PositiveSmallIntegerField(
        _("number of observations for the limits"),
        default=10,
        validators=[MinValueValidator(5)],
        help_text=_("The first observations set the centre line and the limits of the chart."),
    )

    class Meta:
        verbose_name = _("check standard")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("check-standard", args=[self.pk])

    def clean(self) -> None:
        if self.reference and (
            self.kind != "meter" or self.reference.kind not in Instrument.MASTERS
        ):
            raise ValidationError(
                {"reference": _("Choose a master meter only if the check standard is that meter.")}
            )
        if self.kind == "meter":
            self.nominal_kg = self.resolution_kg = None  # type: ignore[assignment]
        elif self.nominal_kg is None:
            raise ValidationError({"nominal_kg": _("Enter the mass of the weight.")})


class Observation(Record):
    standard = models.ForeignKey(
        CheckStandard, models.PROTECT, verbose_name=_("check standard"), related_name="observations"
    )
    measured_at = models.DateTimeField(
        _("time of measurement"),
        blank=True,
        validators=[not_in_future],
        help_text=_("Leave it empty to use the current time."),
    )
    reading_kg = Measure(
        _("mass shown by the scale"),
        units.MASS,
        optional=True,
        help_text=_("The reading with the weight, minus the reading without it."),
    )
    run = models.ForeignKey(
        Run, models.PROTECT, verbose_name=_("run"), null=True, blank=True, related_name="+"
    )
    volume_m3 = Measure(_("volume that the meter counted"), units.VOLUME, above=0, optional=True)
    note = models.CharField(_("note"), max_length=300, blank=True)

    REQUIRED_BY_KIND = {"weight": ("reading_kg",), "meter": ("run", "volume_m3")}

    class Meta:
        verbose_name = _("observation of a check standard")
        verbose_name_plural = _("observations of check standards")

    def __str__(self) -> str:
        return str(_("Observation %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("observation", args=[self.pk])

    @property
    def display_units(self) -> dict[str, str]:
        return dict(self.standard.installation.display_units)

    def clean(self) -> None:
        for kind, names in self.REQUIRED_BY_KIND.items():
            for name in names:
                given, wanted = getattr(self, name) is not None, kind == self.standard.kind
                if given != wanted:
                    needed = ", ".join(self.REQUIRED_BY_KIND[self.standard.kind])
                    raise ValidationError(
                        {
                            name: _("For this check standard, give these fields and no others: %s.")
                            % needed
                        }
                    )
        if self.run and (
            self.run.void_reason or self.run.installation != self.standard.installation
        ):
            raise ValidationError({"run": _("Choose a run of this rig that is not void.")})
        self.measured_at = self.run.measured_at if self.run else self.measured_at or timezone.now()

    @property
    def deviation(self) -> float | None:
        """In kg for a weight, and a fraction for a meter. None while a run gives no volume."""
        if self.run is None:
            return (self.reading_kg or 0.0) - (self.standard.nominal_kg or 0.0)
        result = None if self.run.void_reason else self.run.result
        return (self.volume_m3 or 0.0) / result["volume_m3"] - 1 if result else None
