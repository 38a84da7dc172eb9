"""The calibration certificates of the lab's own instruments."""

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
from installations.models.instruments import HasFigures, Instrument
from installations.quantities import CURRENT, FREQUENCY

_OF_THE_LINE = ("expanded_rel", "coverage_factor", "points")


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
        self.coverage_factor = None  # type: ignore[assignment]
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
