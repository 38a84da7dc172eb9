"""The verification report of an installation (ISO 9368-1, clause 4)."""

from dataclasses import replace
from typing import Any, NotRequired

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from typing_extensions import TypedDict

from flowlab import units
from flowlab.charts import Plot
from flowlab.formatting import dates, formats
from flowlab.metrology.core.components import RunBudget
from flowlab.metrology.core.criteria import conclusion
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.rigs.drift import DriftResult
from flowlab.refusals import Mendable
from flowlab.web.sheets import Display
from installations import display, drift, kinds, liquid_display
from installations.facts import Sources
from installations.models import Installation
from installations.timeline import Timeline
from reports import links, voided_checks
from reports.documents.base import Contents, DocumentKind
from reports.format import Snapshot
from reports.voided_checks import VoidedCheck

CHART_HEIGHT = 135.0
"""A chart that does not fit on a page moves to the next, and leaves a gap of up to its height."""
HALF_PAGE_CHART = {"width": 330, "height": 110.0}


class InstallationFacts(TypedDict):
    code: str
    name: str
    location: str
    description: str
    display_units: dict[str, str]
    liquid: str
    """The liquid's name."""


class TankFacts(Sources):
    """A tank, with the checks and instruments in force."""

    label: str
    weighing: str
    """Its way of weighing, in words."""
    calculation: str
    """The name of its `verification` among the snapshot's calculations."""


class VerificationFacts(TypedDict):
    installation: InstallationFacts
    tanks: list[TankFacts]
    voided_checks: NotRequired[list[VoidedCheck]]


def contents(installation: Installation, options: JsonObject) -> Contents:
    now = timezone.now()
    serving = installation.tanks.in_service()
    states = [Timeline.of(tank.pk).at(now) for tank in serving if tank.weighs]
    if serving and not states:
        message = _(
            "%s has no weighing tank. A verification report by ISO 9368-1 is only for rigs that "
            "weigh."
        )
        raise ValidationError(Mendable(message % installation, links.to_record(installation)))
    if not states:
        message = _("%s has no tank in service, so there is nothing to verify.")
        raise ValidationError(Mendable(message % installation, links.to_record(installation)))
    tanks: list[TankFacts] = []
    calculations, compared = {}, []
    for state in states:
        name = f"tank-{state.tank.pk}"
        calculations[name] = ("verification", state.rig)
        for check in state.checks:
            given = state.rig["checks"][check.spec.rig_key]
            calculations[f"{name}-{check.kind}"] = (check.spec.method, given)
            if before := drift.earlier(check):
                history = drift.history_input(before, check, given)
                calculations[f"{name}-{check.kind}-drift"] = ("check-drift", history)
                compared += before
        compared += state.earlier_calibrations
        weighing = state.tank.get_weighing_display()
        tanks.append(
            {"label": state.tank.label, "weighing": weighing, "calculation": name, **state.sources}
        )
    described = InstallationFacts(
        code=installation.code,
        name=installation.name,
        location=installation.location,
        description=installation.description,
        display_units=installation.display_units,
        liquid=installation.liquid_label,
    )
    facts = VerificationFacts(installation=described, tanks=tanks)
    if voided := voided_checks.since_last_report(installation):
        facts["voided_checks"] = voided
    return Contents(
        subject_name=f"{installation.code} · {installation.name}",
        installation=installation,
        facts=facts,
        calculations=calculations,
        measurements=[check for state in states for check in state.checks],
        also_locked=[*(each for state in states for each in state.certificates), *compared],
    )


def overall_conclusion(snapshot: Snapshot[VerificationFacts]) -> str:
    names = [tank["calculation"] for tank in snapshot["facts"]["tanks"]]
    results = [snapshot["calculations"][name]["result"] for name in names]
    return conclusion(row for result in results for row in result["criteria"])


def context(snapshot: Snapshot[VerificationFacts]) -> dict[str, Any]:
    facts = snapshot["facts"]
    tanks = [_tank(snapshot, tank) for tank in facts["tanks"]]
    times = sorted(check["performed_at"] for tank in facts["tanks"] for check in tank["checks"])
    verdicts = [r["verdict"] for t in tanks for r in t["result"]["criteria"] if not r["advisory"]]
    return {
        "installation": facts["installation"],
        "tanks": tanks,
        "has_valve": any(tank["standing"] for tank in tanks),
        "voided_checks": facts.get("voided_checks", []),
        "conclusion": overall_conclusion(snapshot),
        "counts": {
            v.replace("-", "_"): verdicts.count(v) for v in ("pass", "fail", "not-assessed")
        },
        "work": list(dict.fromkeys(dates.day(d) for d in times[:1] + times[-1:])),
        "people": sorted({check["by"] for tank in facts["tanks"] for check in tank["checks"]}),
    }


def _resized(shown: Display, **size: Any) -> Display:
    charts = [replace(each, **size) if isinstance(each, Plot) else each for each in shown.charts]
    return replace(shown, charts=charts)


