"""A counterpoise's inertia error, measured against static weighings."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.dynamic import InertiaResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, TIME
from flowlab.web.sheets import Display, Figure
from installations.kinds.base import CheckKind, Entry

PAIRS = Layout(
    "pairs",
    _("Pairs of weighings"),
    (
        Column("tare_kg", _("Tare"), MASS),
        Column("mass_kg", _("Counterpoise"), MASS),
        Column("time_s", _("Time"), TIME),
        Column("static_mass_kg", _("Static net mass"), MASS),
        Column("static_time_s", _("Static time"), TIME),
    ),
)


def build(entry: Entry) -> JsonObject:
    tank = entry.tank
    beam = {"beam_travel_m": tank.beam_travel_m, "moving_mass_kg": tank.moving_mass_kg}
    return {"runs": entry.rows} | beam


def present(given: JsonObject, result: InertiaResult) -> Display:
    factor = "{} ± {}".format(*formats.with_uncertainty(result["factor"], result["u"]))
    figures = [
        Figure(_("Factor on the formula"), factor, _("With its standard uncertainty")),
        Figure(_("Scatter"), formats.amount(result["std_s"], TIME, "ms", 2), _("Of one pair")),
    ]
    x, y = ([1000 * each for each in result[key]] for key in ("formula_s", "measured_s"))
    series = [
        Series(_("Measured"), x, y),
        Series(_("Fitted"), [0.0, max(x)], [0.0, result["factor"] * max(x)], "line"),
    ]
    chart = Plot(_("Inertia error"), _("By the formula (ms)"), _("Measured (ms)"), series)
    return Display(figures, [chart])


KINDS = [
    CheckKind(
        slug="dynamic-inertia",
        order=38,
        title=_("Inertia of the counterpoise"),
        clause="ISO 4185, A.2",
        summary=_(
            "Weigh the same flow by counterpoise and statically, at least three times. Give both "
            "masses as indicated, and the static time with its corrections. Without this check, "
            "half of the formula's correction is its uncertainty."
        ),
        layouts=(PAIRS,),
        per_tank=True,
        weighing="counterpoise",
        build=build,
        present=present,
    )
]
