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
from installations.kinds.base import CheckKind, Entry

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
    ("same-edges", _("At the same point of both travels (1-5 or 4-8)")),
    ("opposite-edges", _("At opposite ends of the travels (1-8 or 4-5)")),
)
WAYS = {"to_tank_s": _("To tank"), "to_bypass_s": _("To bypass")}


def build(entry: Entry) -> JsonObject:
    by_flow = grouped(entry.rows, "flow_m3_s", _("Flow"))
    if any(len(rows) < 2 for rows in by_flow.values()):
        raise Refusal(gettext("Each flow needs two or more rows. Give a series one nominal flow."))
    series = [
        {way: [row[way] for row in rows] for way in WAYS} | {"flow_m3_s": flow}
        for flow, rows in by_flow.items()
    ]
    return {"series": series, "min_fill_time_s": entry.tank.min_fill_time_s} | entry.options


def present(given: JsonObject, result: SwitchingResult) -> Display:
    at_least = _("In %s") % formats.amount(given["min_fill_time_s"], TIME)
    figures = [
        Figure(
            _("Largest difference, Δt"), formats.amount(result["max_difference_s"], TIME, "ms", 3)
        ),
        Figure(_("Systematic, E_S2"), formats.percent(result["systematic_rel"]), at_least),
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


KINDS = [
    CheckKind(
        slug="diverter-switching",
        order=30,
        title=_("Diverter switching test"),
        clause="ISO 9368-1, annex B",
        summary=_(
            "Time at least ten switchings each way, at the minimum, half and maximum flow. "
            "Rows with the same flow form one series."
        ),
        layouts=(TIMES,),
        options=(
            Column(
                "trigger",
                _("The timer starts and stops"),
                type="text",
                choices=TRIGGERS,
                default="same-edges",
                help=_("The positions are those of figure B.1."),
            ),
        ),
        per_tank=True,
        weighing="diverter",
        build=build,
        present=present,
    )
]
