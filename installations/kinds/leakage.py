"""Leakage across the diverter."""

from django.utils.translation import gettext_lazy as _

from flowlab.calc import parse
from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.leakage import LeakageResult
from flowlab.metrology.checks.scale_check import ScaleCheck
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, TIME, VOLUME_FLOW
from flowlab.web.sheets import Display, Figure
from installations.kinds._shared import column
from installations.kinds.base import CheckKind, Entry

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
    least = _("Of %s") % formats.amount(given["min_mass_kg"], MASS)
    figures = [
        Figure(_("Largest leaked mass"), formats.amount(result["max_leaked_kg"], MASS)),
        Figure(_("Systematic, E_S3"), formats.percent(result["systematic_rel"]), least),
    ]
    tests = given["tests"]
    series = [Series("", column(tests, "flow_m3_s"), column(tests, "leaked_kg"))]
    return Display(figures, [Plot(_("Leakage"), _("Flow (m³/s)"), _("Leaked mass (kg)"), series)])


KINDS = [
    CheckKind(
        slug="diverter-leakage",
        order=32,
        title=_("Diverter leakage test"),
        clause="ISO 9368-1, B.4",
        summary=_(
            "Needed unless the seals were found tight. Collect what leaks during a normal "
            "diversion, at the minimum, half and maximum flow."
        ),
        layouts=(LEAKS,),
        per_tank=True,
        weighing="diverter",
        needs_scale=True,
        build=build,
        present=present,
    )
]
