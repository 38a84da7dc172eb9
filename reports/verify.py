"""Confirming a signed PDF or DCC from the file alone."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from flowlab.calc import METHODS_VERSION, calculate
from flowlab.calc.compare import count_numbers, differences
from flowlab.calc.registry import find
from flowlab.metrology.core.refusal import Refusal
from reports.format import ATTACHMENT, FORMAT, Calculation, Snapshot
from reports.signing import is_dcc
from reports.signing.revocation_lists import RevocationList
from reports.signing.validation import Signature, Unsound, check_signature


@dataclass
class Verdict:
    signature: Signature | None = None
    document: Snapshot | None = None
    """What a PDF carries. A DCC has none."""
    numbers: int = 0
    """How many were computed again."""
    faults: list[str] = field(default_factory=list)
    today: list[str] = field(default_factory=list)
    """How the present methods would differ. That is no fault of the document."""
    number: str = ""
    subject: str = ""
    lab: str = ""
    demonstration: bool = False
    address: str = ""
    """The public page that says whether the document is still valid."""
    conformity: str = ""
    """The verdict that a DCC states, in words."""


def verify(
    data: bytes,
    roots: list[bytes],
    stamp_roots: Iterable[bytes] = (),
    lists: Iterable[RevocationList] = (),
) -> Verdict:
    """Check a PDF or a DCC. Roots are PEM, and revocation lists among them count like `lists`."""
    from reports.today.wording import lines_about

    verdict = verify_as_signed(data, roots, stamp_roots, lists)
    if verdict.document:
        verdict.today = lines_about(verdict.document)
    return verdict


def verify_as_signed(
    data: bytes, roots: list[bytes], stamp_roots: Iterable[bytes], lists: Iterable[RevocationList]
) -> Verdict:
    """Make every check of `verify`, but do not compare the results with today's methods."""
    verdict = Verdict()
    try:
        if is_dcc(data):
            if list(stamp_roots):
                raise Unsound("A DCC has no time stamp of its own. Verify the PDF that carries it.")
            return _of_dcc(data, roots, lists)
        verdict.signature = check_signature(data, roots, stamp_roots, lists)
        verdict.document = document = _document(verdict.signature)
    except Unsound as error:
        verdict.faults.append(str(error))
        return verdict
    if issue := document.get("issue"):
        verdict.number, verdict.address = issue["number"], issue.get("address", "")
    verdict.subject, verdict.lab = document["subject"], document["lab"]["name"]
    verdict.demonstration = document["demonstration"]
    for name, calculation in document["calculations"].items():
        verdict.numbers += count_numbers(calculation["result"])
        verdict.faults += recompute(name, calculation, document["methods"])
    return verdict


def _of_dcc(data: bytes, roots: list[bytes], lists: Iterable[RevocationList]) -> Verdict:
    from reports.certificates.elements import NAMESPACES
    from reports.signing import xades

    signature = xades.check_signature(data, roots, lists)
    root = xades.parse(data)

    def text(path: str) -> str:
        found = root.xpath(f"dcc:administrativeData/{path}", namespaces=NAMESPACES)
        return " ".join(word for element in found[:1] for word in element.xpath("string()").split())

    def statement(name: str) -> str:
        return text(f"dcc:statements/*[dcc:name/dcc:content='{name}']/dcc:declaration")

    item = "dcc:items/dcc:item"
    serial = text(f"{item}//dcc:identification[dcc:issuer='manufacturer']/dcc:value")
    maker, model = text(f"{item}/dcc:manufacturer/dcc:name"), text(f"{item}/dcc:model")
    return Verdict(
        signature,
        number=text("dcc:coreData/dcc:uniqueIdentifier"),
        subject=f"{maker} {model}, serial number {serial}",
        lab=text("dcc:calibrationLaboratory/dcc:contact/dcc:name"),
        demonstration=bool(statement("Demonstration")),
        address=statement("Validity").rpartition(" ")[2],
        conformity=text("dcc:statements/*[@refType='basic_conformity']/dcc:description"),
    )


def recompute(name: str, calculation: Calculation, version: int) -> list[str]:
    """Return where a stored calculation and that version of its method disagree."""
    try:
        compare = find(calculation["method"], version).compare or differences
        computed = calculate(calculation["method"], calculation["input"], version)
    except Refusal as refusal:
        return [f"{name}: {refusal}"]
    return [f"{name}: {difference}" for difference in compare(calculation["result"], computed)]


def _document(signature: Signature) -> Snapshot:
    try:
        document: Snapshot = json.loads(signature.attachments[ATTACHMENT])
        newer = document["format"] > FORMAT or document["methods"] > METHODS_VERSION
    except (KeyError, TypeError, ValueError) as error:
        raise Unsound("The PDF carries no readings from Flowlab.") from error
    if newer:
        raise Unsound(f"Flowlab {document['software']} made this document. Upgrade to verify it.")
    return document
