"""The valve of a bench that starts and stops the flow."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.valve import ValveResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, TIME
from flowlab.web.sheets import Display, Figure
from installations.kinds._shared import (
    column,
    least_filling,
    mass_text,
    of_minimum_mass,
    small_mass_unit,
)
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

STOPS = Layout(
    "stops",
    _("Stops"),
    (Column("drip_kg", _("Drip"), MASS, synonyms=("drip after closing", "mass")),),
)


def build(entry: Entry) -> JsonObject:
    return {"drips_kg": column(entry.rows, "drip_kg")} | least_filling(entry) | entry.options


def present(given: JsonObject, result: ValveResult) -> Display:
    unit, of_least = small_mass_unit(), of_minimum_mass(given)
    scatter = _("Standard deviation %s") % formats.amount(result["drip_std_kg"], MASS, unit, 2)
    travel = _("Travel time %s") % formats.amount(given["travel_s"], TIME, "s")
    figures = [
        Figure(_("Mean drip"), formats.amount(result["mean_drip_kg"], MASS, unit, 2), scatter),
        Figure(_("Leak when closed"), mass_text(given["leaked_kg"], unit), travel),
        Figure(_("Leak and drip"), formats.percent(result["systematic_rel"]), of_least),
        Figure(_("Scatter (95 %)"), formats.percent(result["random_rel"]), of_least),
    ]
    drips = [MASS.from_si(drip, unit) for drip in given["drips_kg"]]
    series = [Series("", range(1, len(drips) + 1), drips, "joined")]
    chart = Plot(_("Drip after each stop"), _("Stop"), _("Drip (%s)") % unit, series)
    return Display(figures, [chart])


GUIDE = Guide(
    needs=_("A dry cup, a small scale that reads to 0.1 g or better, and a stopwatch."),
    steps=(
        _("Let the liquid flow as in a normal run, and close the valve."),
        _("Wait as long as you normally do before you read the scale."),
        _(
            "Hold the cup under the outlet until it stops dripping. Weigh what you caught, "
            "and enter it as one row."
        ),
        _(
            "To find the leak, keep the valve closed at working pressure for the longest time "
            "that it stays closed in a run. Weigh what comes through."
        ),
        _("Time how long the valve takes to open and to close. Enter the longer time."),
    ),
    readings=_("At least 10 stops, one measurement of the leak, and one of the travel time."),
    drawing=Drawing(
        "valve", _("The valve is closed. A cup under the outlet catches what still drips.")
    ),
)
KINDS = [
    CheckKind(
        slug="valve-test",
        order=39,
        title=_("Valve test"),
        clause="By the limits of ISO 4185, 6.2",
        summary=_("Measures what drips or leaks into the tank after the valve has closed."),
        guide=GUIDE,
        layouts=(STOPS,),
        options=(
            Column(
                "leaked_kg",
                _("Leak through the closed valve"),
                MASS,
                help=_(
                    "At working pressure, over the longest time that it stays closed in a run. "
                    "Enter 0 if it does not leak."
                ),
            ),
            Column(
                "travel_s",
                _("Travel time of the valve"),
                TIME,
                help=_("The longer of the times that it takes to open and to close."),
            ),
        ),
        usual_units={MASS.name: "g", TIME.name: "s"},
        per_tank=True,
        weighing="standing",
        build=build,
        present=present,
    )
]
