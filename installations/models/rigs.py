from datetime import date
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import array
from flowlab.metrology.weighing.flow import AIR_DENSITY, WEIGHTS_DENSITY, buoyancy_factor
from flowlab.refusals import Link, Mendable
from flowlab.web.fields import Measure
from installations import kinds
from installations.models.liquid import OSMIUM_KG_M3, HasLiquid
from installations.models.retirement import Equipment

if TYPE_CHECKING:
    from installations.models.tanks import Tank

HIGHEST_PRESSURE_PA = 1e8
DISPLAYED = (
    units.MASS,
    units.TIME,
    units.TEMPERATURE,
    units.VOLUME,
    units.VOLUME_FLOW,
    units.MASS_FLOW,
    units.PRESSURE,
)


class Installation(HasLiquid, Equipment):
    """A rig."""

    # Django adds these managers. Its plugin for mypy cannot infer them for `Equipment`.
    tanks: Any
    instruments: Any

    code = models.CharField(
        _("code"),
        max_length=30,
        unique=True,
        help_text=_("A short name for lists and documents, such as R-1."),
    )
    name = models.CharField(_("name"), max_length=200)
    location = models.CharField(_("location"), max_length=200, blank=True)
    description = models.TextField(_("description"), blank=True, max_length=2000)
    min_flow_m3_s = Measure(_("minimum flow"), units.VOLUME_FLOW, above=0)
    max_flow_m3_s = Measure(_("maximum flow"), units.VOLUME_FLOW, above=0)
    min_temperature_c = Measure(_("lowest liquid temperature"), units.TEMPERATURE, default=15.0)
    max_temperature_c = Measure(_("highest liquid temperature"), units.TEMPERATURE, default=25.0)
    min_gauge_pressure_pa = Measure(
        _("lowest gauge pressure in the line"),
        units.PRESSURE,
        unit="kPa",
        above=-101_325,
        most=HIGHEST_PRESSURE_PA,
        optional=True,
        help_text=_("The pressure at the meter, above the pressure of the air."),
    )
    max_gauge_pressure_pa = Measure(
        _("highest gauge pressure in the line"),
        units.PRESSURE,
        unit="kPa",
        above=-101_325,
        most=HIGHEST_PRESSURE_PA,
        optional=True,
        help_text=_(
            "If a run has no measured pressure, its uncertainty allows for this whole range."
        ),
    )

    air_density_kg_m3 = Measure(
        _("air density"),
        units.DENSITY,
        least=0,
        default=AIR_DENSITY,
        help_text=_(
            "It is about 1.2 kg/m³ at sea level, and about 11 % less for each 1000 m of height."
        ),
    )
    air_density_half_width_kg_m3 = Measure(
        _("uncertainty of the air density"),
        units.DENSITY,
        least=0,
        default=0.05,
        help_text=_("The largest possible difference from the stated density."),
    )
    weights_density_kg_m3 = Measure(
        _("density of the standard weights"),
        units.DENSITY,
        above=1000,
        most=OSMIUM_KG_M3,
        default=WEIGHTS_DENSITY,
        help_text=_(
            "Keep 8000 kg/m³ if the weights are stated by their conventional mass, as is usual."
        ),
    )
    weights_density_half_width_kg_m3 = Measure(
        _("uncertainty of the density of the weights"),
        units.DENSITY,
        least=0,
        default=200.0,
        help_text=_("The largest possible difference from the stated density."),
    )
    required_checks = models.JSONField(
        _("optional checks that this rig requires"), default=list, blank=True
    )
    """The kinds of optional check that enter the budget and bear on conformity."""
    display_units = models.JSONField(_("display units"), default=dict, blank=True)

    class Meta:
        verbose_name = _("rig")

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("installation", args=[self.pk])

    def clean(self) -> None:
        if self.max_flow_m3_s < self.min_flow_m3_s:
            raise ValidationError(
                {"max_flow_m3_s": _("The maximum flow must not be below the minimum flow.")}
            )
        beyond = models.Q(min_flow_m3_s__gt=self.max_flow_m3_s)
        beyond |= models.Q(max_flow_m3_s__lt=self.min_flow_m3_s)
        if self.pk and (tank := self.tanks.filter(beyond, void_reason="").first()):
            message = _("The flow range of %s would be outside the rig's. Edit the tank first.")
            link = Link(_("Edit %s") % tank, reverse("tank-edit", args=[tank.pk]))
            raise ValidationError(Mendable(message % tank, link))
        if self.max_temperature_c < self.min_temperature_c:
            raise ValidationError(
                {"max_temperature_c": _("The highest temperature must not be below the lowest.")}
            )
        optional = [slug for slug, kind in kinds.by_slug().items() if kind.optional]
        given = self.required_checks
        if not isinstance(given, list) or any(slug not in optional for slug in given):
            raise ValidationError(
                {"required_checks": _("Choose only from these checks: %s.") % ", ".join(optional)}
            )
        self.required_checks = [slug for slug in optional if slug in given]
        self._clean_pressures()
        self._clean_liquid()
        self._clean_display_units()

    def _clean_pressures(self) -> None:
        low, high = self.min_gauge_pressure_pa, self.max_gauge_pressure_pa
        if (low is None) != (high is None):
            lacking = "min_gauge_pressure_pa" if low is None else "max_gauge_pressure_pa"
            raise ValidationError(
                {lacking: _("Enter both the lowest and the highest pressure, or leave both empty.")}
            )
        if low is not None and high is not None and high < low:
            raise ValidationError(
                {"max_gauge_pressure_pa": _("The highest pressure must not be below the lowest.")}
            )

    def _clean_liquid(self) -> None:
        liquid = self.checked_liquid()
        for name in ("min_temperature_c", "max_temperature_c"):
            try:
                density = liquid.density(array(getattr(self, name)))
                buoyancy_factor(density, self.air_density_kg_m3, self.weights_density_kg_m3)
            except Refusal as refusal:
                field = name if refusal.field == "temperature_c" else "air_density_kg_m3"
                raise ValidationError({field: str(refusal)}) from refusal

    def _clean_display_units(self) -> None:
        quantities = {quantity.name: quantity for quantity in DISPLAYED}
        try:
            self.display_units = {
                name: quantities[name].unit(unit) for name, unit in self.display_units.items()
            }
        except units.NotUnderstood as error:
            raise ValidationError({"display_units": str(error)}) from error
        except (KeyError, AttributeError, TypeError):
            message = _("Display units can be set only for these quantities: %s.") % ", ".join(
                quantities
            )
            raise ValidationError({"display_units": message}) from None

    def choose_tank(
        self, tank: "Tank | None", day: date | None = None, needs: str = "scale"
    ) -> "Tank":
        """Return the tank that was named, or the only one in service on a day, or today.

        A tank that uses the kind of instrument in `needs` is preferred to the other references.
        """
        day = day or timezone.localdate()
        self.require_in_service(day)
        if tank is not None:
            if tank.installation_id != self.pk or tank.void_reason:
                raise ValidationError({"tank": _("This tank does not belong to rig %s.") % self})
            if tank.is_retired_on(day):
                raise ValidationError({"tank": tank.retirement_notice()})
            return tank
        tanks = [each for each in self.tanks.all() if each.in_service_on(day)]
        tanks = [each for each in tanks if needs in each.instrument_kinds] or tanks
        if not tanks:
            link = Link(_("Add a tank"), reverse("tank-new", args=[self.pk]))
            message = _("Rig %s has no tank in service.") % self
            raise ValidationError({"tank": Mendable(message, link)})
        if len(tanks) > 1:
            raise ValidationError({"tank": _("Rig %s has several tanks. Choose one.") % self})
        return tanks[0]

    def require_in_service(self, day: date) -> None:
        if self.void_reason:
            link = Link(_("Open the rig"), self.get_absolute_url())
            raise ValidationError({"installation": Mendable(_("Rig %s is void.") % self, link)})
        if self.is_retired_on(day):
            raise ValidationError({"installation": self.retirement_notice()})
