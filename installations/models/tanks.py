"""A rig's references: its weighing tanks, its volumetric tanks, and its master meters."""

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.web.fields import Measure
from installations.models.retirement import Equipment
from installations.models.rigs import Installation


class Tank(Equipment):
    """One reference of a rig.

    A weighing tank has its own scale, and its own diverter or valve. A volumetric tank, or a group
    of master meters in parallel, has its instruments in place of the scale.
    """

    class Weighing(models.TextChoices):
        DIVERTER = "diverter", _("Static, with a diverter")
        STANDING = "standing", _("Static, standing start and stop by a valve")
        MANUAL = "manual", _("Static, the flow turned in by hand")
        COUNTERPOISE = "counterpoise", _("Dynamic, by counterpoise")
        RECORD = "record", _("Dynamic, from a logged record")
        MASTER = "master", _("No weighing: master meters")
        VOLUMETRIC = "volumetric", _("No weighing: a volumetric tank, filled through a valve")
        VOLUMETRIC_DIVERTER = (
            "volumetric-diverter",
            _("No weighing: a volumetric tank with a diverter"),
        )

    WEIGHED = ("diverter", "standing", "manual", "counterpoise", "record")
    VOLUMETRIC = ("volumetric", "volumetric-diverter")
    OWNERS = ("installation",)
    FIGURES = {
        "capacity_kg": dict.fromkeys(WEIGHED, True),
        "min_mass_kg": dict.fromkeys(WEIGHED, True),
        "hand_timing_s": {"manual": True, "standing": False} | dict.fromkeys(VOLUMETRIC, True),
        "beam_travel_m": {"counterpoise": True},
        "moving_mass_kg": {"counterpoise": True},
    }
    """For each field, the ways of weighing that have it, and whether they need it."""

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("installation"), related_name="tanks"
    )
    label = models.CharField(_("name of the tank"), max_length=50, default="Tank 1")
    capacity_kg = Measure(
        _("capacity"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("The largest mass of liquid collected."),
    )
    min_mass_kg = Measure(
        _("minimum mass"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("The least liquid that a run collects. The scale is judged at this mass."),
    )
    min_fill_time_s = Measure(
        _("minimum filling time"),
        units.TIME,
        above=0,
        default=30.0,
        help_text=_("The diverter or valve, and the timer, are judged at this time."),
    )
    min_flow_m3_s = Measure(
        _("minimum flow into this tank"),
        units.VOLUME_FLOW,
        above=0,
        optional=True,
        help_text=_("Leave empty for the rig's."),
    )
    max_flow_m3_s = Measure(
        _("maximum flow into this tank"),
        units.VOLUME_FLOW,
        above=0,
        optional=True,
        help_text=_("Leave empty for the rig's. A small tank serves only the lower flows."),
    )
    weighing = models.CharField(
        _("way of weighing"), max_length=20, choices=Weighing, default="diverter", blank=True
    )
    hand_timing_s = Measure(
        _("largest error of a filling time"),
        units.TIME,
        above=0,
        optional=True,
        help_text=_("For timing by hand, both ends together. A stopwatch gives about 0.3 s."),
    )
    beam_travel_m = Measure(
        _("travel of the beam's end"),
        units.LENGTH,
        unit="mm",
        least=0,
        optional=True,
        help_text=_("From rest to the timing point (ISO 4185, A.2)."),
    )
    moving_mass_kg = Measure(
        _("moving mass at a reading of zero"),
        units.MASS,
        least=0,
        optional=True,
        help_text=_("The tank and whatever else moves with the beam. A run's tare is added."),
    )

    masters_upstream = models.BooleanField(
        _("the liquid passes the master meters before the meter under test"), default=False
    )

    class Meta:
        verbose_name = _("tank")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("installation", args=[self.installation_id])

    @property
    def weighs(self) -> bool:
        return self.weighing in self.WEIGHED

    @property
    def instrument_kinds(self) -> tuple[str, ...]:
        """The kinds of instrument that give its quantity."""
        if self.weighing == self.Weighing.MASTER:
            return ("volume-master", "mass-master")
        return ("scale",) if self.weighs else ("volumetric-tank",)

    @property
    def least_mass_kg(self) -> float:
        """The mass for which a check states its effect. Without weighing, it is about that much."""
        return float(self.min_mass_kg or 1000 * self.flow_range[0] * self.min_fill_time_s)

    @property
    def flow_range(self) -> tuple[float, float]:
        """The part of the rig's range that this tank serves."""
        low, high = self.installation.min_flow_m3_s, self.installation.max_flow_m3_s
        return max(self.min_flow_m3_s or low, low), min(self.max_flow_m3_s or high, high)

    def clean(self) -> None:
        rig = self.installation
        for name in ("min_flow_m3_s", "max_flow_m3_s"):
            if (flow := getattr(self, name)) and not rig.min_flow_m3_s <= flow <= rig.max_flow_m3_s:
                raise ValidationError({name: _("This is outside the rig's range of flows.")})
        if self.flow_range[0] > self.flow_range[1]:
            raise ValidationError({"max_flow_m3_s": _("This is below the minimum flow.")})
        self.weighing = self.weighing or self.Weighing.DIVERTER
        for name, ways in self.FIGURES.items():
            if getattr(self, name) is None and ways.get(self.weighing):
                raise ValidationError({name: _("This way of weighing needs this.")})
            if getattr(self, name) is not None and self.weighing not in ways:
                raise ValidationError({name: _("This way of weighing has no such figure.")})
        if self.weighs and self.min_mass_kg > self.capacity_kg:
            raise ValidationError({"min_mass_kg": _("This is above the tank's capacity.")})
        if self.masters_upstream and self.weighing != self.Weighing.MASTER:
            raise ValidationError({"masters_upstream": _("This is only for master meters.")})
        stored = Tank.objects.filter(pk=self.pk or 0).first()
        if stored and stored.instrument_kinds != self.instrument_kinds:
            message = _("A reference keeps its kind. Add the other one to the installation.")
            raise ValidationError({"weighing": message})
        if self._others().filter(label=self.label).exists():
            raise ValidationError({"label": _("The installation has a tank of this name.")})

    def check_voidable(self) -> None:
        if not self._others().exists():
            raise ValidationError(_("An installation needs a tank. Add the other one first."))

    def _others(self) -> models.QuerySet:
        return Tank.objects.live().filter(installation=self.installation).exclude(pk=self.pk or 0)
