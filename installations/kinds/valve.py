"""The valve of a bench that starts and stops the flow."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.valve import ValveResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, TIME
from flowlab.web.sheets import Display, Figure
from installations.kinds._shared import column, least_filling
from installations.kinds.base import CheckKind, Entry

STOPS = Layout(
    "stops",
    _("Stops"),
    (Column("drip_kg", _("Drip"), MASS, synonyms=("drip after closing", "mass")),),
)


def build(entry: Entry) -> JsonObject:
    return {"drips_kg": column(entry.rows, "drip_kg")} | least_filling(entry) | entry.options


def present(given: JsonObject, result: ValveResult) -> Display:
    of_least = _("Of %s") % formats.amount(given["min_mass_kg"], MASS)
    scatter = _("s = %s") % formats.amount(result["drip_std_kg"], MASS, "g", 2)
    travel = _("Travel time %s") % formats.amount(given["travel_s"], TIME)
    figures = [
        Figure(_("Mean drip"), formats.amount(result["mean_drip_kg"], MASS, "g", 2), scatter),
        Figure(_("Leak when closed"), formats.amount(given["leaked_kg"], MASS, "g"), travel),
        Figure(_("Leak and drip"), formats.percent(result["systematic_rel"]), of_least),
        Figure(_("Scatter (95 %)"), formats.percent(result["random_rel"]), of_least),
    ]
    drips = [1000 * drip for drip in given["drips_kg"]]
    series = [Series("", range(1, len(drips) + 1), drips, "joined")]
    return Display(figures, [Plot(_("Drip after each stop"), _("Stop"), _("Drip (g)"), series)])


KINDS = [
    CheckKind(
        slug="valve-test",
        order=39,
        title=_("Valve test"),
        clause="By the limits of ISO 4185, 6.2",
        summary=_(
            "Stop the flow at least ten times. Each time, wait as long as you do before reading "
            "the gross, and then catch and weigh what still drips from the outlet."
        ),
        layouts=(STOPS,),
        options=(
            Column(
                "leaked_kg",
                _("Leak through the closed valve"),
                MASS,
                help=_(
                    "At working pressure, in the longest time that a run leaves it closed. "
                    "Write 0 if it is tight."
                ),
            ),
            Column(
                "travel_s",
                _("Travel time of the valve"),
                TIME,
                help=_("The longer of the times that it takes to open and to close."),
            ),
        ),
        usual_units={MASS.name: "g"},
        per_tank=True,
        weighing="standing",
        build=build,
        present=present,
    )
]
