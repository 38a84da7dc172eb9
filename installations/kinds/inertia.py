"""A counterpoise's inertia error, measured against static weighings."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.dynamic import InertiaResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, TIME
from flowlab.web.sheets import Display, Figure
from installations.kinds.base import CheckKind, Entry, Guide

PAIRS = Layout(
    "pairs",
    _("Pairs of weighings"),
    (
        Column("tare_kg", _("Tare"), MASS),
        Column("mass_kg", _("Counterpoise mass"), MASS),
        Column("time_s", _("Filling time"), TIME),
        Column("static_mass_kg", _("Static net mass"), MASS),
        Column("static_time_s", _("Static filling time"), TIME),
    ),
)


def build(entry: Entry) -> JsonObject:
    tank = entry.tank
    beam = {"beam_travel_m": tank.beam_travel_m, "moving_mass_kg": tank.moving_mass_kg}
    return {"runs": entry.rows} | beam


def present(given: JsonObject, result: InertiaResult) -> Display:
    factor = "{} ± {}".format(*formats.with_uncertainty(result["factor"], result["u"]))
    figures = [
        Figure(
            _("Measured ÷ calculated inertia error"), factor, _("With its standard uncertainty")
        ),
        Figure(
            _("Scatter"),
            formats.amount(result["std_s"], TIME, "ms", 2),
            _("Standard deviation of one pair"),
        ),
    ]
    x, y = ([1000 * each for each in result[key]] for key in ("formula_s", "measured_s"))
    series = [
        Series(_("Measured"), x, y),
        Series(_("Fitted"), [0.0, max(x)], [0.0, result["factor"] * max(x)], "line"),
    ]
    chart = Plot(_("Inertia error"), _("Calculated (ms)"), _("Measured (ms)"), series)
    return Display(figures, [chart])


GUIDE = Guide(
    needs=_(
        "A steady flow, and a way to weigh the same flow statically: a diverter, or a second tank."
    ),
    steps=(
        _("Set a steady flow. The inertia error is largest at high flows."),
        _(
            "Make a run with the counterpoise. Note the tare, the counterpoise mass and the "
            "filling time."
        ),
        _(
            "Without changing the flow, make a static run. Note its net mass as the scale "
            "shows it, and its filling time with the timing correction added."
        ),
        _("Enter both runs in one row. Then repeat, also at other flows."),
    ),
    readings=_("At least 3 pairs of runs. About 10 pairs give a much smaller uncertainty."),
)
KINDS = [
    CheckKind(
        slug="dynamic-inertia",
        order=38,
        title=_("Inertia of the counterpoise"),
        clause="ISO 4185, A.2",
        summary=_(
            "Measures the timing error that the inertia of the scale's beam causes. Without "
            "this check, half of the calculated correction counts as uncertainty."
        ),
        guide=GUIDE,
        layouts=(PAIRS,),
        per_tank=True,
        weighing="counterpoise",
        build=build,
        present=present,
    )
]
