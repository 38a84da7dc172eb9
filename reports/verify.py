"""Confirming a signed PDF from the file alone."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from flowlab.calc import METHODS_VERSION, calculate
from flowlab.calc.compare import count_numbers, differences
from flowlab.calc.registry import find
from flowlab.metrology.core.refusal import Refusal
from reports.format import ATTACHMENT, FORMAT, Calculation, Snapshot
from reports.signing.validation import Signature, Unsound, check_signature
from reports.today.compare import compare_with_today
from reports.today.wording import summary


@dataclass
class Verdict:
    signature: Signature | None = None
    document: Snapshot | None = None
    numbers: int = 0
    """How many were computed again."""
    faults: list[str] = field(default_factory=list)
    today: list[str] = field(default_factory=list)
    """How the present methods would differ. That is no fault of the document."""


def verify(data: bytes, roots: list[bytes], stamp_roots: Iterable[bytes] = ()) -> Verdict:
    verdict = Verdict()
    try:
        verdict.signature = check_signature(data, roots, stamp_roots)
        verdict.document = _document(verdict.signature)
    except Unsound as error:
        verdict.faults.append(str(error))
        return verdict
    version = verdict.document["methods"]
    for name, calculation in verdict.document["calculations"].items():
        verdict.numbers += count_numbers(calculation["result"])
        verdict.faults += recompute(name, calculation, version)
    verdict.today = summary(compare_with_today(verdict.document))
    return verdict


def recompute(name: str, calculation: Calculation, version: int) -> list[str]:
    """Where a stored calculation and that version of its method disagree."""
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
