"""The context of `documents/certificate.html`: the sentences of `wording`, and the tables."""

from typing import Any

from calibrations.meters import curve, point_sheets, review, run_sheets
from calibrations.meters.display import Shown, is_reverse
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.reading_text import output_text
from flowlab import units
from flowlab.formatting import formats
from flowlab.web.sheets import Col, Display, Sheet
from installations import kinds
from installations.display import instruments_sheet
from reports.certificates import wording
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.wording import CertifiedRun


def context(snapshot: CertificateSnapshot) -> dict[str, Any]:
    facts, view = snapshot["facts"], wording.shown(snapshot)
    stages, zones = view.result["stages"], view.given["limits"]
    runs, counted = wording.runs(snapshot), wording.runs(snapshot, counted=True)
    reports = (basis["verification"] for basis in wording.used_bases(snapshot).values())
    mass_unit = view.output.mass_flow_unit(view.unit)
    return {
        "customer": facts["customer"],
        "meter": facts["meter"],
        "calibration": facts["calibration"],
        "job": facts["job"],
        "installation": facts["installation"],
        "output": output_text(view.output, view.unit, view.flow_unit, view.given["meter"]),
        "measures": view.output.measures,
        "pulses": view.pulses,
        "errors": view.errors,
        "method": wording.method(snapshot),
        "work": list(dict.fromkeys(wording.work_days(snapshot))),
        "people": sorted({run["by"] for run in counted}),
        "temperature": _span([run["temperature_c"] for run in counted], units.TEMPERATURE, "°C"),
        "pressure": _pressure(view, counted),
        "verdict": view.result["verdict"],
        "headline": wording.headline(snapshot),
        "verdict_as_found": wording.verdict_as_found(snapshot),
        "scope": wording.scope(snapshot),
        "decision_rule": wording.decision_rule(snapshot),
        "reservations": wording.reservations(snapshot),
        "cautions": wording.cautions(snapshot),
        "uncertainty": wording.UNCERTAINTY,
        "points": [point_sheets.results(view, stage) for stage in stages],
        "zero_tests": point_sheets.zero_tests(view),
        "void_zero_tests": [test for test in facts.get("zero_tests", []) if test["void_reason"]],
        "chart": Display([], [curve.chart(view)]),
        "formulas": curve.formulas(view),
        "limits": zones and point_sheets.limits(zones, view.flow_unit, mass_unit),
        "verdicts": [point_sheets.verdicts(view, stage) for stage in stages if zones],
        "parts": [point_sheets.components(view, stage) for stage in stages],
        "version_1": view.is_version_1,
        "runs": _run_sheets(view, runs),
        "how_to_recompute": run_sheets.how_to_recompute(view),
        "excluded": [run for run in runs if run["excluded"]],
        "short": _short_of_plan(snapshot, view) if view.is_version_1 else [],
        "findings": review.other_findings(view, for_the_lab=False),
        "instruments": instruments_sheet(wording.instruments(snapshot)),
        "checks": _checks_sheet(snapshot),
        "verifications": wording.each_once(filter(None, reports)),
        "traceable": _is_traceable(snapshot, counted),
    }


def _is_traceable(snapshot: CertificateSnapshot, counted: list[CertifiedRun]) -> bool:
    keys = {row["key"] for run in counted for row in run["rig_findings"] + run["findings"]}
    certified = all(each["certificate"] for each in snapshot["facts"].get("instruments", []))
    return certified and keys.isdisjoint(wording.BREAKS_THE_CHAIN)


def _span(values: list[float], quantity: units.Quantity, unit: str) -> str:
    ends = (formats.amount(end(values), quantity, unit, 3) for end in (min, max))
    return " to ".join(dict.fromkeys(ends))


def _pressure(view: Shown, counted: list[CertifiedRun]) -> str:
    """Say which pressures were measured, and what was taken where none was."""
    measured, assumed = [], []
    for run in counted:
        if "meter_gauge_pressure_pa" in run:
            measured.append(run.get("gauge_pressure_pa", run["meter_gauge_pressure_pa"]))
        else:
            assumed.append(run.get("gauge_pressure_pa", 0.0))
    parts = [_span(measured, units.PRESSURE, "kPa")] if measured else []
    if assumed:
        text = "Not measured in the other runs" if measured else "Not measured"
        if view.output.measures == "volume" and any(assumed):
            middle = _span(assumed, units.PRESSURE, "kPa")
            text += f"; taken as {middle}, the middle of the rig's range"
        elif view.output.measures == "volume":
            text += "; taken as zero"
        parts.append(text)
    return ". ".join(parts)


def _short_of_plan(snapshot: CertificateSnapshot, view: Shown) -> list[str]:
    """Later methods list the missing runs among the signer's questions."""
    done = {point["planned_m3_s"]: point["n"] for point in view.result["stages"][-1]["points"]}
    return [
        f"{done.get(row['flow_m3_s'], 0)} of {row['repeats']} at {view.flow_text(row['flow_m3_s'])}"
        for row in snapshot["facts"]["job"]["plan"]
        if done.get(row["flow_m3_s"], 0) < row["repeats"]
    ]


def _checks_sheet(snapshot: CertificateSnapshot) -> Sheet:
    rows, rigs = [], wording.shown(snapshot).given["rigs"]
    for place, basis in wording.used_bases(snapshot).items():
        for check in basis["checks"]:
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
    return Sheet("", columns, wording.each_once(rows))


def _run_sheets(view: Shown, runs: list[CertifiedRun]) -> list[Sheet]:
    """Return a table for each stage and direction."""

    def number(run: CertifiedRun) -> str:
        return f"{run['id']}\xa0x" if run["excluded"] else str(run["id"])

    columns, sheets = [Col(number, "Run"), *run_sheets.columns(view)], []
    for stage in Stage:
        for reverse in (False, True):
            own = [run for run in runs if run["stage"] == stage and is_reverse(run) == reverse]
            if own:
                title = f"{stage.label}, in reverse" if reverse else stage.label
                sheets.append(Sheet(title, columns, own))
    return sheets
