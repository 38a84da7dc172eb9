"""A certificate's sentences and tables, from its snapshot alone. The PDF and the DCC share them."""

from collections.abc import Iterable
from typing import Any

from calibrations.meters import curve, display
from calibrations.meters.display import Shown
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.reading_text import output_text, reading_text
from calibrations.meters.stated import StatedPoint
from flowlab import units
from flowlab.calc import wording
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.figures import PointResult
from flowlab.web.sheets import Col, Display, Sheet
from installations import kinds
from installations.display import instruments_sheet
from reports.certificates.contents import CALCULATION

RULES = {
    "simple": "Simple acceptance (ILAC G8): an error within its limit passes, and any other fails.",
    "guard-band": (
        "Acceptance with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U, and otherwise fails."
    ),
    "non-binary": (
        "Non-binary, with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U, and conditionally passes if by less. Beyond the limit "
        "by up to U it conditionally fails, and by more it fails."
    ),
}
VERDICTS = {
    "pass": ("conforms", "conformed"),
    "conditional-pass": ("conforms conditionally", "conformed conditionally"),
    "conditional-fail": ("conditionally does not conform", "conditionally did not conform"),
    "fail": ("does not conform", "did not conform"),
}
"""In the present and the past."""
UNCERTAINTY = (
    "Expanded uncertainties are for a coverage probability of about 95 %, with the coverage "
    "factor k stated for each. They hold the rig's uncertainty at each flow, the resolution of the "
    "meter and, unless marked, its repeatability, but not its stability over time."
)
_BARS_SIGNING = ("in-date", "budget-complete", "assumed")
"""The findings on a run that a signer must answer for."""


def shown(snapshot: JsonObject) -> Shown:
    facts, own = snapshot["facts"], snapshot["calculations"][CALCULATION]
    return Shown(
        own["input"], own["result"], facts["job"]["flow_unit"], facts["calibration"]["unit"]
    )


def runs(snapshot: JsonObject, *, counted: bool = False) -> list[JsonObject]:
    """Each run's facts, input and result in one."""
    view = shown(snapshot)
    parts = zip(snapshot["facts"]["runs"], view.given["runs"], view.result["runs"], strict=True)
    rows = [facts | given | result | {"basis": given["rig"]} for facts, given, result in parts]
    return [row for row in rows if not (counted and row["excluded"])]


def departures(snapshot: JsonObject) -> list[str]:
    facts, counted, found = snapshot["facts"], runs(snapshot, counted=True), []
    rig = f"The installation {facts['installation']['code']}"
    for run in counted:
        report = facts["bases"][run["basis"]]["verification"]
        if report is None:
            found.append(f"{rig} has no valid verification report on the checks that were used.")
        elif report["conclusion"] != "conforms":
            state = "is incomplete" if report["conclusion"] == "incomplete" else "finds faults"
            found.append(f"{rig} is not shown to conform: the report {report['number']} {state}.")
        found += [
            wording(row, with_remedy=False)
            for row in run["rig_findings"]
            if row["key"] in _BARS_SIGNING
        ]
    if changed := [run["name"] for run in counted if run["rig_changed"]]:
        found.append(
            f"The rig's records have changed since these were computed: {', '.join(changed)}."
        )
    return list(dict.fromkeys(found))


def method(snapshot: JsonObject) -> str:
    start_stop, procedure = (
        shown(snapshot).given["start_stop"],
        snapshot["facts"]["job"]["procedure"],
    )
    return (
        f"Comparison with the weighing method of ISO 4185:1980, with {start_stop} start and stop; "
        f"uncertainty by ISO 5168:2005, annex H.{f' Procedure: {procedure}' * bool(procedure)}"
    )


def work_days(snapshot: JsonObject) -> list[str]:
    """The first and the last."""
    days = sorted(formats.moment(run["measured_at"])[:10] for run in runs(snapshot, counted=True))
    return [days[0], days[-1]]


def statement(snapshot: JsonObject) -> str:
    """Which results the statement of conformity is about, and against what."""
    view = shown(snapshot)
    stage = view.result["stages"][-1]
    judged = [point for point in stage["points"] if point["verdict"]]
    rest = len(stage["points"]) - len(judged)
    flows = ", ".join(view.flow_text(point["volume_flow_m3_s"]) for point in judged)
    rule = view.given["rule"]
    symbol = "U_CS" if view.given["judged_with"] == "single" else "U_CM"
    return " ".join(
        [
            f"This applies to the mean errors {display.stage_name(stage).lower()} at {flows}.",
            *[f"The limits do not cover {rest} of the flows measured."] * bool(rest),
            RULES[rule],
            "Unrounded values decide" + ("." if rule == "simple" else f", with {symbol} as U."),
        ]
    )


def instruments(snapshot: JsonObject) -> list[JsonObject]:
    return _each_once(each for basis in _used_bases(snapshot) for each in basis["instruments"])


