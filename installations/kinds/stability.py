"""How steady the flow is, within a diversion and between diversions."""

from itertools import pairwise
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.stability import BetweenResult, WithinResult
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import RATIO, TIME, VOLUME_FLOW
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import column, flow_name, grouped
from installations.kinds.base import DECIDED, CheckKind, Entry

_NOMINAL = Column(
    "nominal_m3_s", _("Nominal flow"), VOLUME_FLOW, required=False, synonyms=("set point",)
)
_DECISIONS = (
    Column("excluded", _("Excluded because"), type="text", required=False),
    Column("kept", _("Kept because"), type="text", required=False),
)
_CLOCK = Column("time_s", _("Time"), TIME, required=False, clock=True)
SIGNAL = Layout(
    "signal",
    _("A meter's signal"),
    (
        Column("signal", _("Signal"), any_unit=True, synonyms=("frequency", "period", "output")),
        _CLOCK,
        _NOMINAL,
        *_DECISIONS,
    ),
)
PERIODS = Layout(
    "periods",
    _("The mean flow of each period"),
    (
        Column("flow_m3_s", _("Flow"), VOLUME_FLOW, synonyms=("mean flow", "flow rate", "q")),
        _NOMINAL,
        *_DECISIONS,
    ),
)


def indices(rows: list[JsonObject]) -> list[list[int]]:
    numbered = [row | {"index": index} for index, row in enumerate(rows)]
    groups = grouped(numbered, _NOMINAL.key, _NOMINAL.label).values()
    return [[row["index"] for row in group] for group in groups]


def _series(entry: Entry) -> list[tuple[list[JsonObject], JsonObject]]:
    """Return each nominal flow's rows, with the part of its input that both methods share."""
    found = []
    for flow, rows in grouped(entry.rows, _NOMINAL.key, _NOMINAL.label).items():
        decisions = [
            {"index": index, "exclude": key == "excluded", "reason": row[key]}
            for index, row in enumerate(rows)
            for key in DECIDED
            if row.get(key)
        ]
        found.append((rows, {"flow_m3_s": flow, "decisions": decisions}))
    return found


def _duration(rows: list[JsonObject], stated: float | None) -> float:
    times = [row["time_s"] for row in rows if row.get("time_s") is not None]
    if stated is not None and not times:
        return stated
    if stated is not None or len(times) != len(rows) or len(rows) < 2:
        raise Refusal(gettext("Give either the diversion time, or the time of every reading."))
    if any(later <= sooner for sooner, later in pairwise(times)):
        raise Refusal(gettext("The times must rise within each series. Give each its own flow."))
    return float((times[-1] - times[0]) * len(times) / (len(times) - 1))


def within(entry: Entry) -> JsonObject:
    stated = entry.options.get("duration_s")
    series = [
        shared | {"signal": column(rows, "signal"), "duration_s": _duration(rows, stated)}
        for rows, shared in _series(entry)
    ]
    return {"series": series}


def between(entry: Entry) -> JsonObject:
    series = [shared | {"flows": column(rows, "flow_m3_s")} for rows, shared in _series(entry)]
    return {"series": series} | entry.options


def _deviations(
    given: JsonObject, result: WithinResult | BetweenResult, key: str, style: Any
) -> list[Series]:
    """Draw each series about its mean, in per cent, with the outliers marked."""
    drawn, marked = [], []
    for own, summary in zip(given["series"], result["series"], strict=True):
        values = [100 * (value / summary["mean"] - 1) for value in own[key]]
        drawn.append(Series(flow_name(own["flow_m3_s"]), range(1, len(values) + 1), values, style))
        marked += [(each["index"] + 1, values[each["index"]]) for each in summary["outliers"]]
    if marked:
        x, y = zip(*marked, strict=True)
        drawn.append(Series(_("Outlier"), x, y))
    return drawn


def _outliers(result: WithinResult | BetweenResult) -> list[Sheet]:
    columns = [
        Col(lambda o: result["series"][o["series"]]["flow_m3_s"], _("Nominal flow"), VOLUME_FLOW),
        Col(lambda outlier: outlier["index"] + 1, _("Reading")),
        Col("value", _("Value")),
        Col("state", _("Decision"), badge=True),
        Col("reason", _("Reason")),
    ]
    return [Sheet(_("Outliers"), columns, result["outliers"])] if result["outliers"] else []


def present_within(given: JsonObject, result: WithinResult) -> Display:
    figures = [
        Figure(
            _("Instability, S_5"),
            formats.percent(result["std_rel"]),
            _("Of the mean over %s, at worst") % formats.amount(result["duration_s"], TIME, "", 4),
        ),
        Figure(_("Correlation time, τ"), formats.amount(result["correlation_time_s"], TIME, "", 3)),
    ]
    columns = [
        Col("flow_m3_s", _("Nominal flow"), VOLUME_FLOW),
        Col("n", _("Readings")),
        Col("duration_s", _("Duration"), TIME, digits=4),
        Col("variance_rel", _("Relative variance, R_0"), digits=4),
        Col("lag", _("Lag")),
        Col("correlation_time_s", _("Correlation time, τ"), TIME, digits=3),
        Col("std_rel", "S_5", RATIO, "%", 3),
    ]
    series = _deviations(given, result, "signal", "line")
    chart = Plot(_("The signal within a diversion"), _("Reading"), _("From the mean (%)"), series)
    sheets = [Sheet(_("Each series"), columns, result["series"]), *_outliers(result)]
    return Display(figures, [chart], sheets)


def present_between(given: JsonObject, result: BetweenResult) -> Display:
    drifting = sum(row["drift"] for row in result["series"])
    figures = [
        Figure(_("Instability, S_6"), formats.percent(result["std_rel"]), _("At the worst flow")),
        Figure(_("Flows that drift"), f"{drifting} / {len(result['series'])}", _("By Abbe's test")),
    ]
    columns = [
        Col("mean", _("Mean flow"), VOLUME_FLOW, digits=5),
        Col("n", _("Periods")),
        Col("ratio", _("Ratio, A_1"), digits=3),
        Col("critical_ratio", _("Abbe's value"), digits=3),
        Col("drift", _("Drift")),
        Col("std_rel", "S_6", RATIO, "%", 3),
    ]
    series = _deviations(given, result, "flows", "joined")
    chart = Plot(_("The flow from period to period"), _("Period"), _("From the mean (%)"), series)
    sheets = [Sheet(_("Each series"), columns, result["series"]), *_outliers(result)]
    return Display(figures, [chart], sheets)


KINDS = [
    CheckKind(
        slug="stability-within",
        order=60,
        title=_("Flow stability within a run"),
        clause="ISO 9368-1, annex C",
        summary=_(
            "Record a fast meter's signal, in any unit, at least 60 times during a diversion and "
            "at least once a second. Rows with the same nominal flow form one series."
        ),
        layouts=(SIGNAL,),
        options=(
            Column(
                "duration_s",
                _("Diversion time"),
                TIME,
                required=False,
                help=_("Of each series, unless the readings have their times."),
            ),
        ),
        series=indices,
        build=within,
        present=present_within,
    ),
    CheckKind(
        slug="stability-between",
        order=62,
        title=_("Flow stability between runs"),
        clause="ISO 9368-1, annex D",
        summary=_(
            "Measure the mean flow of at least ten periods in a row, at five nominal flows. Rows "
            "with the same nominal flow form one series."
        ),
        layouts=(PERIODS,),
        options=(Column("significance", _("Significance of Abbe's test"), RATIO, default=0.05),),
        series=indices,
        build=between,
        present=present_between,
    ),
]
