"""The calibration of a scale with standard weights."""

import math

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.scale_check import ScaleResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import column, plotted
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

CYCLES = Layout(
    "cycles",
    _("Loading cycles"),
    (Column("load_kg", _("Load"), MASS), Column("reading_kg", _("Reading"), MASS)),
)
SUMMARY = Layout(
    "summary",
    _("Summary for each load"),
    (
        Column("reading_kg", _("Reading"), MASS),
        Column("mean_error_kg", _("Mean error"), MASS),
        Column("std_kg", _("Standard deviation"), MASS),
        Column("n", "n", type="integer"),
    ),
)
FITS = (
    ("interpolation", _("Interpolate (ISO 9368-1, A.2)")),
    ("polynomial", _("Fit a polynomial (ISO 4185, 6.2.1.1)")),
)
FITTING = (
    Column("fit", _("Error between the loads"), type="text", choices=FITS, default="interpolation"),
    Column(
        "degree",
        _("Degree of the polynomial"),
        type="integer",
        required=False,
        help=_("Only for a polynomial. If empty, the lowest degree that fits is used."),
    ),
)


def limits(entry: Entry) -> JsonObject:
    """What every route's calibration is judged against."""
    return {
        "resolution_kg": entry.instrument.resolution_kg,
        "weights": entry.weights,
        "min_mass_kg": entry.tank.min_mass_kg,
        "capacity_kg": entry.tank.capacity_kg,
    }


def build(entry: Entry) -> JsonObject:
    route = "readings" if entry.layout == CYCLES.name else "table"
    return {route: entry.rows} | limits(entry) | entry.options


def present(given: JsonObject, result: ScaleResult) -> Display:
    table = result["table"]
    at, errors, stds = (plotted(table, k, MASS) for k in ("reading_kg", "mean_error_kg", "std_kg"))
    unit = display_units.unit(MASS)
    curve = result.get("curve", [])
    series = [Series(_("Mean error ± s"), at, errors, "points" if curve else "joined", stds)]
    # A mean of readings has no more than one further digit worth showing.
    digit = display_units.value(given.get("resolution_kg") or 1e-8, MASS)
    places = 1 - math.floor(math.log10(digit))

    def reading(mass_kg: float) -> float:
        return round(display_units.value(mass_kg, MASS), places)

    def largest(key: str) -> str:
        return formats.amount(max(column(table, key), key=abs), MASS, digits=2)

    low, high = (
        formats.number(reading(end)) for end in (result["min_reading_kg"], result["max_reading_kg"])
    )
    figures = [
        Figure(
            _("Calibrated range"), f"{low} – {high} {unit}", _("Readings outside it are refused")
        ),
        Figure(_("Largest mean error"), largest("mean_error_kg")),
        Figure(_("Largest standard deviation, s"), largest("std_kg")),
    ]
    if result.get("assumed"):
        figures.insert(0, Figure(_("Calibration"), str(_("Assumed")), _("Not measured")))
    if curve:
        label = _("Polynomial of degree %d") % result["degree"]
        x, y = (plotted(curve, key, MASS) for key in ("reading_kg", "error_kg"))
        series.append(Series(label, x, y, "line"))
        residual = formats.amount(result["residual_std_kg"], MASS, digits=2)
        figures.append(Figure(_("Scatter about the curve"), residual, label))
    columns = [
        Col(lambda row: reading(row["reading_kg"]), _("Load plus empty reading"), unit=unit),
        Col("mean_error_kg", _("Mean error"), MASS, digits=3, aligned=True),
        Col("std_kg", _("Standard deviation, s"), MASS, digits=3, aligned=True),
        Col("n", _("Readings, n")),
    ]
    axes = display_units.label(_("Reading"), MASS), display_units.label(_("Error"), MASS)
    chart = Plot(_("Error of the scale"), *axes, series)
    return Display(figures, [chart], [Sheet(_("Error at each load"), columns, table)])


GUIDE = Guide(
    needs=_(
        "Calibrated standard weights that add up to the tank's capacity. If you have fewer, "
        "calibrate by substitution instead."
    ),
    steps=(
        _("Empty the tank and read the scale. Enter this reading with a load of 0."),
        _(
            "Add the weights in equal steps, up to the tank's capacity. At each step, enter "
            "the total load and the reading."
        ),
        _(
            "Take the weights off in the same steps, and enter each reading again, down to "
            "the empty tank."
        ),
        _("Repeat this cycle. Keep the rows in the order in which you read them."),
        _("Below the table, tick the standard weights that you used."),
    ),
    readings=_(
        "At least 10 loads, each read at least twice. The standard suggests 5 cycles, which "
        "give 10 readings at most loads. More readings make the uncertainty smaller."
    ),
    drawing=Drawing(
        "loading",
        _(
            "The load rises in equal steps from the empty tank to its capacity, and falls "
            "again in the same steps. The scale is read at every step."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="weighing-device",
        order=20,
        title=_("Scale calibration with standard weights"),
        short=_("With weights"),
        clause="ISO 9368-1, annex A",
        summary=_(
            "Finds the scale's error and scatter at each load. Every run is corrected with "
            "the result."
        ),
        guide=GUIDE,
        layouts=(CYCLES, SUMMARY),
        options=(
            *FITTING,
            Column(
                "assumed",
                _("These values are assumed, not measured"),
                type="flag",
                required=False,
                help=_("For a scale whose calibration is unknown. Every result then says so."),
            ),
        ),
        per_tank=True,
        instrument="scale",
        uses_weights=True,
        build=build,
        present=present,
    )
]