def context(snapshot: JsonObject) -> dict[str, Any]:
    facts, view = snapshot["facts"], shown(snapshot)
    stages, counted, limits = (
        view.result["stages"],
        runs(snapshot, counted=True),
        view.given["limits"],
    )
    reports = (basis["verification"] for basis in _used_bases(snapshot))
    pressures = [p for run in counted if (p := run.get("meter_gauge_pressure_pa")) is not None]
    return {
        **{
            name: facts[name]
            for name in ("customer", "meter", "calibration", "job", "installation")
        },
        "output": output_text(view.output, view.unit, view.flow_unit, view.given["meter"]),
        "measures": view.output.measures,
        "pulses": view.pulses,
        "method": method(snapshot),
        "work": list(dict.fromkeys(work_days(snapshot))),
        "people": sorted({run["by"] for run in counted}),
        "temperature": _span([run["temperature_c"] for run in counted], units.TEMPERATURE, "°C"),
        "pressure": pressures and _span(pressures, units.PRESSURE, "kPa"),
        "verdict": view.result["verdict"],
        **_verdict_words(view.result),
        "statement": limits and statement(snapshot),
        "uncertainty": UNCERTAINTY,
        "points": [view.points(stage) for stage in stages],
        "chart": Display([], [curve.chart(view)]),
        "formulas": [curve.formula(view, stage) for stage in stages if stage["curve"]],
        "limits": limits and display.limits_sheet(limits, view.flow_unit),
        "verdicts": [view.verdicts(stage) for stage in stages if limits],
        "parts": [view.parts(stage) for stage in stages],
        "runs": _runs_sheet(snapshot),
        "excluded": [run for run in runs(snapshot) if run["excluded"]],
        "short": _short_of_plan(facts["job"]["plan"], view),
        "findings": display.findings(view),
        "instruments": instruments_sheet(instruments(snapshot)),
        "checks": _checks_sheet(snapshot),
        "verifications": _each_once(filter(None, reports)),
        "traceable": not any(
            row["key"] in ("assumed", "budget-complete")
            for run in counted
            for row in run["rig_findings"]
        ),
    }


def _verdict_words(result: JsonObject) -> dict[str, str]:
    """After an adjustment the owner must also see how the meter had been measuring."""
    if not result["verdict"]:
        return {}
    headline, stages = f"The meter {VERDICTS[result['verdict']][0]}", result["stages"]
    if len(stages) == 1:
        return {"verdict_words": headline}
    found = stages[0]["verdict"]
    return {
        "verdict_words": f"{headline} as left",
        "verdict_as_found": f"As found, it {VERDICTS[found][1]} (section 2)." if found else "",
    }


def _used_bases(snapshot: JsonObject) -> list[JsonObject]:
    places = sorted({run["basis"] for run in runs(snapshot, counted=True)})
    return [snapshot["facts"]["bases"][place] for place in places]


def _each_once(rows: Iterable[JsonObject]) -> list[JsonObject]:
    every = list(rows)
    return [row for index, row in enumerate(every) if row not in every[:index]]


def _span(values: list[float], quantity: units.Quantity, unit: str) -> str:
    ends = (formats.amount(end(values), quantity, unit, 3) for end in (min, max))
    return " to ".join(dict.fromkeys(ends))


def _short_of_plan(plan: list[JsonObject], view: Shown) -> list[str]:
    stage = view.result["stages"][-1]
    done = {point["planned_m3_s"]: point["n"] for point in stage["points"]}
    return [
        f"{done.get(row['flow_m3_s'], 0)} of {row['repeats']} at {view.flow_text(row['flow_m3_s'])}"
        for row in plan
        if done.get(row["flow_m3_s"], 0) < row["repeats"]
    ]


def _checks_sheet(snapshot: JsonObject) -> Sheet:
    rows, rigs = [], shown(snapshot).given["rigs"]
    for place in sorted({run["basis"] for run in runs(snapshot, counted=True)}):
        for check in snapshot["facts"]["bases"][place]["checks"]:
            kind = kinds.by_slug()[check["kind"]]
            given = rigs[place]["checks"][kind.rig_key]
            parts = [given, *(part for part in given.values() if isinstance(part, dict))]
            source = next((part["source"] for part in parts if "source" in part), "")
            source = "Assumed, not measured" if given.get("assumed") else source
            day = formats.moment(check["performed_at"])[:10]
            rows.append({"title": str(kind.title), "day": day, "source": source})
    columns = [
        Col("title", "Check of the installation"),
        Col("day", "Date"),
        Col("source", "Outside reference"),
    ]
    return Sheet("", columns, _each_once(rows))


def _runs_sheet(snapshot: JsonObject) -> Sheet:
    view, rows = shown(snapshot), runs(snapshot)
    columns = [
        Col(lambda run: f"{run['id']}{' x' * run['excluded']}", "Run"),
        Col(lambda run: Stage(run["stage"]).label, "Stage"),
        Col(
            lambda run: reading_text(view.output, view.unit, view.flow_unit, run["reading"], run),
            "Meter",
            numeric=True,
        ),
        Col("density_kg_m3", "Density", units.DENSITY, digits=6),
        *view.run_columns(),
    ]
    note = "Mass, time and flow are the rig's, with all corrections; the density is at the meter."
    return Sheet("", columns, rows, note + " x: excluded." * any(row["excluded"] for row in rows))


def findings(snapshot: JsonObject) -> list[str]:
    """Return the findings that a customer is told, each as a sentence with its clause."""
    return [f"{row['clause']}. {row['message']}" for row in display.findings(shown(snapshot))]


def stated(snapshot: JsonObject, point: PointResult) -> StatedPoint:
    """Return a point's figures as they are printed."""
    return shown(snapshot).stated(point)
