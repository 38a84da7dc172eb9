"""The calibration certificates of the lab's own instruments."""

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.calc import parse
from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.references.curve import Curve
from flowlab.tables import Layout, Table
from flowlab.web.fields import Measure
from installations import points as certified_points
from installations.models.instruments import HasFigures, Instrument
from installations.quantities import CURRENT, FREQUENCY, K_MASS, K_VOLUME
from installations.references import curves

_OF_THE_LINE = ("expanded_rel", "coverage_factor", "points")
_OF_A_MASTER = ("temperature_c", "gauge_pressure_pa", "repeatability_rel", "points")
_BY_PULSES = _(
    "Only for a master meter that is read by its pulses. Enter the K-factor that the "
    "certificate's errors refer to. Leave it empty if the table lists K-factors."
)


class Certificate(HasFigures, Record):
    """An instrument's calibration by another lab. Figures for weights are for one piece."""

    FIGURES = {
        "scale": {},
        "timer": {"expanded_s": True, "expanded_rel": False, "coverage_factor": True},
        "thermometer": dict.fromkeys(("expanded_k", "coverage_factor", "error_k", "points"), False),
        "weights": dict.fromkeys(("mpe_kg", "expanded_kg", "coverage_factor", "error_kg"), False),
        "line-thermometer": dict.fromkeys(("expanded_k", *_OF_THE_LINE), False),
        "pressure-gauge": dict.fromkeys(("expanded_pa", *_OF_THE_LINE), False),
        "ammeter": dict.fromkeys(("expanded_a", *_OF_THE_LINE), False),
        "counter": dict.fromkeys(("expanded_hz", *_OF_THE_LINE), False),
        "volume-master": dict.fromkeys(("nominal_k_per_m3", *_OF_A_MASTER), False),
        "mass-master": dict.fromkeys(("nominal_k_per_kg", *_OF_A_MASTER), False),
        "volumetric-tank": dict.fromkeys(("temperature_c", "points"), False),
        "other": {},
    }

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="certificates"
    )
    number = models.CharField(_("certificate number"), max_length=100)
    issuer = models.CharField(_("issued by"), max_length=200)
    calibrated_on = models.DateField(_("date of calibration"))
    due_on = models.DateField(_("next calibration due"))
    mpe_kg = Measure(
        _("maximum permissible error"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_("For one weight."),
    )
    expanded_kg = Measure(_("expanded uncertainty"), units.MASS, above=0, optional=True)
    expanded_s = Measure(_("expanded uncertainty"), units.TIME, least=0, optional=True)
    expanded_rel = Measure(
        _("relative part of the uncertainty"),
        units.RATIO,
        unit="ppm",
        least=0,
        optional=True,
        help_text=_(
            "If the certificate gives U = a + b × reading, enter b here and a as the expanded "
            "uncertainty."
        ),
    )
    expanded_k = Measure(_("expanded uncertainty"), units.TEMPERATURE_STEP, above=0, optional=True)
    expanded_pa = Measure(
        _("expanded uncertainty"), units.PRESSURE, unit="kPa", least=0, optional=True
    )
    expanded_a = Measure(_("expanded uncertainty"), CURRENT, unit="mA", least=0, optional=True)
    expanded_hz = Measure(_("expanded uncertainty"), FREQUENCY, least=0, optional=True)
    coverage_factor = Measure(_("coverage factor, k"), least=1, most=20, optional=True)
    error_kg = Measure(
        _("error of one weight (mass − nominal mass)"),
        units.MASS,
        optional=True,
        help_text=_(
            "Flowlab corrects the loads for it. Leave it empty if you enter loads that are "
            "already corrected."
        ),
    )
    error_k = Measure(
        _("error (reading − true temperature)"),
        units.TEMPERATURE_STEP,
        optional=True,
        help_text=_(
            "Flowlab subtracts it from every reading. If the certificate gives a correction, "
            "change its sign."
        ),
    )
    nominal_k_per_m3 = Measure(
        _("nominal K-factor"),
        K_VOLUME,
        unit="pulses/l",
        above=0,
        optional=True,
        help_text=_BY_PULSES,
    )
    nominal_k_per_kg = Measure(
        _("nominal K-factor"), K_MASS, above=0, optional=True, help_text=_BY_PULSES
    )
    temperature_c = Measure(
        _("temperature of the calibration"),
        units.TEMPERATURE,
        least=-60,
        most=200,
        optional=True,
        help_text=_(
            "For a master meter, the liquid's temperature. For a tank, its reference "
            "temperature. If it is empty, 20 °C is used."
        ),
    )
    gauge_pressure_pa = Measure(
        _("gauge pressure of the calibration"),
        units.PRESSURE,
        unit="bar",
        above=-101325,
        optional=True,
    )
    repeatability_rel = Measure(
        _("repeatability"),
        units.RATIO,
        unit="%",
        least=0,
        most=0.02,
        optional=True,
        help_text=_(
            "The standard deviation of one run. It is used at flow points that have only one run."
        ),
    )
    origin = models.JSONField(null=True, editable=False)
    """An `Origin`, for a master meter or a volumetric tank that the lab calibrated itself."""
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
    unlisted = ("entered", "origin")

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
            raise ValidationError({"calibrated_on": _("This date is in the future.")})
        if self.due_on < self.calibrated_on:
            raise ValidationError(
                {"due_on": _("The due date must not be before the date of calibration.")}
            )
        if self.instrument.kind == "weights":
            self._clean_weights()
        elif self.instrument.is_reference:
            self._clean_reference()
        elif self.points not in (None, []):
            self._clean_points()
        elif self.instrument.kind in certified_points.MEASURANDS:
            self._clean_single_uncertainty()

    @property
    def display_units(self) -> dict[str, str]:
        return dict(self.instrument.installation.display_units)

    @property
    def nominal_k(self) -> float | None:
        """The pulses for one m³ or kg, if this is the certificate of a master that gives pulses."""
        factor: float | None = self.nominal_k_per_m3 or self.nominal_k_per_kg
        return factor

    @staticmethod
    def layouts_for(kind: str) -> tuple[Layout, ...]:
        """Return the ways in which the points of a kind of instrument may be given, if any."""
        if kind in Instrument.MASTERS:
            return curves.layouts(kind)
        return certified_points.layouts(kind) if kind in certified_points.MEASURANDS else ()

    @property
    def table(self) -> Table | None:
        """The points in the layout and the units in which they were entered."""
        if not self.points:
            return None
        layouts = {each.name: each for each in self.layouts_for(self.instrument.kind)}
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
            self.points = self._points_of(table)
            self.entered = {
                "layout": table.layout.name,
                "units": table.units,
                "rows": table.rows,
                "cells": table.entered,
            }
            self.original = original.keep() if original else None

    def _points_of(self, table: Table) -> list[certified_points.CertifiedPoint]:
        kind = self.instrument.kind
        if kind not in Instrument.MASTERS:
            return certified_points.points_of(table)
        if self.nominal_k is None:
            setattr(self, curves.K_FIELDS[kind], curves.mean_k_factor(table))
        return curves.points_of(table, self.nominal_k)

    def _clean_reference(self) -> None:
        instrument = self.instrument
        if not self.points:
            raise ValidationError({"points": _("Enter the certificate's table.")})
        stored = Certificate.objects.filter(pk=self.pk or 0, origin__isnull=False).first()
        kept = ("number", "issuer", "calibrated_on", *self.FIGURES[instrument.kind])
        if stored and any(getattr(stored, name) != getattr(self, name) for name in kept):
            raise ValidationError(
                _(
                    "This certificate comes from the lab's own calibration, so you can edit "
                    "only its due date."
                )
            )
        if instrument.kind not in Instrument.MASTERS:
            self._clean_points()
            return
        if (table := self.table) and table.layout.name == "k-factors":
            # The errors refer to the nominal K-factor, which may just have been corrected.
            self.points = self._points_of(table)
        if messages := curves.slips(self.points):
            raise ValidationError({"points": messages})
        if not (self.nominal_k or instrument.resolution_m3 or instrument.resolution_kg):
            raise ValidationError(
                _(
                    "Enter the master meter's resolution if you read its total, or its nominal "
                    "K-factor if you count its pulses."
                )
            )
        try:
            parse(Curve, curves.curve_input(instrument.kind, self.points, self.nominal_k))
        except Refusal as refusal:
            raise ValidationError({"points": str(refusal).removeprefix("input: ")}) from refusal

    def _clean_points(self) -> None:
        try:
            certified_points.require_sound(self.instrument.kind, self.points)
        except ValidationError as error:
            raise ValidationError({"points": error.messages}) from None
        # Each point has its own k, so one that a form offered by default says nothing.
        self.coverage_factor = None  # type: ignore[assignment]
        if twice := self.figures_for(self.instrument.kind).keys() - {"points", "temperature_c"}:
            message = _("The table already gives this value. Clear this field, or clear the table.")
            raise ValidationError(dict.fromkeys(twice, message))

    def _clean_single_uncertainty(self) -> None:
        name = f"expanded_{certified_points.MEASURANDS[self.instrument.kind].suffix}"
        if not getattr(self, name) and not self.expanded_rel:
            raise ValidationError(
                {name: _("Enter an uncertainty above zero, or enter the certificate's table.")}
            )
        if self.coverage_factor is None:
            raise ValidationError(
                {
                    "coverage_factor": _(
                        "Enter the coverage factor that the certificate gives with the uncertainty."
                    )
                }
            )
        if (self.expanded_rel or 0) > 0.1:
            raise ValidationError({"expanded_rel": _("This is more than 10 %. Check the unit.")})

    def _clean_weights(self) -> None:
        if self.mpe_kg is None and self.expanded_kg is None:
            raise ValidationError(
                {
                    "mpe_kg": _(
                        "Enter the maximum permissible error, or else the expanded uncertainty."
                    )
                }
            )
        if self.expanded_kg is not None and self.coverage_factor is None:
            raise ValidationError(
                {
                    "coverage_factor": _(
                        "Enter the coverage factor that the certificate gives with the uncertainty."
                    )
                }
            )
        for name in ("mpe_kg", "expanded_kg", "error_kg"):
            if abs(getattr(self, name) or 0) > 0.05 * (self.instrument.nominal_kg or 0):
                raise ValidationError(
                    {name: _("This is more than 5 % of the weight's mass. Check the unit.")}
                )
