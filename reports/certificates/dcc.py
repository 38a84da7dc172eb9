"""A signed certificate as a Digital Calibration Certificate, by PTB's schema 3.3.0."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from calibrations.meters import display
from calibrations.meters.display import Shown
from flowlab.formatting import formats
from flowlab.formatting.locale import for_documents
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.properties.water import KELVIN
from reports.certificates import elements as xml
from reports.certificates import wording
from reports.certificates.elements import dcc, plain, quantity, text

VERSION = "3.3.0"
UNKNOWN_COUNTRY = "ZZ"
_CONFORMITY = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}


def write(document: JsonObject) -> bytes:
    """Figures are unrounded and in SI."""
    with for_documents(document["lab"]["time_zone"]):
        root = dcc.digitalCalibrationCertificate(
            _administrative(document), _results(document), schemaVersion=VERSION
        )
    location = f"https://ptb.de/dcc https://ptb.de/dcc/v{VERSION}/dcc.xsd"
    root.set(f"{{{xml.NAMESPACES['xsi']}}}schemaLocation", location)
    written: bytes = etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    return written


def _administrative(document: JsonObject) -> Any:
    facts, lab, issue = document["facts"], document["lab"], document["issue"]
    meter, customer = facts["meter"], facts["customer"]
    release = "v" + ".".join(re.findall(r"\d+", document["software"])[:3])
    item = dcc.item(
        text("name", meter["description"] or "Flowmeter"),
        text("description", f"Condition on receipt: {facts['calibration']['condition']}"),
        dcc.manufacturer(text("name", meter["maker"])),
        plain("model", meter["model"]),
        xml.identifications(
            ("manufacturer", "Serial number", meter["serial"]), ("customer", "Tag", meter["tag"])
        ),
    )
    signer = dcc.respPerson(
        dcc.person(text("name", issue["signed_by"])), dcc.role("supervisor"), dcc.mainSigner("true")
    )
    operators = (
        dcc.respPerson(dcc.person(text("name", name)), dcc.role("operator"))
        for name in sorted({run["by"] for run in wording.runs(document, counted=True)})
    )
    return dcc.administrativeData(
        dcc.dccSoftware(dcc.software(text("name", "Flowlab"), dcc.release(release))),
        _core(document),
        dcc.items(item),
        dcc.calibrationLaboratory(xml.contact("contact", lab["name"], lab["address"])),
        dcc.respPersons(signer, *operators),
        xml.contact("customer", customer["name"], customer["address"]),
        dcc.statements(*_statements(document)),
    )


def _core(document: JsonObject) -> Any:
    facts, issue, amends = document["facts"], document["issue"], document.get("amends")
    (first, last), order = wording.work_days(document), facts["job"]["order"]
    replaced = []
    if amends:
        replaced = [
            dcc.reportAmendedSubstituted(
                dcc.typeOfChange("amended"), dcc.replacedUniqueIdentifier(amends["number"])
            ),
            dcc.previousReport(
                text("referral", "The signed PDF of the certificate that this one replaces"),
                dcc.referralID(amends["number"]),
                dcc.procedure("SHA256"),
                dcc.value(amends["sha256"]),
            ),
        ]
    return dcc.coreData(
        dcc.countryCodeISO3166_1(document["lab"]["country"] or UNKNOWN_COUNTRY),
        dcc.usedLangCodeISO639_1("en"),
        dcc.mandatoryLangCodeISO639_1("en"),
        dcc.uniqueIdentifier(issue["number"]),
        xml.identifications(("customer", "Order number", order)) if order else None,
        dcc.receiptDate(facts["calibration"]["received_on"]),
        dcc.beginPerformanceDate(first),
        dcc.endPerformanceDate(last),
        dcc.performanceLocation("laboratory"),
        dcc.issueDate(formats.moment(issue["signed_at"])[:10]),
        *replaced,
    )


def _statements(document: JsonObject) -> Iterator[Any]:
    own, view, issue = document["facts"]["calibration"], wording.shown(document), document["issue"]
    amends, interval = document.get("amends", {}), own.get("interval_months")
    findings = wording.findings(document)
    excluded = [f"{r['name']}: {r['exclusion']}" for r in wording.runs(document) if r["excluded"]]
    statements = {
        "Demonstration": ["Example and simulated data."] * document["demonstration"],
        "Scope": ["The results relate only to this item, at the time of the work."],
        "Accreditation": [document["lab"]["accreditation"]],
        "Uncertainty": [wording.UNCERTAINTY],
        "Amendment": [amends.get("changes"), amends.get("reason")],
        "Adjustment or repair": [own["adjustment"]],
        "Interval that the customer asked for": [interval and f"{interval} months"],
        "Deviations": [*wording.departures(document), issue["deviation"]],
        "Findings": findings,
        "Excluded runs": excluded,
        "Remarks": [document["remarks"]],
        "Validity": [f"The signed PDF is the original. Check it at {issue['address']}"],
    }
    for name, lines in statements.items():
        if any(lines):
            yield dcc.statement(text("name", name), text("declaration", *filter(None, lines)))
    if verdict := view.result["verdict"]:
        yield dcc.statement(
            text("name", "Conformity"),
            plain("reference", own["specification"]),
            text("declaration", wording.statement(document)),
            dcc.conformity(_CONFORMITY[verdict]) if verdict in _CONFORMITY else None,
            refType="basic_conformity",
        )


def _results(document: JsonObject) -> Any:
    view, facts = wording.shown(document), document["facts"]
    stages, results = view.result["stages"], []
    for stage in stages:
        method = dcc.usedMethod(
            text("name", "Weighing method"),
            text("description", wording.method(document)),
            dcc.norm("ISO 4185:1980"),
            dcc.norm("ISO 5168:2005"),
        )
        status = "afterAdjustment" if stage["stage"] == "as-left" else "beforeAdjustment"
        adjusted = stages[-1]["stage"] == "as-left"
        rows = [
            run for run in wording.runs(document, counted=True) if run["stage"] == stage["stage"]
        ]
        points = dcc.data(*(_point(view, point) for point in stage["points"]))
        results.append(
            dcc.measurementResult(
                text("name", display.stage_name(stage)),
                dcc.usedMethods(method),
                dcc.measuringEquipments(*map(_equipment, wording.instruments(document))),
                dcc.influenceConditions(*_conditions(facts, rows, status if adjusted else None)),
                dcc.results(dcc.result(text("name", "The mean at each flow"), points)),
            )
        )
    return dcc.measurementResults(*results)


def _equipment(instrument: JsonObject) -> Any:
    certificate = instrument["certificate"]
    return dcc.measuringEquipment(
        text("name", f"{instrument['kind'].capitalize()} {instrument['code']}"),
        certificate
        and dcc.certificate(
            text("referral", f"{certificate['issuer']}, {certificate['calibrated_on']}"),
            plain("referralID", certificate["number"]),
            dcc.procedure("analogue"),
            dcc.value("analogue"),
        ),
        xml.identifications(
            ("calibrationLaboratory", "Code", instrument["code"]),
            ("manufacturer", "Serial number", instrument["serial"]),
        ),
    )


def _conditions(facts: JsonObject, runs: list[JsonObject], status: str | None) -> Iterator[Any]:
    def condition(name: str, *data: Any) -> Any:
        return dcc.influenceCondition(
            text("name", name), status and dcc.status(status), dcc.data(*data)
        )

    job = facts["job"]
    yield condition("Liquid", text("text", facts["installation"]["liquid"]))
    ranges = (
        ("Temperature at the meter", [r["temperature_c"] for r in runs], KELVIN, xml.KELVIN),
        (
            "Gauge pressure at the meter",
            [r.get("meter_gauge_pressure_pa") for r in runs],
            0,
            xml.PASCAL,
        ),
        ("Room temperature", [job.get("ambient_temperature_c")], KELVIN, xml.KELVIN),
        ("Relative humidity", [job.get("ambient_humidity_rel")], 0, xml.ONE),
    )
    for name, values, offset, unit in ranges:
        if known := [round(value + offset, 9) for value in values if value is not None]:
            ends = (("Lowest", min(known)), ("Highest", max(known)))
            yield condition(name, *(quantity(end, value, unit) for end, value in ends))
    if job["conditions"]:
        yield condition("Mounting and other conditions", text("text", job["conditions"]))


def _point(view: Shown, point: JsonObject) -> Any:
    measures = view.output.measures
    rows = [
        quantity("Volume flow", point["volume_flow_m3_s"], xml.VOLUME_FLOW),
        quantity("Mass flow", point["mass_flow_kg_s"], xml.MASS_FLOW),
        quantity("Number of runs", point["n"], xml.ONE),
    ]
    stated = (
        ("K-factor", point["k_factor"], xml.K_FACTOR[measures], point["k_factor"]),
        ("Relative error", point["error_rel"], xml.ONE, point["to_error"]),
    )
    for name, value, unit, scale in stated:
        for of, words in () if value is None else (("mean", "U_CM"), ("single", "U_CS")):
            expanded = (point[f"combined_{of}_rel"] * scale, point[f"combined_{of}_k"])
            judged = (
                unit == xml.ONE
                and point["verdict"] in _CONFORMITY
                and of == view.given["judged_with"]
            )
            kind = "basic_measurementError" if unit == xml.ONE else "basic_measuredValue"
            rows.append(
                quantity(
                    f"{name}, with {words}", value, unit, expanded,
                    _verdict(point) if judged else None,
                    **({"refType": kind} if of == "mean" else {}),
                )
            )  # fmt: skip
    note = None
    if point["repeatability"] == "not-included":
        note = text("description", "One run: the meter's repeatability is not included.")
    return dcc.list(text("name", view.flow_text(point["volume_flow_m3_s"])), note, *rows)


def _verdict(point: JsonObject) -> Any:
    limit = point["tolerance_rel"]
    return dcc.measurementMetaData(
        dcc.metaData(
            dcc.conformity(_CONFORMITY[point["verdict"]]),
            dcc.data(
                quantity("Lower limit", -limit, xml.ONE, refType="basic_toleranceLimitLower"),
                quantity("Upper limit", limit, xml.ONE, refType="basic_toleranceLimitUpper"),
                quantity("Probability of conformity", point["probability_conforming"], xml.ONE),
            ),
            refType="basic_conformity",
        )
    )
