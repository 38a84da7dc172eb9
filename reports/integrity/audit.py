"""Finding what was altered behind Flowlab's back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from django.db import InterfaceError, OperationalError
from django.db.models import Q

from flowlab.formatting.locale import for_documents
from flowlab.history.entries import tracked_models
from reports.integrity import documents, tables
from reports.integrity.findings import Finding, name_of
from reports.integrity.results import ResultsCheck
from reports.models import Report
from reports.signing.keys import trust_roots
from reports.today.models import Reassessment


@dataclass
class Result:
    documents: int = 0
    records: int = 0
    findings: list[Finding] = field(default_factory=list)
    numbers: int = 0
    """How many stated numbers were computed again, each by its document's own methods."""
    installation_faults: list[str] = field(default_factory=list)
    """Why some could not be. That says nothing against a document."""
    affected: list[Reassessment] = field(default_factory=list)
    """The valid documents that today's methods would change, the most serious first."""


def audit(
    roots: list[bytes] | None = None, progress: Callable[[float], None] = lambda _: None
) -> Result:
    """Check the whole lab. `roots` are its own, unless the auditor brings a copy."""
    issued = Report.objects.filter(Q(pdf__isnull=False) | ~Q(number="") | Q(status="signed"))
    ids = list(issued.order_by("pk").values_list("pk", flat=True))
    trusted, result, results = roots or trust_roots(), Result(documents=len(ids)), ResultsCheck()

    def compare(pk: int) -> Iterable[Finding]:
        report = Report.objects.get(pk=pk)
        return documents.compare(report, trusted, partial(results.faults_of, report))

    with for_documents():
        steps: list[tuple[str, Callable[[], Iterable[Finding]]]]
        steps = [(name_of(Report, pk), partial(compare, pk)) for pk in ids]
        for label, model in tracked_models().items():
            result.records += model.objects.count()
            steps.append((label, partial(tables.against_history, model)))
        steps += [
            (check.__name__, partial(check))
            for check in (tables.files, tables.rig_states, tables.numbers, tables.signing_keys)
        ]
        for done, (name, step) in enumerate(steps):
            progress(done / len(steps))
            # The lab may be at work, and a change between two reads is gone at a second look.
            if _findings(name, step):
                result.findings += _findings(name, step)
    result.numbers = results.numbers
    result.installation_faults = sorted(results.installation_faults)
    result.affected = sorted(results.affected, key=lambda each: each.rank)
    return result


def _findings(name: str, step: Callable[[], Iterable[Finding]]) -> list[Finding]:
    found: list[Finding] = []
    try:
        found.extend(step())
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        # Tampering can leave anything in a column, and must not end the audit.
        found.append(Finding(name, f"It cannot be read: {type(error).__name__}: {error!s:.200}"))
    return found
