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
from installations.kinds.base import DECIDED, CheckKind, Drawing, Entry, Guide

_NOMINAL = Column(
    "nominal_m3_s", _("Nominal flow"), VOLUME_FLOW, required=False, synonyms=("set point",)
)
_DECISIONS = (
    Column("excluded", _("Reason for excluding"), type="text", required=False),
    Column("kept", _("Reason for keeping"), type="text", required=False),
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
    _("The mean flow of each run"),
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
        raise Refusal(gettext("Enter either the filling time, or a time for every reading."))
    if any(later <= sooner for sooner, later in pairwise(times)):
        raise Refusal(
            gettext("The times must rise within a series. Give each series its nominal flow.")
        )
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


def _outliers(result: WithinResult | BetweenResult, value: Col) -> list[Sheet]:
    columns = [
        Col(
            lambda o: result["series"][o["series"]]["flow_m3_s"],
            _("Nominal flow"),
            VOLUME_FLOW,
            digits=4,
        ),
        Col(lambda outlier: outlier["index"] + 1, _("Reading")),
        value,
        Col("state", _("Decision"), badge=True),
        Col("reason", _("Reason")),
    ]
    return [Sheet(_("Outliers"), columns, result["outliers"])] if result["outliers"] else []


def present_within(given: JsonObject, result: WithinResult) -> Display:
    figures = [
        Figure(
            _("Flow instability, S_5"),
            formats.percent(result["std_rel"]),
            _("For a run of %s, at the worst flow")
            % formats.amount(result["duration_s"], TIME, "", 4),
        ),
        Figure(_("Correlation time, τ"), formats.amount(result["correlation_time_s"], TIME, "", 3)),
    ]
    columns = [
        Col("flow_m3_s", _("Nominal flow"), VOLUME_FLOW, digits=4),
        Col("n", _("Readings")),
        Col("duration_s", _("Duration"), TIME, digits=4),
        Col("variance_rel", _("Relative variance, R_0"), digits=4),
        Col("lag", _("Lag")),
        Col("correlation_time_s", _("Correlation time, τ"), TIME, digits=3),
        Col("std_rel", "S_5", RATIO, "%", 3),
    ]
    series = _deviations(given, result, "signal", "line")
    chart = Plot(
        _("The signal during a run"), _("Reading"), _("Deviation from the mean (%)"), series
    )
    outliers = _outliers(result, Col("value", _("Signal")))
    return Display(
        figures, [chart], [Sheet(_("Each series"), columns, result["series"]), *outliers]
    )


def present_between(given: JsonObject, result: BetweenResult) -> Display:
    drifting = sum(row["drift"] for row in result["series"])
    figures = [
        Figure(
            _("Flow instability, S_6"), formats.percent(result["std_rel"]), _("At the worst flow")
        ),
        Figure(_("Flows that drift"), f"{drifting} / {len(result['series'])}", _("By Abbe's test")),
    ]
    columns = [
        Col("mean", _("Mean flow"), VOLUME_FLOW, digits=5),
        Col("n", _("Runs")),
        Col("ratio", _("Ratio, A_1"), digits=3),
        Col("critical_ratio", _("Abbe's critical ratio"), digits=3),
        Col("drift", _("Drift")),
        Col("std_rel", "S_6", RATIO, "%", 3),
    ]
    series = _deviations(given, result, "flows", "joined")
    chart = Plot(_("The flow from run to run"), _("Run"), _("Deviation from the mean (%)"), series)
    outliers = _outliers(result, Col("value", _("Flow"), VOLUME_FLOW, digits=6))
    return Display(
        figures, [chart], [Sheet(_("Each series"), columns, result["series"]), *outliers]
    )


WITHIN_GUIDE = Guide(
    needs=_(
        "A meter that responds quickly, such as a small turbine meter, and a logger for its signal."
    ),
    steps=(
        _("Set a flow, and wait until it is steady."),
        _(
            "Start a run, and log the meter's signal until the run ends. The signal may be in "
            "any unit."
        ),
        _(
            "Enter the readings in order, each with the same nominal flow. Enter the time of "
            "each reading, or else the filling time below the table."
        ),
        _("Repeat at other flows across the rig's range."),
        _("After you save, review each reading that is marked as a possible outlier."),
    ),
    readings=_("At least 60 readings in each run, and at least one a second, at 2 or more flows."),
    drawing=Drawing(
        "within",
        _(
            "The flow varies slightly during one run. It is read many times between the start "
            "and the end of the run."
        ),
    ),
)
BETWEEN_GUIDE = Guide(
    needs=_(
        "A meter that is more stable than the rig, such as a good turbine or electromagnetic meter."
    ),
    steps=(
        _("Set a flow, and wait until it is steady. Do not adjust it again during the series."),
        _(
            "Measure the mean flow over the time of a normal run. Repeat this, one run after "
            "another."
        ),
        _("Enter the mean flows in order, each with the same nominal flow."),
        _("Repeat at other flows, spread evenly over the rig's range."),
        _("After you save, review each reading that is marked as a possible outlier."),
    ),
    readings=_("At least 10 runs at each of 5 flows. This makes 50 rows or more."),
    drawing=Drawing(
        "between", _("Several runs follow each other at one setting. Each gives one mean flow.")
    ),
)
KINDS = [
    CheckKind(
        slug="stability-within",
        order=60,
        title=_("Flow stability within a run"),
        clause="ISO 9368-1, annex C",
        summary=_(
            "Measures how much the flow varies during a run. This matters for a meter that is "
            "read only at single moments."
        ),
        guide=WITHIN_GUIDE,
        layouts=(SIGNAL,),
        options=(
            Column(
                "duration_s",
                _("Filling time"),
                TIME,
                required=False,
                help=_("The length of each series. Leave empty if the table has times."),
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
        summary=_("Measures how much the flow changes from run to run, and whether it drifts."),
        guide=BETWEEN_GUIDE,
        layouts=(PERIODS,),
        options=(
            Column(
                "significance", _("Significance level of the test for drift"), RATIO, default=0.05
            ),
        ),
        series=indices,
        build=between,
        present=present_between,
    ),
]
