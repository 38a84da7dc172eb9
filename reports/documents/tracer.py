"""The report of a flow measured by a tracer's transit time (ISO 2975-7)."""

from typing import Any, NotRequired, cast

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from typing_extensions import TypedDict

from calibrations.tracer import display
from calibrations.tracer.curves import Curves
from calibrations.tracer.models import POINTS, Injection, Measurement
from flowlab.calc import evaluate, wording
from flowlab.metrology.core.criteria import FAIL
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.tracer.figures import MeasurementResult
from flowlab.metrology.tracer.measurement import tracer_measurement
from flowlab.refusals import Mendable
from flowlab.web.sheets import Display
from installations.inputs import figures
from reports import links
from reports.documents.base import Contents, DocumentKind
from reports.format import Snapshot


class SectionFacts(TypedDict):
    name: str
    location: str
    note: str


class MeasurementFacts(TypedDict):
    title: str
    customer: str
    tracer: str
    equipment: str
    meter: str
    flow_unit: str
    """The unit in which the report shows flows."""
    note: str


class FileFacts(TypedDict):
    name: str
    sha256: str


class InjectionFacts(TypedDict):
    number: int
    note: str
    origin: str
    """The recorder's clock time at 0 s. It is empty if the record has elapsed times."""
    clock_offset_s: NotRequired[float]
    """What was added to the downstream times."""
    void_reason: str
    units: list[str]
    """The unit of each detector's signal."""
    files: list[FileFacts]
    """The files that were uploaded."""


class TracerFacts(TypedDict):
    section: SectionFacts
    measurement: MeasurementFacts
    measured_at: str
    by: list[str]
    """Everyone who entered the measurement or one of its injections."""
    injections: list[InjectionFacts]
    """All of them, the voided ones too."""


def contents(measurement: Measurement, options: JsonObject) -> Contents:
    injections = measurement.all_injections()
    given = measurement.calculation(injections)
    if not evaluate(tracer_measurement, given)["n"]:
        message = _("No injection can be used, so there is no flow to report.")
        add = links.to_page(_("Add injections"), "tracer-injection-new", measurement.pk)
        raise ValidationError(Mendable(message, add, links.to_record(measurement)))
    section = measurement.section
    facts: TracerFacts = {
        "section": {"name": section.name, "location": section.location, "note": section.note},
        "measurement": {
            "title": measurement.title,
            "customer": measurement.customer,
            "tracer": measurement.tracer,
            "equipment": measurement.equipment,
            "meter": measurement.meter,
            "flow_unit": measurement.flow_unit,
            "note": measurement.note,
        },
        "measured_at": measurement.measured_at.isoformat(),
        "by": sorted({r.created_by.name for r in (measurement, *injections) if r.created_by}),
        "injections": [_injection_facts(injection) for injection in injections],
    }
    return Contents(
        subject_name=f"{measurement.section.name} · {measurement.title}",
        installation=None,
        facts=facts,
        calculations={"flow": ("tracer-measurement", given)},
        measurements=[measurement.section, measurement, *injections],
    )


def _injection_facts(injection: Injection) -> InjectionFacts:
    files = (injection.original, injection.downstream_original)
    facts = figures(injection, "number", "note", "origin", "clock_offset_s", "void_reason")
    facts["units"] = [channel["unit"] for channel in injection.channels]
    facts["files"] = [FileFacts(name=file.name, sha256=file.sha256) for file in files if file]
    return cast(InjectionFacts, facts)


def _result(snapshot: Snapshot[TracerFacts]) -> MeasurementResult:
    return snapshot["calculations"]["flow"]["result"]


def departures(snapshot: Snapshot[TracerFacts]) -> list[str]:
    result = _result(snapshot)
    failed = (row for row in result["findings"] if row["verdict"] == FAIL)
    found = [f"{row['clause']}: {wording(row)}" for row in failed]
    if result["combined_rel"] is None:
        found.append(
            "The scatter cannot be estimated from one injection, so no uncertainty is stated for "
            "the flow."
        )
    return found


def context(snapshot: Snapshot[TracerFacts]) -> dict[str, Any]:
    facts, result = snapshot["facts"], _result(snapshot)
    given = snapshot["calculations"]["flow"]["input"]
    unit = facts["measurement"]["flow_unit"]
    described = {each["number"]: each for each in facts["injections"]}
    voided = [each for each in facts["injections"] if each.get("void_reason")]
    recorded = []
    for entered, found in zip(given["injections"], result["injections"], strict=True):
        if transit := found["transit"]:
            own, level = described[found["number"]], given["part_height_rel"]
            title = f"Injection {found['number']}" + ("" if found["used"] else ", not used")
            curves = Curves(title, entered["records"], transit["pulses"], own["units"], level)
            pulses = display.pulses(transit, own.get("origin", ""))
            recorded.append({"facts": own, "curves": curves, "pulses": pulses})
    verdicts = [row["verdict"] for row in result["criteria"] if not row["advisory"]]
    table = display.injections(result, unit, [each["number"] for each in voided])
    return {
        **facts,
        "given": given,
        "result": result,
        "point": POINTS[given["point"]],
        "counts": {
            "pass": verdicts.count("pass"),
            "fail": verdicts.count("fail"),
            "not_assessed": verdicts.count("not-assessed"),
        },
        "headline": Display(display.flow_figures(result, unit)),
        "meter": Display(display.meter_figures(result, unit)),
        "volume": Display(display.volume_figures(given, result)),
        "diameters": display.diameters(given.get("diameters_m", [])),
        "flows": Display([], display.flow_chart(result, unit), [table]),
        "budget": display.budget(result),
        "recorded": recorded,
        "voided": voided,
        "typed": [
            described[each["number"]] for each in result["injections"] if not each["transit"]
        ],
    }


KINDS = [
    DocumentKind(
        slug="tracer",
        title=_("Flow measurement report"),
        prefix="TR",
        ending=_("End of report"),
        template="documents/tracer.html",
        subject_key="tracer_measurement",
        subject_model=Measurement,
        contents=contents,
        context=context,
        conclusion=lambda snapshot: _result(snapshot)["conclusion"],
        departures=departures,
        one_valid=True,
    )
]
