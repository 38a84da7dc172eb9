from datetime import date
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.refusals import Link, Mendable
from flowlab.web.fields import Measure
from installations.models.retirement import Equipment
from installations.models.rigs import Installation
from installations.models.tanks import Tank
from installations.quantities import CURRENT, FREQUENCY, PRESSURE_EFFECT, TEMPERATURE_EFFECT

if TYPE_CHECKING:
    from installations.models.certificates import Certificate


_OF_A_MASTER = dict.fromkeys(
    (
        "drift_rel",
        "temperature_effect_per_k",
        "pressure_effect_per_pa",
        "installation_rel",
        "synchronising_s",
        "pulse_timer_expanded_s",
    ),
    False,
)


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
        errors = dict.fromkeys(lacking, _("Enter this value. This kind of instrument needs it."))
        errors |= dict.fromkeys(
            stray, _("Leave this empty. This kind of instrument does not use it.")
        )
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
        VOLUME_MASTER = "volume-master", _("Master meter")
        MASS_MASTER = "mass-master", _("Mass master meter")
        VOLUMETRIC_TANK = "volumetric-tank", _("Volumetric tank")
        OTHER = "other", _("Other instrument")

    SINGLE = ("scale", "timer", "thermometer")
    """Kinds of which a run uses exactly one."""
    LINE_KINDS = ("line-thermometer", "pressure-gauge", "ammeter", "counter")
    """Kinds that are read at a customer's meter. Its calibration names the ones that it uses."""
    MASTERS = ("volume-master", "mass-master")
    REFERENCE_KINDS = (*MASTERS, "volumetric-tank")
    """Kinds that give a run's quantity in place of a scale."""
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
        "volume-master": {"resolution_m3": False} | _OF_A_MASTER,
        "mass-master": {"resolution_kg": False} | _OF_A_MASTER,
        "volumetric-tank": dict.fromkeys(
            ("resolution_m3", "cubic_expansion_per_k", "stated_drain_s", "wetting_rel"), True
        ),
        "other": {},
    }

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="instruments"
    )
    tank = models.ForeignKey(
        Tank, models.PROTECT, verbose_name=_("tank"), null=True, blank=True, related_name="+"
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    code = models.CharField(
        _("code"), max_length=30, help_text=_("Your lab's short name for it, such as W-1.")
    )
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
            "As a percentage of the load. If it is empty, Flowlab uses the change between the "
            "scale's calibrations."
        ),
    )
    nominal_kg = Measure(
        _("nominal mass of one weight"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("Add each size of weight as a separate instrument."),
    )
    count = models.PositiveSmallIntegerField(_("number of weights"), null=True, blank=True)
    resolution_m3 = Measure(_("resolution"), units.VOLUME, unit="l", above=0, optional=True)
    temperature_effect_per_k = Measure(
        _("largest effect of temperature"),
        TEMPERATURE_EFFECT,
        unit="%/K",
        least=0,
        most=0.005,
        optional=True,
        help_text=_(
            "How much its error can change. It is needed if you work more than 5 K from the "
            "temperature of its calibration."
        ),
    )
    pressure_effect_per_pa = Measure(
        _("largest effect of pressure"),
        PRESSURE_EFFECT,
        unit="%/bar",
        least=0,
        most=1e-7,
        optional=True,
        help_text=_(
            "How much its error can change. It is needed if you work more than 5 bar from the "
            "pressure of its calibration."
        ),
    )
    installation_rel = Measure(
        _("largest effect of the pipework"),
        units.RATIO,
        unit="%",
        least=0,
        most=0.05,
        optional=True,
        help_text=_("Leave it empty if it was calibrated in the pipework in which it is used."),
    )
    synchronising_s = Measure(
        _("largest timing difference between the meters"),
        units.TIME,
        least=0,
        most=10,
        optional=True,
        help_text=_(
            "How much longer or shorter it may count than the customer's meter. Leave it empty if "
            "one signal starts and stops both. Reading two running totals by eye gives about 0.5 "
            "s."
        ),
    )
    pulse_timer_expanded_s = Measure(
        _("uncertainty of the pulse timer"),
        units.TIME,
        unit="ms",
        above=0,
        most=0.1,
        optional=True,
        help_text=_(
            "Only for pulse interpolation. Enter U (k = 2) of the time that the whole pulses take."
        ),
    )
    cubic_expansion_per_k = Measure(
        _("cubic expansion of the tank"),
        units.EXPANSION,
        unit="ppm/K",
        least=0,
        most=1e-3,
        optional=True,
        help_text=_("About 51 ppm/K for stainless steel, and 33 ppm/K for mild steel."),
    )
    stated_drain_s = Measure(
        _("drain time"),
        units.TIME,
        above=0,
        optional=True,
        help_text=_(
            "How long the tank is left to drip after the main flow ends. Its certificate "
            "states this time."
        ),
    )
    wetting_rel = Measure(
        _("largest variation of the liquid left in the tank"),
        units.RATIO,
        unit="%",
        least=0,
        most=0.01,
        optional=True,
        help_text=_(
            "How much the film on the walls of the drained tank may vary, as a percentage of "
            "its volume."
        ),
    )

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
        if self.kind == "scale" or self.is_reference:
            self._clean_tank()
        elif self.tank:
            raise ValidationError(
                {
                    "tank": _(
                        "Leave the tank empty. This kind of instrument belongs to the whole rig."
                    )
                }
            )
        same_job = Instrument.objects.live().filter(
            installation=self.installation,
            tank=self.tank,
            kind=self.kind,
            retired_on=self.retired_on,
        )
        is_single = self.kind in (*self.SINGLE, "volumetric-tank")
        if is_single and (other := same_job.exclude(pk=self.pk or 0).first()):
            message = _("The rig already uses %s. Retire it before you add another.") % other
            raise ValidationError(Mendable(message, Link(_("Retire %s") % other, other.retire_url)))

    @property
    def is_reference(self) -> bool:
        return self.kind in self.REFERENCE_KINDS

    def _clean_tank(self) -> None:
        if not self.pk:
            self.tank = self.installation.choose_tank(self.tank, needs=self.kind)
        if self.tank is None or self.kind not in self.tank.instrument_kinds:
            message = _("%s does not use this kind of instrument. Add a reference that does.")
            url = reverse("tank-new", args=[self.installation_id])
            link = Link(_("Add a tank or master meters"), url)
            raise ValidationError({"tank": Mendable(message % self.tank, link)})
        if self.kind not in self.MASTERS:
            return
        beside = Instrument.objects.live().filter(tank=self.tank).exclude(kind=self.kind)
        if other := beside.first():
            message = _(
                "%s is already in this group. Master meters in one group must all measure "
                "volume, or all measure mass."
            )
            raise ValidationError(message % other)
        certificates = self.certificates.filter(void_reason="") if self.pk else []
        has_total = any(each.nominal_k is None for each in certificates)
        if has_total and not (self.resolution_m3 or self.resolution_kg):
            raise ValidationError(
                _("Enter the resolution. This master meter is read by its total.")
            )

    def own_figures(self) -> dict[str, Any]:
        return self.figures_for(self.kind)

    @property
    def certificate(self) -> "Certificate | None":
        """The latest certificate up to today. It may be overdue."""
        return self.certificate_on(timezone.localdate())

    def certificate_on(self, day: date) -> "Certificate | None":
        return next(reversed(self.certificates_until(day)), None)

    def certificates_until(self, day: date) -> list["Certificate"]:
        """Return the certificates that count on a day, oldest first."""
        issued = [
            c for c in self.certificates.all() if not c.void_reason and c.calibrated_on <= day
        ]
        replaced = {pk for c in issued for pk in (c.origin or {}).get("replaces", [])}
        valid = (c for c in issued if c.pk not in replaced)
        return sorted(valid, key=lambda c: (c.calibrated_on, c.pk))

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
