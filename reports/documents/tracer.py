"""The report of a flow measured by a tracer's transit time (ISO 2975-7)."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibrations.tracer import display
from calibrations.tracer.curves import Curves
from calibrations.tracer.models import POINTS, Injection, Measurement
from flowlab.calc import calculate
from flowlab.metrology.core.criteria import FAIL
from flowlab.metrology.core.spec import JsonObject
from flowlab.web.sheets import Display
from installations.inputs import figures
from reports.documents.base import Contents, DocumentKind


def contents(measurement: Measurement, options: JsonObject) -> Contents:
    injections = measurement.all_injections()
    given = measurement.calculation(injections)
    if not calculate("tracer-measurement", given)["n"]:
        raise ValidationError(gettext("No injection can be used, so there is no flow to report."))
    described = ("title", "customer", "tracer", "equipment", "meter", "flow_unit", "note")
    facts = {
        "section": figures(measurement.section, "name", "location", "note"),
        "measurement": figures(measurement, *described),
        "measured_at": measurement.measured_at.isoformat(),
        "by": sorted({r.created_by.name for r in (measurement, *injections) if r.created_by}),
        "injections": [_described(injection) for injection in injections],
    }
    return Contents(
        subject_name=f"{measurement.section.name} · {measurement.title}",
        installation=None,
        facts=facts,
        calculations={"flow": ("tracer-measurement", given)},
        measurements=[measurement.section, measurement, *injections],
    )


def _described(injection: Injection) -> JsonObject:
    files = (injection.original, injection.downstream_original)
    return figures(injection, "number", "note", "origin", "clock_offset_s", "void_reason") | {
        "units": [channel["unit"] for channel in injection.channels],
        "files": [{"name": file.name, "sha256": file.sha256} for file in files if file],
    }


def _result(snapshot: JsonObject) -> JsonObject:
    result: JsonObject = snapshot["calculations"]["flow"]["result"]
    return result


def departures(snapshot: JsonObject) -> list[str]:
    result = _result(snapshot)
    found = [f"{r['clause']}: {r['message']}" for r in result["findings"] if r["verdict"] == FAIL]
    if result["combined_rel"] is None:
        found.append("One injection gives no scatter, so the flow has no stated uncertainty.")
    return found


def context(snapshot: JsonObject) -> dict[str, Any]:
    facts, given, result = (
        snapshot["facts"],
        snapshot["calculations"]["flow"]["input"],
        _result(snapshot),
    )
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
    return facts | {
        "given": given,
        "result": result,
        "point": POINTS[given["point"]],
        "counts": {
            v.replace("-", "_"): verdicts.count(v) for v in ("pass", "fail", "not-assessed")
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
