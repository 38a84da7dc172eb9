"""The switching times of a diverter."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.switching import SwitchingResult
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import TIME, VOLUME_FLOW
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import grouped
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

TIMES = Layout(
    "times",
    _("Switching times"),
    (
        Column("to_tank_s", _("To tank"), TIME, synonyms=("t1",)),
        Column("to_bypass_s", _("To bypass"), TIME, synonyms=("t2",)),
        Column("flow_m3_s", _("Flow"), VOLUME_FLOW, required=False),
    ),
)
TRIGGERS = (
    ("same-edges", _("From A to C, or from B to D (same point of both movements)")),
    ("opposite-edges", _("From A to D, or from B to C (opposite ends)")),
)
WAYS = {"to_tank_s": _("To tank"), "to_bypass_s": _("To bypass")}


def build(entry: Entry) -> JsonObject:
    by_flow = grouped(entry.rows, "flow_m3_s", _("Flow"))
    if any(len(rows) < 2 for rows in by_flow.values()):
        raise Refusal(
            gettext("Each flow needs at least two rows. Write the same flow in all its rows.")
        )
    series = [
        {way: [row[way] for row in rows] for way in WAYS} | {"flow_m3_s": flow}
        for flow, rows in by_flow.items()
    ]
    return {"series": series, "min_fill_time_s": entry.tank.min_fill_time_s} | entry.options


def present(given: JsonObject, result: SwitchingResult) -> Display:
    at_least = _("For a filling time of %s") % formats.measured(given["min_fill_time_s"], "s")
    figures = [
        Figure(
            _("Largest difference, Δt"), formats.amount(result["max_difference_s"], TIME, "ms", 3)
        ),
        Figure(
            _("Systematic uncertainty, E_S2"), formats.percent(result["systematic_rel"]), at_least
        ),
        Figure(_("Scatter to tank, S_2"), formats.percent(result["to_tank_std_rel"]), at_least),
        Figure(_("Scatter to bypass, S_3"), formats.percent(result["to_bypass_std_rel"]), at_least),
    ]
    series = []
    for way, label in WAYS.items():
        times = [1000 * time for each in given["series"] for time in each[way]]
        series.append(Series(label, range(1, len(times) + 1), times, "joined"))
    columns = [
        Col("flow_m3_s", _("Flow"), VOLUME_FLOW, digits=4),
        Col("to_tank_n", _("Switchings")),
        Col("to_tank_mean_s", _("Mean to tank, t_1"), TIME, "ms", 4),
        Col("to_tank_std_s", "s(t_1)", TIME, "ms", 2),
        Col("to_bypass_mean_s", _("Mean to bypass, t_2"), TIME, "ms", 4),
        Col("to_bypass_std_s", "s(t_2)", TIME, "ms", 2),
        Col("difference_s", _("Difference, Δt"), TIME, "ms", 3),
    ]
    chart = Plot(_("Switching times of the diverter"), _("Switching"), _("Time (ms)"), series)
    return Display(figures, [chart], [Sheet(_("Each series"), columns, result["series"])])


GUIDE = Guide(
    needs=_(
        "A timer that reads to 1 ms or better, and a switch or light barrier at each end of "
        "the diverter's travel."
    ),
    steps=(
        _(
            "Connect the timer so that it starts when the diverter leaves one end, and stops "
            "when it reaches the other. Use the normal supply for the diverter's drive."
        ),
        _("Set the minimum flow."),
        _(
            "Move the diverter to the tank, and note the time (A to B in the drawing). Move "
            "it back to the bypass, and note that time (C to D)."
        ),
        _(
            "Enter both times in one row, with the flow. Write the same flow in every row of "
            "a series."
        ),
        _("Repeat at half of the maximum flow, and at the maximum flow."),
        _("Below the table, choose the interval that the rig's own timer measures in a run."),
    ),
    readings=_("At least 10 rows at each of the 3 flows. This makes 30 rows or more."),
    drawing=Drawing(
        "switching",
        _(
            "The flow into the tank rises while the diverter moves to the tank, from A to B. "
            "It stays steady until C, and falls while the diverter moves back, from C to D."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="diverter-switching",
        order=30,
        title=_("Diverter switching test"),
        clause="ISO 9368-1, annex B",
        summary=_(
            "Times the diverter's movement in both directions. A difference between the two "
            "makes the filling time wrong."
        ),
        guide=GUIDE,
        layouts=(TIMES,),
        options=(
            Column(
                "trigger",
                _("Interval that the rig's timer measures"),
                type="text",
                choices=TRIGGERS,
                default="same-edges",
                help=_(
                    "See the drawing above. If the timer switches at mid-travel, choose A to C."
                ),
            ),
        ),
        usual_units={TIME.name: "s"},
        per_tank=True,
        weighing="diverter",
        build=build,
        present=present,
    )
]
