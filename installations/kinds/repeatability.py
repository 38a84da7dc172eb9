"""The diverter's repeatability against the duration of a filling."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.repeatability import RepeatabilityResult
from flowlab.metrology.checks.switching import RANDOM
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS_FLOW, RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import DIVERSION, column, diversion, grouped, least_filling
from installations.kinds.base import CheckKind, Entry

_SERIES = Column("series", _("Series"), type="integer", required=False, synonyms=("test",))
DIVERSIONS = Layout("diversions", _("Repeated diversions"), (_SERIES, *DIVERSION))


def build(entry: Entry) -> JsonObject:
    groups = grouped(entry.rows, "series", _SERIES.label)
    if lone := [name for name, rows in groups.items() if len(rows) < 2]:
        raise Refusal(gettext("Series %s has one diversion, which shows no scatter.") % lone[0])
    series = [{"runs": [diversion(row, entry) for row in rows]} for rows in groups.values()]
    return {"series": series} | least_filling(entry)


def present(given: JsonObject, result: RepeatabilityResult) -> Display:
    rows, series = result["series"], []
    for own in grouped(rows, "curve", "").values():
        label = formats.amount(own[0]["flow_kg_s"], MASS_FLOW, digits=3)
        series.append(
            Series(label, column(own, "duration_s"), column(own, "random_rel", 100), "joined")
        )
    ends = [each(column(rows, "duration_s")) for each in (min, max)]
    series.append(Series(_("Limit"), ends, [100 * (RANDOM.limit or 0.0)] * 2, "limit"))
    least = _("Of the least filling, at the worst flow")
    figures = [
        Figure(_("Repeatability (95 %)"), formats.percent(result["random_rel"]), least),
        Figure(
            _("Within the limit from"),
            formats.amount(result["min_duration_s"], TIME, digits=3),
            _("Of the durations tested, at the highest flow"),
        ),
    ]
    columns = [
        Col("flow_kg_s", _("Flow"), MASS_FLOW, digits=4),
        Col("duration_s", _("Duration"), TIME, digits=3),
        Col("n", _("Diversions")),
        Col("std_rel", _("Standard deviation"), RATIO, "%", 2),
        Col("random_rel", _("At 95 %"), RATIO, "%", 2),
    ]
    axes = _("Duration (s)"), _("95 % limits (%)")
    chart = Plot(_("Repeatability against duration"), *axes, series, log_x=True)
    return Display(figures, [chart], [Sheet(_("Each series"), columns, rows)])


KINDS = [
    CheckKind(
        slug="diverter-repeatability",
        order=36,
        title=_("Diverter repeatability"),
        clause="ISO 4185, 6.2.2.2",
        summary=_(
            "A series is about ten diversions of one duration at one flow. Number the series, and "
            "make them for several durations at several flows. A reference meter takes out the "
            "flow's own changes."
        ),
        layouts=(DIVERSIONS,),
        per_tank=True,
        weighing="diverter",
        build=build,
        present=present,
    )
]
