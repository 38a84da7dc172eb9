"""A rig's references: its weighing tanks, its volumetric tanks, and its master meters."""

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.refusals import Link, Mendable
from flowlab.web.fields import Measure
from installations.models.retirement import Equipment
from installations.models.rigs import Installation


class Tank(Equipment):
    """One reference of a rig.

    A weighing tank has its own scale, and its own diverter or valve. A volumetric tank, or a group
    of master meters in parallel, has its instruments in place of the scale.
    """

    class Weighing(models.TextChoices):
        DIVERTER = "diverter", _("Static weighing with a diverter")
        STANDING = "standing", _("Static weighing with a valve (standing start and stop)")
        MANUAL = "manual", _("Static weighing, with the flow turned in by hand")
        COUNTERPOISE = "counterpoise", _("Dynamic weighing with a counterpoise")
        RECORD = "record", _("Dynamic weighing from a logged record")
        MASTER = "master", _("Master meters")
        VOLUMETRIC = "volumetric", _("Volumetric tank with a valve")
        VOLUMETRIC_DIVERTER = (
            "volumetric-diverter",
            _("Volumetric tank with a diverter"),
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
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="tanks"
    )
    label = models.CharField(_("name of the tank or reference"), max_length=50, default="Tank 1")
    capacity_kg = Measure(
        _("capacity of the tank"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("The largest mass of liquid that one run collects."),
    )
    min_mass_kg = Measure(
        _("minimum mass of a run"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_(
            "The smallest mass that one run collects. The scale must meet its limits at this mass."
        ),
    )
    min_fill_time_s = Measure(
        _("minimum filling time"),
        units.TIME,
        above=0,
        default=30.0,
        help_text=_(
            "The shortest run. The timer and the diverter or valve must meet their limits for it."
        ),
    )
    min_flow_m3_s = Measure(
        _("minimum flow into this tank"),
        units.VOLUME_FLOW,
        above=0,
        optional=True,
        help_text=_("Leave it empty to use the rig's minimum flow."),
    )
    max_flow_m3_s = Measure(
        _("maximum flow into this tank"),
        units.VOLUME_FLOW,
        above=0,
        optional=True,
        help_text=_(
            "Leave it empty to use the rig's maximum flow. A small tank may need a lower one."
        ),
    )
    weighing = models.CharField(
        _("kind of reference"), max_length=20, choices=Weighing, default="diverter", blank=True
    )
    hand_timing_s = Measure(
        _("largest error of a filling time"),
        units.TIME,
        above=0,
        optional=True,
        help_text=_(
            "The error at the start and at the stop together. A stopwatch gives about 0.3 s."
        ),
    )
    beam_travel_m = Measure(
        _("travel of the beam's end"),
        units.LENGTH,
        unit="mm",
        least=0,
        optional=True,
        help_text=_("The distance from its rest position to the point where it works the timer."),
    )
    moving_mass_kg = Measure(
        _("moving mass at a reading of zero"),
        units.MASS,
        least=0,
        optional=True,
        help_text=_(
            "The mass of the tank and of all else that moves with the beam. Flowlab adds each "
            "run's tare."
        ),
    )

    masters_upstream = models.BooleanField(
        _("the master meters are upstream of the customer's meter"), default=False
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
        """The minimum mass of a run. If nothing is weighed, it is estimated as for water."""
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
                raise ValidationError({name: _("This flow is outside the rig's flow range.")})
        if self.flow_range[0] > self.flow_range[1]:
            raise ValidationError(
                {"max_flow_m3_s": _("The maximum flow must not be below the minimum flow.")}
            )
        self.weighing = self.weighing or self.Weighing.DIVERTER
        for name, ways in self.FIGURES.items():
            if getattr(self, name) is None and ways.get(self.weighing):
                raise ValidationError(
                    {name: _("Enter this value. This kind of reference needs it.")}
                )
            if getattr(self, name) is not None and self.weighing not in ways:
                raise ValidationError(
                    {name: _("Leave this empty. This kind of reference does not use it.")}
                )
        if self.weighs and self.min_mass_kg > self.capacity_kg:
            raise ValidationError(
                {
                    "min_mass_kg": _(
                        "The minimum mass must not be above the tank's capacity. Check both units."
                    )
                }
            )
        if self.masters_upstream and self.weighing != self.Weighing.MASTER:
            raise ValidationError({"masters_upstream": _("This applies only to master meters.")})
        stored = Tank.objects.filter(pk=self.pk or 0).first()
        if stored and stored.instrument_kinds != self.instrument_kinds:
            message = _("A reference cannot be changed into another kind. Add a new one instead.")
            raise ValidationError({"weighing": self._with_link_to_add(message)})
        if self._others().filter(label=self.label).exists():
            raise ValidationError({"label": _("The rig already has a tank with this name.")})

    def check_voidable(self) -> None:
        if not self._others().exists():
            message = _("A rig needs at least one reference. Add the new one first.")
            raise ValidationError(self._with_link_to_add(message))

    def _with_link_to_add(self, message: object) -> Mendable:
        url = reverse("tank-new", args=[self.installation_id])
        return Mendable(message, Link(_("Add a tank or master meters"), url))

    def _others(self) -> models.QuerySet:
        return Tank.objects.live().filter(installation=self.installation).exclude(pk=self.pk or 0)
