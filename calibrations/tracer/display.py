"""Tracer results as people see them. All of it comes from a calculation's input and result."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from calibrations.runs.display import stated
from calibrations.tracer.models import POINTS
from flowlab.charts import Plot, Series
from flowlab.formatting import dates, formats
from flowlab.metrology.core import rounding
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.tracer.figures import (
    InjectionRow,
    MeasurementResult,
    PulseRow,
    SectionVolume,
    TransitResult,
)
from flowlab.metrology.tracer.transit import TIMES
from flowlab.units import LENGTH, RATIO, TIME, VOLUME, VOLUME_FLOW
from flowlab.web.sheets import Col, Display, Figure, Sheet


def volume_figures(given: JsonObject, result: SectionVolume) -> list[Figure]:
    lacking = _("This uncertainty is too low, because one of its parts is missing")
    figures = [
        Figure(
            _("Volume, V"),
            stated(result["volume_m3"], result["volume_expanded_m3"], VOLUME, {}),
            f"± {formats.percent(result['volume_rel'])}" if result["volume_complete"] else lacking,
        )
    ]
    if result["diameter_m"]:
        count = len(given.get("diameters_m", ()))
        text = _length(result["diameter_m"], result["diameter_expanded_m"])
        figures.append(
            Figure(_("Diameter, D"), text, _("Mean of %d measurements") % count if count else "")
        )
    if length := given.get("length_m"):
        text = _length(length, given.get("length_expanded_m"))
        figures.append(Figure(_("Length, L"), text, _("Between the detectors")))
    return figures


def diameters(values: list[float]) -> str:
    return "; ".join(formats.amount(value, LENGTH) for value in values) if len(values) > 1 else ""


def _length(value: float, expanded: float | None) -> str:
    return stated(value, expanded, LENGTH, {}) if expanded else formats.amount(value, LENGTH, "", 6)


def flow_figures(result: MeasurementResult, unit: str) -> list[Figure]:
    flow, expanded = result["volume_flow_m3_s"], result["expanded_m3_s"]
    used = _("%(used)d of %(all)d") % {"used": result["n"], "all": len(result["injections"])}
    count = Figure(_("Injections used, n"), used)
    if flow is None or expanded is None:
        hint = _("An uncertainty needs at least two injections")
        return [Figure(_("Flow, q_V"), formats.amount(flow, VOLUME_FLOW, unit, 4), hint), count]
    text = stated(flow, expanded, VOLUME_FLOW, {VOLUME_FLOW.name: unit})
    hint = _("At 95 %") if result["complete"] else _("Too low, because one of its parts is missing")
    return [
        Figure(_("Mean flow, q_V"), text, _("With its uncertainty at 95 %")),
        Figure(_("Overall uncertainty"), formats.percent(result["combined_rel"]), hint),
        count,
    ]


def meter_figures(result: MeasurementResult, unit: str) -> list[Figure]:
    if not (meter := result["meter"]):
        return []
    error, expanded = 100 * meter["error_rel"], 100 * (meter["error_expanded_rel"] or 0)
    text = "({} ± {})\xa0%".format(*formats.with_uncertainty(error, expanded))
    figures = [
        Figure(_("Reading of the meter"), formats.amount(meter["flow_m3_s"], VOLUME_FLOW, unit)),
        Figure(
            _("Error of the meter"),
            text if expanded else formats.percent(meter["error_rel"]),
            _("(reading − q_V)/q_V"),
        ),
    ]
    if meter["en"] is not None:
        hint = (
            _("Under 1, so meter and tracer agree")
            if meter["agrees"]
            else _("1 or more, so meter and tracer disagree")
        )
        if not result["complete"]:
            hint = _("Based on an incomplete uncertainty")
        digits = rounding.digits_to_tell_apart(abs(meter["en"]), 1.0, 2)
        label = _("Difference divided by the uncertainty of flow and meter, E_n")
        figures.append(Figure(label, formats.number(abs(meter["en"]), digits), hint))
    return figures


def budget(result: MeasurementResult) -> Sheet:
    rows = [
        (_("Volume of the section"), "8.3", result["volume_rel"]),
        (_("Time scale"), "7.5", result["timer_rel"]),
        (_("Mixing, detectors, delays and clocks"), "7.2 – 7.6", result["other_rel"] or None),
        (_("Scatter of the injections"), "8.5", result["random_rel"]),
        (_("Overall (root of the sum of squares)"), "8.5", result["combined_rel"]),
    ]
    random = _(
        "The scatter is the uncertainty of the mean, with Student's t = %(t)s for n = %(n)d."
    ) % {
        "t": formats.number(result["student_t"], 3),
        "n": result["n"],
    }
    columns = [
        Col(lambda row: str(row[0]), _("Source")),
        Col(lambda row: row[1], _("Clause of ISO 2975-7")),
        Col(lambda row: row[2], _("Limit at 95 %"), RATIO, "%", 2),
    ]
    return Sheet("", columns, rows, random if result["student_t"] else "")


def _point_columns(prefix: str = "") -> list[Col]:
    return [
        Col(f"{prefix}{point}_s", label, TIME, digits=5, aligned=True)
        for point, label in POINTS.items()
    ]


def injections(
    result: MeasurementResult,
    unit: str,
    voided: list[int],
    link: Callable[[Any], str] | None = None,
) -> Sheet:
    rows: list[dict[str, Any]] = [{**row, "state": _state(row)} for row in result["injections"]]
    rows += [{"number": number, "state": "void"} for number in voided]
    recorded = any(row.get("transit") for row in rows)
    columns = [
        Col("number", _("Injection"), link=link),
        *(_point_columns("transit.") if recorded else []),
        Col(_time_used, _("Transit time used"), TIME, digits=5, aligned=True),
        Col("volume_flow_m3_s", _("Flow"), VOLUME_FLOW, unit, 5, aligned=True),
        Col("deviation_rel", _("Difference from the mean"), RATIO, "%", 2, aligned=True),
        Col("state", _("State"), badge=True),
    ]
    return Sheet("", columns, sorted(rows, key=lambda row: row["number"]))


def _time_used(row: InjectionRow) -> float | None:
    # The row of a voided injection has only its number.
    return row["transit_time_s"] if row.get("used") else None


def _state(row: InjectionRow) -> str:
    transit = row["transit"]
    if transit is None:
        return "entered"
    return "computed" if row["used"] else transit["faults"][0]["kind"]


def flow_chart(result: MeasurementResult, unit: str) -> list[Plot]:
    used = [row for row in result["injections"] if row["used"]]
    if len(used) < 2:
        return []
    numbers = [row["number"] for row in used]
    flows = [VOLUME_FLOW.from_si(row["volume_flow_m3_s"], unit) for row in used]
    mean = VOLUME_FLOW.from_si(result["volume_flow_m3_s"] or 0.0, unit)
    expanded = VOLUME_FLOW.from_si(result["expanded_m3_s"] or 0.0, unit)
    ends = [numbers[0], numbers[-1]]
    series = [
        Series(_("Injections"), numbers, flows),
        Series(_("Mean"), ends, [mean] * 2, "line", colour=2),
        Series(_("Uncertainty of the mean"), ends, [mean] * 2, "band", [expanded] * 2, colour=2),
    ]
    if meter := result["meter"]:
        reading = VOLUME_FLOW.from_si(meter["flow_m3_s"], unit)
        series.append(Series(_("Installed meter"), ends, [reading] * 2, "line", colour=1))
    return [Plot(_("Flow from each injection"), _("Injection"), _("Flow (%s)") % unit, series)]


def transit_figures(transit: TransitResult, point: str) -> list[Figure]:
    return [
        Figure(
            label,
            formats.amount(transit[TIMES[key]], TIME, digits=3 if key == "peak" else 5),
            _("Used for the flow") if key == point else "",
        )
        for key, label in POINTS.items()
    ]


def pulses(transit: TransitResult, origin: str) -> Display:
    """Show each detector's pulse, and the pairs of detectors if there are several."""

    def end(index: int) -> Callable[[PulseRow], float | None]:
        return lambda pulse: pulse["window_s"][index] if "window_s" in pulse else None

    columns = [
        Col(lambda pulse: capfirst(pulse["name"]), _("Detector")),
        Col(end(0), _("Window start"), TIME, digits=4, aligned=True),
        Col(end(1), _("Window end"), TIME, digits=4, aligned=True),
        Col("window_moved", _("Window set by hand")),
        *_point_columns(),
    ]
    if origin:
        columns.append(
            Col(lambda pulse: _clock_time(origin, pulse.get("peak_s")), _("Clock time of the peak"))
        )
    if any(pulse["delay_s"] for pulse in transit["pulses"]):
        columns.append(Col("delay_s", _("Delay"), TIME))
    if any(pulse["background_given"] is not None for pulse in transit["pulses"]):
        columns.append(Col("background_given", _("Background entered")))
    note = ""
    if transit["usable"]:
        note = _(
            "Times are as recorded. Delays are subtracted from the transit time. "
            "The separation p (the "
            "transit time divided by the time that a pulse takes to pass) is %(p)s. Noise gives "
            "the transit time between the centroids a standard uncertainty of %(u)s."
        ) % {
            "p": formats.number(transit["separation"], 3),
            "u": formats.amount(transit["centroid_std_s"], TIME, digits=2),
        }
    sheets = [Sheet("", columns, transit["pulses"], note)]
    if len(transit["pairs"]) > 1:
        pair = Col(lambda row: capfirst(f"{row['upstream']} – {row['downstream']}"), _("Pair"))
        columns = [pair, *_point_columns(), Col("usable", _("Used"))]
        spread = transit["pair_range_rel"]
        note = ""
        if spread is not None:
            note = _(
                "The pairs' transit times between centroids agree within %s."
            ) % formats.percent(spread)
        sheets.append(
            Sheet(_("Transit time of each pair of detectors"), columns, transit["pairs"], note)
        )
    return Display(sheets=sheets)


def clock_origin(origin: str) -> str:
    """Return the recorder's own date and time, with its seconds and without a change of zone."""
    day, _t, clock = origin.rpartition("T")
    return f"{dates.day(day)} {clock}" if day else clock


def _clock_time(origin: str, seconds: float | None) -> str | None:
    """Return the time on the recorder's own clock, whose time zone is not known."""
    if seconds is None:
        return None
    start = datetime.fromisoformat(origin if "T" in origin else f"2000-01-01T{origin}")
    return f"{start + timedelta(seconds=round(seconds) % 86400):%H:%M:%S}"
