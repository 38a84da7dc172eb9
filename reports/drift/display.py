"""A meter's drift in words, a table and charts."""

from datetime import date, timedelta
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.meters.drift import FlowDrift, MeterDrift
from flowlab.metrology.rigs.drift import YEAR_DAYS
from flowlab.units import MASS_FLOW, RATIO, VOLUME_FLOW
from flowlab.web.sheets import Col, Display, Figure, Sheet
from reports.drift.history import History

FEW_PERIODS = 3
MOST_LINES = 6
"""A chart has no more colours."""
_MONTH = timedelta(days=YEAR_DAYS / 12)


def flow_name(flow: FlowDrift, unit: str) -> str:
    if flow["flow_m3_s"] and not (unit in MASS_FLOW.units and flow["flow_kg_s"]):
        shown = unit if unit in VOLUME_FLOW.units else "m³/h"
        name = formats.amount(flow["flow_m3_s"], VOLUME_FLOW, shown, digits=3)
    elif flow["flow_kg_s"]:
        shown = unit if unit in MASS_FLOW.units else "kg/h"
        name = formats.amount(flow["flow_kg_s"], MASS_FLOW, shown, digits=3)
    else:
        name = _("an unstated flow")
    return _("%s, reverse") % name if flow["direction"] == "reverse" else name


def _months(count: int) -> str:
    return ngettext("%d month", "%d months", count) % count


def conclusion(drift: MeterDrift, unit: str) -> str:
    place = drift["limiting_flow"]
    if place is not None:
        return _conclusion_at(drift["flows"][place], drift, unit)
    if drift["status"] == "no-limits":
        return _("Flowlab cannot suggest an interval, because these flows have no error limit.")
    if drift["status"] == "no-result":
        return _(
            "Flowlab cannot suggest an interval, because the meter's error after its last "
            "calibration is not known."
        )
    if any(flow["periods"] for flow in drift["flows"]):
        return _(
            "There are too few calibrations to suggest an interval. One period in service does "
            "not show whether the meter drifts steadily or changed once. At least two are needed."
        )
    return _(
        "There are too few calibrations to show a drift. Flowlab needs a result as left, and a "
        "result as found at about the same flow, at least two months later."
    )


def _conclusion_at(flow: FlowDrift, drift: MeterDrift, unit: str) -> str:
    facts = {
        "flow": flow_name(flow, unit),
        "day": formats.moment(drift["last_calibrated_on"]),
        "interval": _months(flow["interval_months"] or 0),
    }
    if flow["status"] == "no-room":
        if _is_outside(flow):
            text = _(
                "Flowlab cannot suggest an interval. On %(day)s the meter was left outside its "
                "limit at %(flow)s."
            )
        else:
            text = _(
                "Flowlab cannot suggest an interval. At %(flow)s, the error is too close to its "
                "limit to allow for the meter's drift, scatter and uncertainty."
            )
    elif flow["limited_by"] == "history":
        text = _(
            "The meter is expected to stay within its limits for at least %(interval)s from "
            "%(day)s. Its history does not show how it behaves over a longer time."
        )
    else:
        text = _(
            "The meter is expected to stay within its limits for %(interval)s from %(day)s. "
            "After that, its error at %(flow)s may reach the limit."
        )
    return text % facts


def _is_outside(flow: FlowDrift) -> bool:
    error, lower, upper = flow["last_error_rel"], flow["lower_limit_rel"], flow["upper_limit_rel"]
    return bool(error and ((lower and error < lower) or (upper and error > upper)))


def cautions(drift: MeterDrift, history: History) -> list[str]:
    """Return what the conclusion leaves out or assumes."""
    said = []
    uncovered = [f for f in drift["flows"] if f["status"] != "supported"]
    if drift["status"] == "supported" and uncovered:
        names = "; ".join(flow_name(flow, history.flow_unit) for flow in uncovered)
        said.append(
            _("The interval does not apply at %s, for lack of results or of a limit.") % names
        )
    if drift["limiting_flow"] is not None:
        flow = drift["flows"][drift["limiting_flow"]]
        if flow["limited_by"] != "history" and 1 < len(flow["periods"]) <= FEW_PERIODS:
            thin = _(
                "There are only %d periods in service, so the interval has a wide safety margin. "
                "After more calibrations, it may become longer."
            )
            said += [] if _is_outside(flow) else [thin % len(flow["periods"])]
    points = [point for entry in history.imported for point in entry["points"]]
    if drift["interval_months"] and any("expanded_rel" not in point for point in points):
        said.append(
            _("Some results have no uncertainty. For these, Flowlab uses a third of the limit.")
        )
    has_periods = any(flow["periods"] for flow in drift["flows"])
    if has_periods and points and all(point["stage"] == "as-found" for point in points):
        said.append(
            _(
                "No imported result is marked “as left”. If the meter was adjusted in those years, "
                "the drift shown is wrong."
            )
        )
    return said


