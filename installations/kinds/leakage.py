"""Leakage across the diverter."""

from django.utils.translation import gettext_lazy as _

from flowlab.calc import parse
from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.leakage import LeakageResult
from flowlab.metrology.checks.scale_check import ScaleCheck
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, TIME, VOLUME_FLOW
from flowlab.web.sheets import Display, Figure
from installations.kinds._shared import mass_text, of_minimum_mass, plotted
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

LEAKS = Layout(
    "leaks",
    _("Leakage at each flow"),
    (
        Column("flow_m3_s", _("Flow"), VOLUME_FLOW),
        Column("leaked_kg", _("Leaked mass"), MASS, synonyms=("leak", "leakage")),
        Column("duration_s", _("Duration"), TIME, required=False),
    ),
)


def build(entry: Entry) -> JsonObject:
    return {
        "tests": entry.rows,
        "min_mass_kg": entry.tank.min_mass_kg,
        "scale_systematic_rel": entry.scale and parse(ScaleCheck, entry.scale).systematic_rel,
    }


def present(given: JsonObject, result: LeakageResult) -> Display:
    least = of_minimum_mass(given)
    figures = [
        Figure(_("Largest leaked mass"), mass_text(result["max_leaked_kg"])),
        Figure(_("Systematic uncertainty, E_S3"), formats.percent(result["systematic_rel"]), least),
    ]
    tests = given["tests"]
    series = [
        Series("", plotted(tests, "flow_m3_s", VOLUME_FLOW), plotted(tests, "leaked_kg", MASS))
    ]
    axes = display_units.label(_("Flow"), VOLUME_FLOW), display_units.label(_("Leaked mass"), MASS)
    return Display(figures, [Plot(_("Leakage"), *axes, series)])


GUIDE = Guide(
    needs=_("A dry container, a small scale, and a stopwatch."),
    steps=(
        _("Set the minimum flow, at working pressure. Leave the diverter in one position."),
        _("Put the container under the other outlet, which should stay dry."),
        _("Collect what leaks for as long as a normal run takes, and weigh it."),
        _("Enter the flow, the leaked mass and the duration."),
        _("Repeat at half of the maximum flow, and at the maximum flow."),
    ),
    readings=_("At least 3 rows: one for each of the three flows."),
    drawing=Drawing(
        "leakage",
        _(
            "The diverter sends the flow to one outlet. A container under the other outlet "
            "catches what leaks."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="diverter-leakage",
        order=32,
        title=_("Diverter leakage test"),
        clause="ISO 9368-1, B.4",
        summary=_(
            "Measures how much liquid leaks to the wrong side of the diverter. You need this "
            "check only if the inspection found a leak."
        ),
        guide=GUIDE,
        layouts=(LEAKS,),
        per_tank=True,
        weighing="diverter",
        needs_scale=True,
        build=build,
        present=present,
    )
]
