from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.outcomes import BaseOutcome, Computed
from calibrations.runs.unfinished import FinishedRuns
from flowlab import units
from flowlab.calc import parse
from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.history.validators import not_in_future
from flowlab.metrology.checks.dynamic import MassRecord
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.any_rig import AnyResult
from flowlab.metrology.references.gauged import AnyReadings
from flowlab.metrology.references.master import MasterReading
from flowlab.web.fields import Measure
from installations.models import Basis, Installation, Tank

WEIGHED = ("tare_kg", "gross_kg", "time_s")
MOST_MASTERS = 50
_READINGS = tuple(AnyReadings.model_fields)


class Run(Computed[AnyResult], Record):
    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="runs"
    )
    tank = models.ForeignKey(
        Tank, models.PROTECT, verbose_name=_("tank"), blank=True, related_name="+", db_index=False
    )
    measured_at = models.DateTimeField(
        _("time of measurement"),
        blank=True,
        db_index=True,
        validators=[not_in_future],
        help_text=_(
            "Leave it empty to use the current time. The run uses the checks that were valid at "
            "this time."
        ),
    )
    tare_kg = Measure(
        _("tare"), units.MASS, optional=True, help_text=_("The scale's reading before the filling.")
    )
    gross_kg = Measure(
        _("gross"), units.MASS, optional=True, help_text=_("The scale's reading after the filling.")
    )
    time_s = Measure(_("filling time"), units.TIME, blank=True)
    temperature_c = Measure(_("liquid temperature"), units.TEMPERATURE)
    air_density_kg_m3 = Measure(
        _("air density"),
        units.DENSITY,
        above=0,
        optional=True,
        help_text=_("Enter it only if you measured it."),
    )
    air_temperature_c = Measure(_("air temperature"), units.TEMPERATURE, optional=True)
    air_pressure_pa = Measure(
        _("air pressure"),
        units.PRESSURE,
        unit="hPa",
        optional=True,
        help_text=_("The pressure in the room, not the value for sea level."),
    )
    air_humidity_rel = Measure(_("relative humidity"), units.RATIO, unit="%", optional=True)
    record = models.JSONField(
        _("mass-time record"),
        null=True,
        blank=True,
        help_text=_(
            "For dynamic weighing, in place of tare, gross and time: times_s and masses_kg, "
            "and optionally the window's start_s and end_s."
        ),
    )
    masters = models.JSONField(
        _("readings of the master meters"),
        null=True,
        blank=True,
        help_text=_(
            "In place of tare and gross, one for each master that was open: its instrument's id as "
            "master, with start_m3 and end_m3, start_kg and end_kg, or pulses and maybe pulses_s."
        ),
    )
    gauge_pressure_pa = Measure(
        _("gauge pressure at the master meters"),
        units.PRESSURE,
        unit="bar",
        above=-101325,
        optional=True,
    )
    tank_reading_m3 = Measure(
        _("reading of the tank"),
        units.VOLUME,
        unit="l",
        above=0,
        optional=True,
        help_text=_("The total volume that the volumetric tank's level gauge shows."),
    )
    drain_s = Measure(
        _("drain time"),
        units.TIME,
        above=0,
        optional=True,
        help_text=_(
            "How long the tank drained before this run. Leave it empty to use the tank's usual "
            "drain time."
        ),
    )
    note = models.TextField(_("note"), blank=True, max_length=2000)

    entered = models.JSONField(default=dict, editable=False)
    """Each reading as it was written, with its unit."""
    original = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("original file"),
        null=True,
        editable=False,
        related_name="+",
    )
    basis = models.ForeignKey(
        Basis,
        models.PROTECT,
        verbose_name=_("state of the rig"),
        editable=False,
        related_name="runs",
    )

    objects = FinishedRuns()  # type: ignore[misc]

    unlisted = ("entered",)

    class Meta:
        verbose_name = _("run")
        indexes = [
            models.Index(fields=["installation", "measured_at"]),
            models.Index(fields=["id"], condition=models.Q(void_reason__gt=""), name="void_runs"),
        ]

    def __str__(self) -> str:
        return str(_("Run %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        if self.record is not None:
            self._take_ends()
        if self.masters is not None:
            self._clean_masters()
        needed = WEIGHED if self.instrument_kind == "scale" else ("time_s",)
        if lacking := [name for name in needed if getattr(self, name) is None]:
            raise ValidationError(dict.fromkeys(lacking, _("This field is required.")))
        super().clean_fields(exclude)

    @property
    def instrument_kind(self) -> str:
        """A kind of instrument that gives such readings as this run has."""
        if self.masters is not None:
            return "volume-master"
        return "scale" if self.tank_reading_m3 is None else "volumetric-tank"

    def _clean_masters(self) -> None:
        if not isinstance(self.masters, list) or len(self.masters) > MOST_MASTERS:
            raise ValidationError(
                {"masters": _("Give a list with one reading for each master meter.")}
            )
        try:
            readings = [parse(MasterReading, each) for each in self.masters]
        except Refusal as refusal:
            raise ValidationError({"masters": str(refusal)}) from refusal
        self.masters = [reading.model_dump(exclude_none=True) for reading in readings]

    def _take_ends(self) -> None:
        """A record's window gives tare, gross and time. Others that were sent are refused."""
        try:
            ends = parse(MassRecord, self.record).ends
        except Refusal as refusal:
            raise ValidationError({"record": str(refusal)}) from refusal
        stored = Run.objects.filter(pk=self.pk).values(*WEIGHED)[0] if self.pk else ends
        for name, value in ends.items():
            if getattr(self, name) not in (None, value, stored[name]):
                raise ValidationError(
                    {
                        name: _(
                            "This value is computed from the mass-time record. Change the record's "
                            "window instead."
                        )
                    }
                )
            setattr(self, name, value)

    def readings(self) -> JsonObject:
        """Return the `run` input of the methods `rig-run` and `reference-run`."""
        return {name: value for name in _READINGS if (value := getattr(self, name)) is not None}


class Outcome(BaseOutcome):
    """What was computed for one version of a run. A correction keeps it, and makes another."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="outcomes", db_index=False)
    run_version = models.PositiveIntegerField()
    current_for = models.OneToOneField(Run, models.PROTECT, null=True, related_name="outcome")
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="+", db_index=False)
    """A copy of the run's installation, so that one index can filter by rig and sort by result."""
    expanded_rel = models.FloatField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "run_version"], name="computed_exactly_once")
        ]
        indexes = [
            models.Index(
                fields=["current_for"], condition=models.Q(error__gt=""), name="failed_outcomes"
            ),
            models.Index(fields=["volume_flow_m3_s", "id"], name="outcomes_by_flow"),
            models.Index(fields=["expanded_rel", "id"], name="outcomes_by_uncertainty"),
            models.Index(fields=["installation", "volume_flow_m3_s", "id"], name="rig_by_flow"),
            models.Index(fields=["installation", "expanded_rel", "id"], name="rig_by_uncertainty"),
        ]

    def __str__(self) -> str:
        return f"{self.run_id}.{self.run_version}"