def _is_charted(kind: kinds.CheckKind, trend: DriftResult) -> bool:
    """The table has every drift. Charts are for the scale, and for what drifts to a limit."""
    drifts = trend["drift_per_year"] and abs(trend["drift_per_year"]) > trend["expanded_per_year"]
    return kind.instrument == "scale" or bool(drifts and trend["room"] is not None)


def _place_in_budget(kind: kinds.CheckKind, rig: JsonObject) -> str:
    """Say why a check's own figures are not found in the overall budget, if they are not."""
    if kind.optional and kind.rig_key not in rig["required"]:
        return (
            "This check is for information only. The laboratory does not include it in the rig's "
            "uncertainty."
        )
    if kind.slug != "diverter-switching":
        return ""
    made, notes = rig["checks"].keys(), []
    if made & {"diverter_bursts", "diverter_slope"}:
        notes.append(
            "At the flows that it covers, the timing correction replaces this E_S2 in the budget."
        )
    if "diverter_repeatability" in made:
        notes.append("The diverter's repeatability replaces this S_2 and S_3 in the budget.")
    return " ".join(notes)


def _tank(snapshot: Snapshot[VerificationFacts], tank: TankFacts) -> dict[str, Any]:
    calculations = snapshot["calculations"]
    shown = snapshot["facts"]["installation"]["display_units"]
    calculation = calculations[tank["calculation"]]
    rig, result = calculation["input"], calculation["result"]

    def amount(key: str, quantity: units.Quantity) -> str:
        return formats.amount(rig[key], quantity)

    def span(key: str, quantity: units.Quantity) -> str:
        return display.span((rig[f"min_{key}"], rig[f"max_{key}"]), quantity, shown)

    checks: list[dict[str, Any]] = []
    for facts in tank["checks"]:
        kind, name = kinds.by_slug()[facts["kind"]], f"{tank['calculation']}-{facts['kind']}"
        own, compared_with = calculations[name], calculations.get(f"{name}-drift")
        trend = compared_with["result"] if compared_with else None
        checks.append(
            {
                "kind": kind,
                "facts": facts,
                "shown": _resized(kind.present(own["input"], own["result"]), height=CHART_HEIGHT),
                "trend": trend,
                "place_in_budget": _place_in_budget(kind, rig),
            }
        )
    compared = [check for check in checks if check["trend"] and len(check["trend"]["points"]) > 1]
    view = {
        "label": tank["label"],
        "weighing": tank["weighing"],
        "by_record": rig.get("weighing") == "record",
        "standing": rig.get("weighing") == "standing",
        "pressure_range": display.pressure_range(rig, shown),
        "density_source": liquid_display.density_source(rig["liquid"]),
        "densities": liquid_display.densities_sheet(rig),
        "has_samples": "density_samples" in rig["checks"],
        "scale_drift": display.scale_drift(rig, tank),
        "lacks_drift": tank.get("earlier_calibrations") == [] and "scale_drift_rel" not in rig,
        "result": result,
        "intervals": compared and drift.intervals_sheet(compared),
        "drifts": [
            _resized(chart, **HALF_PAGE_CHART)
            for check in compared
            if _is_charted(check["kind"], check["trend"])
            if (chart := drift.display(check["trend"], brief=True))
        ],
        "checks": checks,
        "instruments": tank["instruments"] and display.instruments_sheet(tank["instruments"]),
        "flow_range": span("flow_m3_s", units.VOLUME_FLOW),
        "temperature_range": span("temperature_c", units.TEMPERATURE),
        "capacity": amount("capacity_kg", units.MASS),
        "min_mass": amount("min_mass_kg", units.MASS),
        "min_time": amount("min_fill_time_s", units.TIME),
        "air": amount("air_density_kg_m3", units.DENSITY),
        "weights": amount("weights_density_kg_m3", units.DENSITY),
    }
    return view | _uncertainty(result["uncertainty"]) if result["uncertainty"] else view


def _uncertainty(budget: RunBudget) -> dict[str, Any]:
    sheets = [display.totals_sheet(budget), display.budget_sheet(budget)]
    of_mass = budget.get("collected_mass", budget["mass_flow"])
    return {
        "headline": Display(display.uncertainty_figures(budget)),
        "mass_expanded": formats.percent(of_mass["expanded_rel"]),
        "flow_expanded": formats.percent(budget["expanded_rel"]),
        "budget": Display([], [display.budget_chart(budget)], sheets),
    }


KINDS = [
    DocumentKind(
        slug="verification",
        title=_("Verification report"),
        prefix="VR",
        ending=_("End of report"),
        template="documents/verification.html",
        subject_key="installation",
        subject_model=Installation,
        applies_to=lambda installation: any(tank.weighs for tank in installation.tanks.all()),
        contents=contents,
        context=context,
        conclusion=overall_conclusion,
    )
]
