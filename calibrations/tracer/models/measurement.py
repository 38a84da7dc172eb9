import hashlib
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.outcomes import BaseOutcome, Computed
from calibrations.tracer.models.base import Checked, as_error, given_of
from calibrations.tracer.models.section import Section
from calibrations.tracer.quantities import DURATION, VISCOSITY
from flowlab import units
from flowlab.history.validators import not_in_future
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.tracer import conditions, isotopes
from flowlab.metrology.tracer.figures import MeasurementResult
from flowlab.web.fields import Measure

if TYPE_CHECKING:
    from calibrations.tracer.models.injection import Injection

POINTS = {
    "centroid": _("Centroid"),
    "mid_area": _("Mid-area"),
    "part_height": _("Part height"),
    "peak": _("Peak (rough)"),
}


class Measurement(Computed[MeasurementResult], Checked):
    """One flow, measured by successive injections."""

    section = models.ForeignKey(
        Section, models.PROTECT, verbose_name=_("measuring section"), related_name="measurements"
    )
    title = models.CharField(
        _("title"), max_length=120, help_text=_("For example, “Two pumps running”.")
    )
    customer = models.TextField(_("customer"), blank=True, max_length=500)
    measured_at = models.DateTimeField(
        _("time of measurement"),
        blank=True,
        db_index=True,
        validators=[not_in_future],
        help_text=_("Leave empty to use the current time."),
    )
    isotope = models.CharField(
        _("isotope"),
        max_length=10,
        blank=True,
        choices=[(n, n) for n in isotopes.ISOTOPES],
        help_text=_(
            "The records are corrected for its decay. "
            "Leave empty if the tracer is not listed or does not decay."
        ),
    )
    half_life_s = Measure(
        _("half-life, if the isotope is not listed"), DURATION, unit="h", above=0, optional=True
    )
    tracer = models.CharField(_("form and amount of the tracer"), max_length=200, blank=True)
    temperature_c = Measure(
        _("water temperature"),
        units.TEMPERATURE,
        optional=True,
        help_text=_("Used only for the Reynolds number. Leave empty for 20 °C."),
    )
    viscosity_m2_s = Measure(
        _("viscosity, if the liquid is not water"), VISCOSITY, unit="mm²/s", above=0, optional=True
    )
    point = models.CharField(
        _("characteristic point"),
        max_length=12,
        choices=POINTS,
        default="centroid",
        help_text=_(
            "The point on each pulse that is timed to get the flow. "
            "The centroid is the pulse's centre of gravity."
        ),
    )
    part_height_rel = Measure(
        _("level of the part height"),
        units.RATIO,
        unit="%",
        default=0.5,
        help_text=_(
            "Used for the point “Part height”. It must be from a third to two thirds of the peak."
        ),
    )
    timer_rel = Measure(
        _("uncertainty of the time scale"),
        units.RATIO,
        unit="%",
        least=0,
        optional=True,
        help_text=_("At 95 %. Without it, the overall uncertainty is marked as incomplete."),
    )
    other_rel = Measure(
        _("other systematic uncertainty"),
        units.RATIO,
        unit="%",
        least=0,
        optional=True,
        help_text=_("At 95 %. Your estimate for mixing, detectors, delays and clocks."),
    )
    equipment = models.TextField(
        _("equipment"),
        blank=True,
        max_length=2000,
        help_text=_("Detectors, recorder and gauges, with their certificates."),
    )
    meter = models.CharField(_("installed meter"), max_length=200, blank=True)
    meter_flow_m3_s = Measure(
        _("mean reading of the meter"),
        units.VOLUME_FLOW,
        least=0,
        optional=True,
        help_text=_("The mean over the time of all injections."),
    )
    meter_expanded_rel = Measure(
        _("stated uncertainty of the meter"), units.RATIO, unit="%", least=0, optional=True
    )
    flow_unit = models.CharField(
        _("unit of flow"),
        max_length=20,
        default=units.VOLUME_FLOW.si,
        choices=[(unit, unit) for unit in ("m³/s", "m³/h", "l/s", "l/min", "US gal/min")],
    )

    conditions = conditions.PROCEDURE_CHECKS

    class Meta:
        verbose_name = _("tracer measurement")

    @property
    def display_units(self) -> dict[str, str]:
        return {units.VOLUME_FLOW.name: self.flow_unit}

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("tracer-measurement", args=[self.pk])

    def clean(self) -> None:
        super().clean()
        if not 0.33 <= self.part_height_rel <= 0.67:
            raise ValidationError({"part_height_rel": _("This must be from 33 % to 67 %.")})
        for name in ("timer_rel", "other_rel", "meter_expanded_rel"):
            if (getattr(self, name) or 0) >= 1:
                raise ValidationError({name: _("This must be under 100 %. Check the unit.")})
        try:
            isotopes.chosen(self.isotope, self.half_life_s)
            if self.temperature_c is not None and not self.viscosity_m2_s:
                conditions.water_viscosity(self.temperature_c)
        except Refusal as refusal:
            raise as_error(refusal, self) from refusal

    def all_injections(self) -> list["Injection"]:
        return list(self.injections.order_by("number"))

    def calculation(self, injections: list["Injection"]) -> JsonObject:
        """Return the input of `tracer-measurement`."""
        own = given_of(
            self,
            "isotope",
            "half_life_s",
            "temperature_c",
            "viscosity_m2_s",
            "point",
            "part_height_rel",
            "timer_rel",
            "other_rel",
            "meter_flow_m3_s",
            "meter_expanded_rel",
        )
        return {
            **self.section.geometry(),
            **given_of(self.section, "first_detector_m"),
            **own,
            "checklist": self.section.answers() | self.answers(),
            "injections": [each.calculation() for each in injections if not each.void_reason],
        }

    def state(self, injections: list["Injection"]) -> str:
        """Return a digest that changes with every record that the result is based on."""
        versions = [record.version for record in (self.section, self, *injections)]
        return hashlib.sha256(repr(versions).encode()).hexdigest()


class Outcome(BaseOutcome):
    """The result for one state of a measurement. A change adds another, and keeps this one."""

    measurement = models.ForeignKey(Measurement, models.PROTECT, related_name="outcomes")
    state = models.CharField(max_length=64)
    current_for = models.OneToOneField(
        Measurement, models.PROTECT, null=True, related_name="outcome"
    )
    combined_rel = models.FloatField(null=True)
    injection_count = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["measurement", "state"], name="one_tracer_outcome")
        ]

    def __str__(self) -> str:
        return f"{self.measurement_id}.{self.state[:8]}"
