"""The liquid's density, measured on samples."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.density_samples import DensityResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import DENSITY, TEMPERATURE
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import plotted
from installations.kinds.base import CheckKind, Entry, Guide

SAMPLES = Layout(
    "samples",
    _("Samples"),
    (
        Column("temperature_c", _("Temperature"), TEMPERATURE),
        Column("density_kg_m3", _("Density"), DENSITY),
    ),
)


def build(entry: Entry) -> JsonObject:
    return {"samples": entry.rows, "liquid": entry.installation.liquid_input()} | entry.options


def present(given: JsonObject, result: DensityResult) -> Display:
    offset = formats.amount(result["offset_kg_m3"], DENSITY, digits=3)
    figures = [
        Figure(_("Measured minus expected density"), offset, _("Runs are corrected for it")),
        Figure(
            _("Systematic uncertainty, E_S4"),
            formats.percent(result["systematic_rel"]),
            _("At 95 %"),
        ),
        Figure(_("Scatter, S_4"), formats.percent(result["std_rel"]), _("Standard deviation")),
    ]
    at = plotted(given["samples"], "temperature_c", TEMPERATURE)
    bars = [display_units.value(given["expanded_kg_m3"], DENSITY)] * len(at)
    offsets = [display_units.value(each, DENSITY) for each in result["offsets_kg_m3"]]
    series = [Series(_("Each sample, ± U"), at, offsets, "points", bars)]
    axes = (
        display_units.label(_("Temperature"), TEMPERATURE),
        display_units.label(_("Measured − expected"), DENSITY),
    )
    columns = [Col(each.key, each.label, each.quantity) for each in SAMPLES.columns]
    note = _("Measured with: %s.") % given["source"]
    sheet = Sheet(_("Each sample"), columns, given["samples"], note)
    return Display(figures, [Plot(_("Density of the samples"), *axes, series)], [sheet])


GUIDE = Guide(
    needs=_(
        "Clean sample bottles, a thermometer, and a way to measure density to better than "
        "0.05 %, such as a calibrated density meter or a pycnometer."
    ),
    steps=(
        _("Let the rig run until the liquid is well mixed."),
        _("Rinse a bottle with the liquid, fill it from the circuit, and close it."),
        _("Measure the sample's density. Measure its temperature at the same moment."),
        _("Enter one row for each sample, and the uncertainty of your method below the table."),
    ),
    readings=_(
        "One sample is enough for a correction. Take five or more to show the scatter as well."
    ),
)
KINDS = [
    CheckKind(
        slug="density-samples",
        order=50,
        title=_("Density samples"),
        clause="ISO 4185, 3.5 and 6.2.1.4",
        summary=_(
            "Measures the density of the rig's liquid. You need this check if the liquid may "
            "not be pure."
        ),
        guide=GUIDE,
        layouts=(SAMPLES,),
        options=(
            Column(
                "source",
                _("Method or instrument"),
                type="text",
                help=_("How the density was measured. Name the instrument's certificate."),
            ),
            Column(
                "expanded_kg_m3", _("Expanded uncertainty of a sample's density (k = 2)"), DENSITY
            ),
        ),
        any_reference=True,
        build=build,
        present=present,
    )
]
