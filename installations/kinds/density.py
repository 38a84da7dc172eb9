"""The liquid's density, measured on samples."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.density_samples import DensityResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import DENSITY, TEMPERATURE
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import column
from installations.kinds.base import CheckKind, Entry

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
        Figure(_("Denser than expected by"), offset, _("Corrected in runs")),
        Figure(_("Systematic, E_S4"), formats.percent(result["systematic_rel"]), _("At 95 %")),
        Figure(_("Scatter, S_4"), formats.percent(result["std_rel"]), _("Of the samples")),
    ]
    at = column(given["samples"], "temperature_c")
    bars = [given["expanded_kg_m3"]] * len(at)
    series = [Series(_("Each sample, ± U"), at, result["offsets_kg_m3"], "points", bars)]
    axes = _("Temperature (°C)"), _("Measured − expected (kg/m³)")
    columns = [Col(each.key, each.label, each.quantity) for each in SAMPLES.columns]
    note = _("Measured with: %s.") % given["source"]
    sheet = Sheet(_("Each sample"), columns, given["samples"], note)
    return Display(figures, [Plot(_("Density of the samples"), *axes, series)], [sheet])


KINDS = [
    CheckKind(
        slug="density-samples",
        order=50,
        title=_("Density samples"),
        clause="ISO 4185, 3.5 and 6.2.1.4",
        summary=_(
            "Needed where the liquid's purity is in doubt. Give each sample's density at the "
            "temperature at which it was measured."
        ),
        layouts=(SAMPLES,),
        options=(
            Column(
                "source",
                _("Measured with"),
                type="text",
                help=_("The method or instrument, and its certificate."),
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
