"""A Digital Calibration Certificate, by PTB's schema 3.3.0. See docs/reference/dcc.md."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import ngettext
from lxml import etree

from flowlab.accounts import countries
from flowlab.formatting import dates
from flowlab.formatting.locale import for_documents
from flowlab.history.text import all_printable
from reports import questions
from reports.certificates import accreditation, conformity, dcc_results, reference_wording, wording
from reports.certificates import elements as xml
from reports.certificates.elements import dcc, plain, text
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import runs, shown

VERSION = "3.3.0"
DEMONSTRATION_COUNTRY = "AQ"
"""The demonstration lab is nowhere, and a DCC must name a place. This is Antarctica."""
_OWN_WORK = (
    "The signatory also made these measurements, which the laboratory allows. No second person has "
    "reviewed them."
)


def write(document: CertificateSnapshot) -> bytes | None:
    """Return it unsigned, or None if the lab's country is unknown, since a DCC needs that."""
    if not _country(document):
        return None
    document = all_printable(document)
    # A DCC is for programs, so it does not follow the rig's display units.
    with for_documents(document["lab"]["time_zone"]):
        root = dcc.digitalCalibrationCertificate(
            _administrative(document),
            dcc_results.measurement_results(document),
            schemaVersion=VERSION,
        )
    location = f"https://ptb.de/dcc https://ptb.de/dcc/v{VERSION}/dcc.xsd"
    root.set(f"{{{xml.NAMESPACES['xsi']}}}schemaLocation", location)
    written: bytes = etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    return written


def _country(document: CertificateSnapshot) -> str:
    lab = document["lab"]
    known = countries.of_lab(lab["country"], lab["time_zone"])
    return known or (DEMONSTRATION_COUNTRY if document["demonstration"] else "")


def _administrative(document: CertificateSnapshot) -> Any:
    facts, lab, issue = document["facts"], document["lab"], document["issue"]
    meter, customer = facts["meter"], facts["customer"]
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
        for name in sorted({run["by"] for run in runs(document, counted=True)})
    )
    return dcc.administrativeData(
        xml.software("dccSoftware", document["software"]),
        _core(document),
        dcc.items(item),
        dcc.calibrationLaboratory(xml.contact("contact", lab["name"], lab["address"])),
        dcc.respPersons(signer, *operators),
        xml.contact("customer", customer["name"], customer["address"]),
        dcc.statements(*_statements(document)),
    )


def _core(document: CertificateSnapshot) -> Any:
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
                plain("value", amends["sha256"] or ""),
            ),
        ]
    return dcc.coreData(
        dcc.countryCodeISO3166_1(_country(document)),
        dcc.usedLangCodeISO639_1("en"),
        dcc.mandatoryLangCodeISO639_1("en"),
        dcc.uniqueIdentifier(issue["number"]),
        xml.identifications(("customer", "Order number", order)) if order else None,
        dcc.receiptDate(facts["calibration"]["received_on"]),
        dcc.beginPerformanceDate(first),
        dcc.endPerformanceDate(last),
        dcc.performanceLocation("customer" if reference_wording.place(document) else "laboratory"),
        dcc.issueDate(dates.day(issue["signed_at"])),
        *replaced,
    )


def _statements(document: CertificateSnapshot) -> Iterator[Any]:
    own, issue, amends = document["facts"]["calibration"], document["issue"], document.get("amends")
    interval, lab = own.get("interval_months"), document["lab"]
    country_is_inferred = not countries.iso_code(lab["country"]) and not document["demonstration"]
    declared = {
        "Demonstration": ["Example and simulated data."] if document["demonstration"] else [],
        "Scope": ["The results relate only to this item, at the time of the calibration."],
        "Accreditation": [accreditation.statement(document)],
        "Country": ["The country is taken from the laboratory's time zone."]
        if country_is_inferred
        else [],
        "Uncertainty": [wording.UNCERTAINTY],
        "Amendment": [amends["changes"], amends["reason"]] if amends else [],
        "Adjustment or repair": [own["adjustment"]],
        "Interval requested by the customer": [_months(interval)] if interval else [],
        "Notes on the result": wording.cautions(document),
        "Deviations": list(_deviations(document)),
        "Zero tests": wording.zero_tests(document),
        "Findings": wording.findings(document),
        "Excluded runs": list(_left_out(document)),
        "Remarks": [document["remarks"]],
        "Review": [_OWN_WORK] if issue["own_measurements"] else [],
        "Validity": [f"The signed PDF is the original. Check it at {issue['address']}"],
    }
    for name, lines in declared.items():
        if any(lines):
            yield dcc.statement(text("name", name), text("declaration", *filter(None, lines)))
    if verdict := shown(document).result["verdict"]:
        yield dcc.statement(
            text("name", "Conformity"),
            text("description", conformity.headline(document)),
            plain("reference", own["specification"]),
            text("declaration", conformity.statement(document)),
            dcc_results.conformity(verdict),
            refType="basic_conformity",
        )


def _months(count: int) -> str:
    return ngettext("%d month", "%d months", count) % count


def _deviations(document: CertificateSnapshot) -> Iterator[str]:
    for deviation in questions.deviations(document):
        for question in deviation["questions"]:
            if question.key != "deviations":
                yield f"{question.heading}:"
            yield from map(str, question.lines)
        yield f"Accepted by {document['issue']['signed_by']}: {deviation['answer']}"


def _left_out(document: CertificateSnapshot) -> Iterator[str]:
    for run in runs(document):
        if run["excluded"]:
            yield f"{run['name']}: {run['exclusion']}"
    for test in document["facts"].get("zero_tests", []):
        if test["void_reason"]:
            yield f"Zero test {test['id']}: {test['void_reason']}"
