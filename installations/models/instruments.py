from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.tables import Table
from flowlab.web.fields import Measure
from installations import points as certified_points
from installations.models.retirement import Equipment
from installations.models.rigs import Installation, Tank
from installations.quantities import CURRENT, FREQUENCY

_OF_THE_LINE = ("expanded_rel", "coverage_factor", "points")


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


class Certificate(HasFigures, Record):
    """An instrument's calibration by another lab. Figures for weights are those of one piece."""

    FIGURES = {
        "scale": {},
        "timer": {"expanded_s": True, "expanded_rel": False, "coverage_factor": True},
        "thermometer": dict.fromkeys(("expanded_k", "coverage_factor", "error_k", "points"), False),
        "weights": dict.fromkeys(("mpe_kg", "expanded_kg", "coverage_factor", "error_kg"), False),
        "line-thermometer": dict.fromkeys(("expanded_k", *_OF_THE_LINE), False),
        "pressure-gauge": dict.fromkeys(("expanded_pa", *_OF_THE_LINE), False),
        "ammeter": dict.fromkeys(("expanded_a", *_OF_THE_LINE), False),
        "counter": dict.fromkeys(("expanded_hz", *_OF_THE_LINE), False),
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
        _("maximum permissible error"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("Of one weight. Give this, or else the expanded uncertainty."),
    )
    expanded_kg = Measure(_("expanded uncertainty"), units.MASS, above=0, optional=True)
    expanded_s = Measure(_("expanded uncertainty"), units.TIME, least=0, optional=True)
    expanded_rel = Measure(
        _("further uncertainty, as a share of the reading"),
        units.RATIO,
        unit="ppm",
        least=0,
        optional=True,
        help_text=_("The b of U = a + b × reading."),
    )
    expanded_k = Measure(_("expanded uncertainty"), units.TEMPERATURE_STEP, above=0, optional=True)
    expanded_pa = Measure(
        _("expanded uncertainty"), units.PRESSURE, unit="kPa", least=0, optional=True
    )
    expanded_a = Measure(_("expanded uncertainty"), CURRENT, unit="mA", least=0, optional=True)
    expanded_hz = Measure(_("expanded uncertainty"), FREQUENCY, least=0, optional=True)
    coverage_factor = Measure(_("coverage factor, k"), least=1, most=20, optional=True)
    error_kg = Measure(
        _("mass minus nominal value"),
        units.MASS,
        optional=True,
        help_text=_("Corrected for. Leave empty if the loads that you enter already allow for it."),
    )
    error_k = Measure(
        _("indication minus true temperature"),
        units.TEMPERATURE_STEP,
        optional=True,
        help_text=_("Corrected for in every run."),
    )
    points = models.JSONField(_("points"), default=list, blank=True)
    """A list of `CertifiedPoint`."""
    entered = models.JSONField(default=dict, editable=False)
    """The table of points as it was written: its `layout`, `units`, `rows` and `cells`."""
    original = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("original file of the points"),
        null=True,
        editable=False,
        related_name="+",
    )
    file = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("copy"),
        null=True,
        editable=False,
        related_name="+",
    )

    part_of_setup = True
    unlisted = ("entered",)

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
        elif self.points not in (None, []):
            self._clean_points()
        elif self.instrument.kind in certified_points.MEASURANDS:
            self._clean_single_uncertainty()

    @property
    def table(self) -> Table | None:
        """The points in the layout and the units in which they were entered."""
        if not self.points:
            return None
        layouts = {each.name: each for each in certified_points.layouts(self.instrument.kind)}
        rows = self.entered.get("rows", self.points)
        return Table(
            layouts[self.entered.get("layout", "errors")],
            rows,
            list(range(1, len(rows) + 1)),
            self.entered.get("units", {}),
            self.entered.get("cells", []),
        )

    def take_points(self, table: Table | None, original: StoredFile | None = None) -> None:
        """Set the points from a table, and keep how it was written."""
        if table is None:
            self.points, self.entered, self.original = [], {}, None
        elif (stored := self.table) is None or stored.rows != table.rows:
            self.points = certified_points.points_of(table)
            self.entered = {
                "layout": table.layout.name,
                "units": table.units,
                "rows": table.rows,
                "cells": table.entered,
            }
            self.original = original.keep() if original else None

    def _clean_points(self) -> None:
        try:
            certified_points.require_sound(self.instrument.kind, self.points)
        except ValidationError as error:
            raise ValidationError({"points": error.messages}) from None
        # Each point has its own k, so one that a form offered by default says nothing.
        self.coverage_factor = None
        if twice := self.figures_for(self.instrument.kind).keys() - {"points"}:
            message = _("The table of points already gives this. Leave one of the two empty.")
            raise ValidationError(dict.fromkeys(twice, message))

    def _clean_single_uncertainty(self) -> None:
        name = f"expanded_{certified_points.MEASURANDS[self.instrument.kind].suffix}"
        if not getattr(self, name) and not self.expanded_rel:
            raise ValidationError(
                {name: _("Give an uncertainty above zero, or a table of points.")}
            )
        if self.coverage_factor is None:
            raise ValidationError({"coverage_factor": _("An expanded uncertainty needs its k.")})
        if (self.expanded_rel or 0) > 0.1:
            raise ValidationError({"expanded_rel": _("This is over 10 %. Check the unit.")})

    def _clean_weights(self) -> None:
        if self.mpe_kg is None and self.expanded_kg is None:
            raise ValidationError({"mpe_kg": _("Give this, or the expanded uncertainty.")})
        if self.expanded_kg is not None and self.coverage_factor is None:
            raise ValidationError({"coverage_factor": _("An expanded uncertainty needs its k.")})
        for name in ("mpe_kg", "expanded_kg", "error_kg"):
            if abs(getattr(self, name) or 0) > 0.05 * (self.instrument.nominal_kg or 0):
                raise ValidationError({name: _("This is over 5 % of the weight. Check the unit.")})
