"""The calibration of a weighing device."""

import math

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.scale_check import ScaleResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds.base import CheckKind, Entry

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
    Column("fit", _("Between loads"), type="text", choices=FITS, default="interpolation"),
    Column(
        "degree",
        _("Degree of the polynomial"),
        type="integer",
        required=False,
        help=_("Leave empty for the lowest that the readings support."),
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
    at, errors, stds = (
        [row[k] for row in table] for k in ("reading_kg", "mean_error_kg", "std_kg")
    )
    curve = result.get("curve", [])
    series = [Series(_("Mean error ± s"), at, errors, "points" if curve else "joined", stds)]
    # A mean of readings has no more than one further digit worth showing.
    places = 1 - math.floor(math.log10(given.get("resolution_kg") or 1e-8))
    low, high = (
        formats.number(round(end, places))
        for end in (result["min_reading_kg"], result["max_reading_kg"])
    )
    figures = [
        Figure(_("Calibrated range"), f"{low} – {high} kg", _("Readings outside it are refused")),
        Figure(_("Largest mean error"), formats.amount(max(errors, key=abs), MASS, digits=2)),
        Figure(_("Largest scatter, s"), formats.amount(max(stds), MASS, digits=2)),
    ]
    if result.get("assumed"):
        figures.insert(0, Figure(_("Calibration"), str(_("Assumed")), _("Not measured")))
    if curve:
        label = _("Polynomial of degree %d") % result["degree"]
        x, y = ([point[key] for point in curve] for key in ("reading_kg", "error_kg"))
        series.append(Series(label, x, y, "line"))
        residual = formats.amount(result["residual_std_kg"], MASS, digits=2)
        figures.append(Figure(_("Scatter about the curve"), residual, label))
    columns = [
        Col(lambda row: round(row["reading_kg"], places), _("Load plus empty reading"), MASS),
        Col("mean_error_kg", _("Mean error"), MASS, digits=3, aligned=True),
        Col("std_kg", _("Standard deviation, s"), MASS, digits=3, aligned=True),
        Col("n", _("Readings, n")),
    ]
    chart = Plot(_("Error of the weighing device"), _("Reading (kg)"), _("Error (kg)"), series)
    return Display(figures, [chart], [Sheet(_("Error at each load"), columns, table)])


KINDS = [
    CheckKind(
        slug="weighing-device",
        order=20,
        title=_("Scale calibration with standard weights"),
        short=_("With weights"),
        clause="ISO 9368-1, annex A",
        summary=_(
            "Load and unload the scale in at least ten even steps, and note every reading. "
            "Readings of the empty tank have a load of 0."
        ),
        layouts=(CYCLES, SUMMARY),
        options=(
            *FITTING,
            Column(
                "assumed",
                _("These figures are assumed, not measured"),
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