def shown(drift: MeterDrift, history: History) -> Display | None:
    flows, unit = drift["flows"], history.flow_unit
    followed = [flow for flow in flows if flow["periods"]]
    if not followed:
        return None
    fastest = max(followed, key=lambda flow: abs(flow["drift_per_year_rel"] or 0))
    deciding = fastest if drift["limiting_flow"] is None else flows[drift["limiting_flow"]]
    months = drift["interval_months"]
    sources = _("%(signed)d signed, %(imported)d imported") % {
        "signed": len(history.signed),
        "imported": len(history.imported),
    }
    figures = [
        Figure(_("Suggested interval"), _months(months) if months else _("None")),
        Figure(_("Largest drift per year"), _rate(fastest), _("At %s") % flow_name(fastest, unit)),
        Figure(_("Calibrations"), str(len(history.signed) + len(history.imported)), sources),
    ]
    charts = [_errors_chart(deciding, unit)] if len(deciding["errors"]) > 1 else []
    if len(followed) > 1 or not charts:
        charts.append(_drift_chart(followed, unit))
    return Display(figures, charts, [_sheet(flows, unit)])


def _rate(flow: FlowDrift) -> str:
    rate, expanded = flow["drift_per_year_rel"], flow["expanded_per_year_rel"]
    if rate is None or not expanded:
        return formats.percent(rate)
    return "({} ± {})\xa0%".format(*formats.with_uncertainty(100 * rate, 100 * expanded))


def _limits(flow: FlowDrift) -> str:
    lower, upper = flow["lower_limit_rel"], flow["upper_limit_rel"]
    if lower and upper and lower == -upper:
        return f"±{formats.percent(upper, 3)}"
    return ", ".join(formats.percent(each, 3) for each in (lower, upper) if each) or formats.ABSENT


def _interval(flow: FlowDrift) -> str:
    if months := flow["interval_months"]:
        return _months(months)
    return {
        "too-few-periods": _("Too few calibrations"),
        "no-limits": _("No limit"),
        "no-result": _("Last error unknown"),
        "no-room": _("None"),
    }[flow["status"]]


def _sheet(flows: list[FlowDrift], unit: str) -> Sheet:
    columns = [
        Col(lambda flow: flow_name(flow, unit), _("Flow")),
        Col(lambda flow: len(flow["periods"]), _("Periods in service")),
        Col(_rate, _("Drift per year"), numeric=True),
        Col("last_error_rel", _("Last error"), RATIO, "%", digits=3, aligned=True),
        Col(_limits, _("Limit"), numeric=True),
        Col(_interval, _("Suggested interval")),
    ]
    return Sheet(_("Drift at each flow"), columns, flows)


def _errors_chart(flow: FlowDrift, unit: str) -> Plot:
    def percent(rows: Any, key: str) -> list[float]:
        return [100 * (row[key] or 0.0) for row in rows]

    errors = flow["errors"]
    dates = [date.fromisoformat(each["calibrated_on"]) for each in errors]
    series = [Series("", dates, percent(errors, "error_rel"), "line", colour=5)]
    for colour, (stage, label) in enumerate(
        (("as-found", _("As found")), ("as-left", _("As left")))
    ):
        if own := [each for each in errors if each["stage"] == stage]:
            days = [date.fromisoformat(each["calibrated_on"]) for each in own]
            spread = percent(own, "expanded_rel")
            series.append(Series(label, days, percent(own, "error_rel"), "points", spread, colour))
    ahead = [dates[-1] + each["months"] * _MONTH for each in flow["forecast"]]
    if ahead:
        ranges = list(
            zip(
                percent(flow["forecast"], "low_rel"),
                percent(flow["forecast"], "high_rel"),
                strict=True,
            )
        )
        middles = [(low + high) / 2 for low, high in ranges]
        widths = [(high - low) / 2 for low, high in ranges]
        series.append(Series(_("Expected range"), ahead, middles, "band", widths, colour=2))
    span = [dates[0], max(dates + ahead)]
    for index, limit in enumerate(filter(None, (flow["lower_limit_rel"], flow["upper_limit_rel"]))):
        series.append(Series("" if index else _("Limit"), span, [100 * limit] * 2, "limit"))
    return Plot(
        _("Error at %s") % flow_name(flow, unit), _("Date"), _("Error (%)"), series, height=180
    )


def _drift_chart(flows: list[FlowDrift], unit: str) -> Plot:
    """Of many flows, those that drift fastest are drawn."""
    fastest = sorted(flows, key=lambda flow: -abs(flow["drift_per_year_rel"] or 0))[:MOST_LINES]
    series = []
    for flow in (flow for flow in flows if flow in fastest):
        dates, sums = [], [0.0]
        for period in flow["periods"]:
            dates += [date.fromisoformat(period["left_on"]), date.fromisoformat(period["found_on"])]
            sums += [sums[-1], sums[-1] + 100 * period["change_rel"]]
        series.append(Series(flow_name(flow, unit), dates, sums[1:], "joined"))
    title = _("Total drift in service, without the adjustments")
    return Plot(title, _("Date"), _("Change (%)"), series, height=180)
