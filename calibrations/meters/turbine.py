"""A turbine meter's figures, for pages and certificates alike."""

from django.utils.translation import gettext as _

from calibrations.meters.display import Shown, stage_name, temperature_column
from flowlab import units
from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.meters.figures import StageResult
from flowlab.web.sheets import Col, Display, Sheet
from installations.quantities import VISCOSITY


def _stages(shown: Shown) -> list[StageResult]:
    return [stage for stage in shown.result["stages"] if "turbine" in stage]


def display(shown: Shown) -> Display | None:
    """Return the K-factor against Reynolds number, as a chart and a table for each stage."""
    if not (stages := _stages(shown)):
        return None
    series = []
    for stage in stages:
        points = [each for each in stage["turbine"]["points"] if each["reynolds"]]
        points.sort(key=lambda each: each["reynolds"] or 0.0)
        thousands = [(each["reynolds"] or 0.0) / 1000 for each in points]
        factors = [shown.k_factor(each["k_factor_at_20_c"]) for each in points]
        if points:
            series.append(Series(stage_name(stage), thousands, factors, "joined"))
    axes = _("Reynolds number, in thousands"), _("K-factor at 20 °C (%s)") % shown.unit
    charts = [Plot(_("K-factor against Reynolds number"), *axes, series)] if series else []
    return Display([], charts, [_sheet(shown, stage) for stage in stages])


def _sheet(shown: Shown, stage: StageResult) -> Sheet:
    columns = [
        Col("flow_m3_s", _("Flow"), units.VOLUME_FLOW, shown.flow_unit, 4),
        temperature_column(_("Temperature")),
        Col("viscosity_m2_s", _("Viscosity"), VISCOSITY, "mm²/s", 3),
        Col("reynolds", _("Reynolds number"), digits=3, numeric=True),
        Col("k_factor_at_20_c", _("K-factor at 20 °C"), shown.output.quantity, shown.unit, 6),
        Col("strouhal", _("Strouhal number"), digits=6, numeric=True),
    ]
    return Sheet(stage_name(stage), columns, stage["turbine"]["points"])


def sentences(shown: Shown) -> list[str]:
    """Return the linearity of the last stage, and what the figures rest on."""
    if not (stages := _stages(shown)):
        return []
    turbine, meter, lines = stages[-1]["turbine"], shown.given["meter"], []
    if (linearity := turbine["linearity_rel"]) is not None:
        middle = formats.amount(turbine["middle_k_factor"], shown.output.quantity, shown.unit, 6)
        text = _(
            "Linearity over the flows measured: the K-factor at 20 °C is within ±%(linearity)s of "
            "%(middle)s."
        )
        lines.append(text % {"linearity": formats.percent(linearity), "middle": middle})
    figures = {"bore": formats.amount(meter["bore_m"], units.LENGTH, "mm")}
    if expansion := meter.get("body_expansion_per_k"):
        figures["expansion"] = formats.number(1e6 * expansion, 3)
        text = _("The bore is %(bore)s at 20 °C, and the body expands by %(expansion)s ppm/K.")
    else:
        text = _(
            "The bore is %(bore)s. No correction is made for the thermal expansion of the body."
        )
    lines.append(text % figures)
    if any(point["reynolds"] is None for point in turbine["points"]):
        lines.append(_("The liquid's viscosity was not given, so there is no Reynolds number."))
    return lines
