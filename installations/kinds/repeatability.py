"""The diverter's repeatability against the duration of a filling."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.repeatability import RepeatabilityResult
from flowlab.metrology.checks.switching import RANDOM
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS_FLOW, RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import (
    DIVERSION,
    column,
    diversion,
    grouped,
    least_filling,
    plotted,
)
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

_SERIES = Column("series", _("Series"), type="integer", required=False, synonyms=("test",))
DIVERSIONS = Layout("diversions", _("Repeated runs"), (_SERIES, *DIVERSION))


def build(entry: Entry) -> JsonObject:
    groups = grouped(entry.rows, "series", _SERIES.label)
    if lone := [name for name, rows in groups.items() if len(rows) < 2]:
        raise Refusal(gettext("Series %s has only one run. Add more runs to it.") % (lone[0] or 1))
    series = [{"runs": [diversion(row, entry) for row in rows]} for rows in groups.values()]
    return {"series": series} | least_filling(entry)


def present(given: JsonObject, result: RepeatabilityResult) -> Display:
    rows, series = result["series"], []
    for own in grouped(rows, "curve", "").values():
        label = formats.amount(own[0]["flow_kg_s"], MASS_FLOW, digits=3)
        series.append(
            Series(
                label, plotted(own, "duration_s", TIME), column(own, "random_rel", 100), "joined"
            )
        )
    ends = [each(plotted(rows, "duration_s", TIME)) for each in (min, max)]
    series.append(Series(_("Limit"), ends, [100 * (RANDOM.limit or 0.0)] * 2, "limit"))
    least = _("For the shortest run, at the worst flow")
    figures = [
        Figure(_("Repeatability (95 %)"), formats.percent(result["random_rel"]), least),
        Figure(
            _("Shortest filling time that passes"),
            formats.amount(result["min_duration_s"], TIME, digits=3),
            _("Among those tested at the highest flow"),
        ),
    ]
    columns = [
        Col("flow_kg_s", _("Mass flow"), MASS_FLOW, digits=4),
        Col("duration_s", _("Filling time"), TIME, digits=3),
        Col("n", _("Runs")),
        Col("std_rel", _("Standard deviation"), RATIO, "%", 2),
        Col("random_rel", _("Repeatability (95 %)"), RATIO, "%", 2),
    ]
    axes = display_units.label(_("Filling time"), TIME), _("Repeatability (%)")
    chart = Plot(_("Repeatability at each filling time"), *axes, series, log_x=True)
    return Display(figures, [chart], [Sheet(_("Each series"), columns, rows)])


GUIDE = Guide(
    needs=_(
        "A steady flow. If possible, also a stable meter in the line, so that changes of the "
        "flow do not count as scatter."
    ),
    steps=(
        _("Set a steady flow."),
        _(
            "Make about 10 runs with the same filling time. For each, note the net mass, the "
            "filling time and the meter's mean reading. Fill in only one of the two meter "
            "columns."
        ),
        _("Give all these rows the same series number."),
        _(
            "Make a new series with another filling time. Include the shortest time that you "
            "want to use."
        ),
        _("Repeat at other flows, including the maximum flow."),
    ),
    readings=_(
        "10 runs in each series, with at least 2 filling times at each of at least 2 flows. "
        "This makes 40 runs or more."
    ),
    drawing=Drawing(
        "repeatability",
        _(
            "The scatter falls as the filling time grows. From a certain time on, it stays "
            "below the limit of 0.1 %."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="diverter-repeatability",
        order=36,
        title=_("Diverter repeatability"),
        clause="ISO 4185, 6.2.2.2",
        summary=_(
            "Measures how much repeated runs scatter, and finds the shortest filling time "
            "that is accurate enough."
        ),
        guide=GUIDE,
        layouts=(DIVERSIONS,),
        per_tank=True,
        weighing="diverter",
        build=build,
        present=present,
    )
]
