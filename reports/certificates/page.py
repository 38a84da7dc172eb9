"""The context of `documents/certificate.html`, and the part that the short layout shares."""

from dataclasses import replace
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from calibrations.meters import curve, point_sheets, review, run_sheets
from calibrations.meters.display import Shown, is_reverse
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.reading_text import output_text
from flowlab.formatting import dates
from flowlab.web.sheets import Col, Display, Sheet
from installations import kinds
from installations.display import instruments_sheet
from installations.facts import outside_source
from reports import languages
from reports.certificates import (
    accreditation,
    conformity,
    procedure_wording,
    reference_wording,
    statements,
    wording,
)
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import CertifiedRun, runs, shown
from reports.languages import side_by_side


def shared_context(snapshot: CertificateSnapshot, *, short: bool) -> dict[str, Any]:
    """Whatever qualifies a result belongs here, so that no layout can lack it."""
    facts, view, style = snapshot["facts"], shown(snapshot), snapshot.get("style", {})
    unaccredited = accreditation.is_left_off(snapshot)
    return {
        "customer": facts["customer"],
        "meter": facts["meter"],
        "calibration": facts["calibration"],
        "condition": procedure_wording.condition(snapshot),
        "job": facts["job"],
        "installation": facts["installation"],
        "accreditation": "" if unaccredited else snapshot["lab"]["accreditation"],
        "mark_sha256": None if unaccredited else style.get("mark_sha256"),
        "unaccredited": accreditation.statement(snapshot) if unaccredited else "",
        "output": output_text(view.output, view.unit, view.flow_unit, view.given["meter"]),
        "site": reference_wording.place(snapshot),
        "method": wording.way(snapshot),
        "procedure": procedure_wording.named(snapshot),
        "work": statements.span(*wording.work_days(snapshot)),
        "people": sorted({run["by"] for run in runs(snapshot, counted=True)}),
        "verdict": view.result["verdict"],
        "has_limits": bool(view.given["limits"]),
        "headline": conformity.headline(snapshot),
        "verdict_as_found": conformity.verdict_as_found(snapshot),
        "scope": conformity.scope(snapshot, short=short),
        "decision_rule": conformity.decision_rule(snapshot, short=short),
        "reservations": wording.reservations(snapshot),
        "cautions": wording.cautions(snapshot, short=short),
        "standard_wording": style.get("standard_wording", {}).get(languages.spoken(), ""),
        "translation_note": statements.translation(snapshot),
        "definitions": statements.definitions(snapshot),
        "notation": statements.notation(snapshot),
        "conditions": statements.conditions(snapshot),
        "left_out": wording.left_out(snapshot),
        "findings": review.other_findings(view, for_the_lab=False),
        "turbine_lines": reference_wording.turbine_lines(snapshot),
        "traceability": statements.traceability(snapshot),
        "chain": statements.chain(snapshot),
    }


def context(snapshot: CertificateSnapshot) -> dict[str, Any]:
    view = shown(snapshot)
    stages, zones = view.result["stages"], view.given["limits"]
    mass_unit = view.output.mass_flow_unit(view.unit)
    check_columns = [
        Col("title", _("Check of the rig")),
        Col("day", _("Date")),
        Col("source", _("Outside reference")),
    ]
    return shared_context(snapshot, short=False) | {
        "uncertainty": _(wording.UNCERTAINTY),
        "points": [point_sheets.results(view, stage) for stage in stages],
        "zero_tests": point_sheets.zero_tests(view),
        "chart": Display([], [side_by_side.chart(snapshot, lambda: curve.chart(view))]),
        "formulas": curve.formulas(view),
        "turbine": _turbine(snapshot),
        "limits": zones and point_sheets.limits(zones, view.flow_unit, mass_unit),
        "verdicts": [point_sheets.verdicts(view, stage) for stage in stages if zones],
        "parts": [point_sheets.components(view, stage) for stage in stages],
        "version_1": view.is_version_1,
        "runs": _run_sheets(view, runs(snapshot)),
        "how_to_recompute": run_sheets.how_to_recompute(view),
        "short_of_plan": _short_of_plan(snapshot, view) if view.is_version_1 else [],
        "instruments": instruments_sheet(wording.instruments(snapshot)),
        "checks": Sheet("", check_columns, rows) if (rows := checks(snapshot)) else None,
    }


def _turbine(snapshot: CertificateSnapshot) -> Display | None:
    """Return a turbine meter's own figures, with the charts in all of the languages."""
    if (shown := reference_wording.turbine(snapshot)) is None:
        return None

    def draw(place: int) -> Any:
        return (reference_wording.turbine(snapshot) or shown).charts[place]

    places = range(len(shown.charts))
    return replace(shown, charts=[side_by_side.chart(snapshot, partial(draw, n)) for n in places])


def _short_of_plan(snapshot: CertificateSnapshot, view: Shown) -> list[str]:
    """Later methods list the missing runs among the signer's questions."""
    done = {point["planned_m3_s"]: point["n"] for point in view.result["stages"][-1]["points"]}
    return [
        f"{done.get(row['flow_m3_s'], 0)} of {row['repeats']} at {view.flow_text(row['flow_m3_s'])}"
        for row in snapshot["facts"]["job"]["plan"]
        if done.get(row["flow_m3_s"], 0) < row["repeats"]
    ]


def checks(snapshot: CertificateSnapshot) -> list[dict[str, str]]:
    """Return the rig's checks, each with its day and the outside reference that it names."""
    rows, rigs = [], shown(snapshot).given["rigs"]
    for place, basis in wording.used_bases(snapshot).items():
        for check in basis["checks"]:
            kind = kinds.by_slug()[check["kind"]]
            given = rigs[place]["checks"][kind.rig_key]
            source = _("Assumed, not measured") if given.get("assumed") else outside_source(given)
            day = dates.day(check["performed_at"])
            rows.append({"title": str(kind.title), "day": day, "source": source})
    return wording.each_once(rows)


def _run_sheets(view: Shown, runs: list[CertifiedRun]) -> list[Sheet]:
    """Return a table for each stage and direction."""

    def number(run: CertifiedRun) -> str:
        return f"{run['id']}\xa0x" if run["excluded"] else str(run["id"])

    columns, sheets = [Col(number, _("Run")), *run_sheets.columns(view)], []
    for stage in Stage:
        for reverse in (False, True):
            own = [run for run in runs if run["stage"] == stage and is_reverse(run) == reverse]
            if own:
                title = _("%s, in reverse") % stage.label if reverse else stage.label
                sheets.append(Sheet(title, columns, own))
    return sheets
