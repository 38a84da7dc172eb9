"""Examining valid documents, and recording what a supervisor decides about a concern.

Pages work out the concerns as they are asked for. A job keeps them in `Examination`, so that the
overview of a lab with many documents needs to look only at those that are out of date.
"""

import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Count, Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.control.models import CheckStandard, Observation
from flowlab import __version__
from flowlab.accounts.models import Lab, User
from flowlab.formatting.locale import for_documents
from flowlab.history import services as history
from flowlab.history import text
from flowlab.history.models import Revision
from installations.models import Certificate
from reports import amendments, footing
from reports.concerns import causes, check_standards
from reports.concerns.causes import Concern
from reports.footing import RigHistory, RigUse
from reports.models import Decision, Examination, Report
from reports.signing.models import Revocation

PATIENCE_S = 2.0
"""How long a page examines documents that the job has not reached yet."""
_BATCH = 200
_VERSION_AT_SIGNING = 2


@dataclass(frozen=True)
class Flag:
    """A concern about one document, and the decision that settled it, if there is one."""

    report: Report
    key: str
    text: str
    page: str
    decision: Decision | None

    def get_absolute_url(self) -> str:
        return self.report.get_absolute_url()


class Examiner:
    """Examines any number of documents against one reading of the lab's history."""

    def __init__(self) -> None:
        self.history = RigHistory()
        self._lapses: dict[int, list[check_standards.Lapse]] = {}
        self._cited: dict[int, list[Concern]] = {}

    @cached_property
    def lab_state(self) -> str:
        """Changes whenever anything does that can raise a concern."""
        observed = Observation.objects.aggregate(Count("run__outcome"), Max("run__outcome"))
        parts = (
            __version__,
            Revision.current(),
            Observation.history.count(),
            CheckStandard.history.count(),
            Revocation.history.count(),
            *observed.values(),
            Report.objects.filter(status__in=["superseded", "withdrawn"]).count(),
        )
        return " ".join(map(str, parts))

    @cached_property
    def _time_zone(self) -> str:
        return Lab.current().time_zone

    @cached_property
    def _keys_were_revoked(self) -> bool:
        return Revocation.objects.exists()

    def flags(self, report: Report) -> list[Flag]:
        """Return the concerns about a valid document, or those that a draft would be born with."""
        if report.status not in (Report.Status.SIGNED, Report.Status.DRAFT):
            return []
        return _flags(report, self.examined(report))

    def examined(self, report: Report) -> Examination:
        """Return the stored examination if it is up to date, and otherwise a new, unsaved one."""
        stored: Examination | None = getattr(report, "examination", None)
        if stored and stored.lab_state == self.lab_state:
            return stored
        found = Examination(report_id=report.pk, lab_state=self.lab_state)
        if stored and stored.lab_state.startswith(f"{__version__} "):
            found.footing, found.since, found.compared = (
                stored.footing,
                stored.since,
                stored.compared,
            )
        else:
            found.footing, found.since = footing.of_snapshot(report.snapshot), _signing_time(report)
        with for_documents(self._time_zone):
            by_key: dict[str, Concern] = {}
            for concern in self._concerns(report, found):
                by_key.setdefault(concern["key"], text.all_printable(concern))
        found.concerns, found.concern_count = list(by_key.values()), len(by_key)
        return found

    def doubts_tank(self, certificate: Certificate) -> bool:
        """Return whether anything undermines the weighings that calibrated a volumetric tank."""
        states, _reports = footing.behind(certificate.origin)
        uses = (RigUse(state, self.history, certificate.created_at) for state in states)
        return any(
            any(causes.Inquiry(certificate, use, self._lapses_of(use), {}).concerns())
            for use in uses
        )

    def _lapses_of(self, use: RigUse) -> list[check_standards.Lapse]:
        rig = use.tank.installation_id
        if rig not in self._lapses:
            self._lapses[rig] = list(check_standards.lapses(rig))
        return self._lapses[rig]

    def _concerns(self, report: Report, found: Examination) -> Iterator[Concern]:
        for state in (*found.footing["states"], *found.footing.get("upstream", [])):
            use = RigUse(state, self.history, found.since)
            yield from causes.Inquiry(report, use, self._lapses_of(use), found.compared).concerns()
            if cited := state["verification"]:
                if cited not in self._cited:
                    self._cited[cited] = list(causes.cited_report(Report.objects.get(pk=cited)))
                yield from self._cited[cited]
        for source in Report.objects.filter(pk__in=found.footing.get("sources", [])):
            yield from causes.master_certificate(source)
        if report.number and self._keys_were_revoked:
            yield from causes.revoked_key(report)
        yield from _added_in_an_abandoned_amendment(report)


def _signing_time(report: Report) -> datetime:
    """The history has it exactly, where the document prints whole seconds."""
    signing = report.history.exclude(number="").order_by("history_id").first()
    return signing.history_date if signing else timezone.now()


def _added_in_an_abandoned_amendment(report: Report) -> Iterator[Concern]:
    """Flowlab 0.1.0 let an amendment be given up after readings had been added."""
    if not report.spec.one_valid or report.version <= _VERSION_AT_SIGNING:
        return
    if added := amendments.left_out(report):
        names = ", ".join(map(str, added[:5]))
        message = f"The document leaves out what was added while an amendment was open: {names}."
        yield Concern(
            key=f"added:{report.pk}", text=message, page=report.subject.get_absolute_url()
        )


def _flags(report: Report, examination: Examination) -> list[Flag]:
    if not examination.concerns:
        return []
    decided = {decision.key: decision for decision in report.decisions.all()}
    return [
        Flag(report, **each, decision=decided.get(each["key"])) for each in examination.concerns
    ]


def valid_reports() -> QuerySet[Report]:
    return Report.objects.filter(status=Report.Status.SIGNED).select_related("examination")


def open_flags(patience_s: float | None = None) -> tuple[list[Flag], int]:
    """Return the concerns that await a decision, and how many documents are yet to be examined.

    Opening an amendment is a decision too. If the amendment is given up, the concern returns.
    """
    examiner, found, unexamined = Examiner(), [], 0
    deadline = time.monotonic() + (PATIENCE_S if patience_s is None else patience_s)
    settled = Q(examination__lab_state=examiner.lab_state, examination__concern_count=0)
    reports = valid_reports().filter(amendment_reason="").exclude(settled)
    for report in reports.prefetch_related("decisions").order_by("-pk").iterator(_BATCH):
        examination: Examination | None = getattr(report, "examination", None)
        if examination is None or examination.lab_state != examiner.lab_state:
            if time.monotonic() < deadline:
                examination = examiner.examined(report)
            else:
                unexamined += 1
        if examination:
            found += [flag for flag in _flags(report, examination) if flag.decision is None]
    return found, unexamined


def store_examinations() -> None:
    examiner = Examiner()
    stale = valid_reports().exclude(examination__lab_state=examiner.lab_state)
    ids = list(stale.order_by("-pk").values_list("pk", flat=True))
    fields = [field.name for field in Examination._meta.fields if not field.primary_key]
    for start in range(0, len(ids), _BATCH):
        batch = valid_reports().filter(pk__in=ids[start : start + _BATCH])
        Examination.objects.bulk_create(
            [examiner.examined(report) for report in batch],
            update_conflicts=True,
            unique_fields=["report"],
            update_fields=fields,
        )


@transaction.atomic
def let_stand(
    report: Report,
    user: User,
    reason: str,
    keys: Collection[str] | None = None,
    examiner: Examiner | None = None,
) -> list[Decision]:
    """Record that a document stays valid despite these concerns, or despite all its open ones."""
    if not user.can_sign:
        raise PermissionDenied(_("Only a supervisor can decide that a document stays valid."))
    reason = history.required_reason(reason)
    history.hold([report])
    report = Report.objects.get(pk=report.pk)
    if report.status != Report.Status.SIGNED:
        raise history.Conflict(report.why_not_valid)
    flags = (examiner or Examiner()).flags(report)
    waiting = {flag.key: flag for flag in flags if flag.decision is None}
    if not waiting:
        raise history.Conflict(_("No concern about %s is waiting for a decision.") % report)
    chosen = list(dict.fromkeys(waiting if keys is None else keys))
    if not chosen or any(key not in waiting for key in chosen):
        message = _("Choose one or more of the open concerns about %(document)s: %(keys)s.")
        listed = {"document": report, "keys": ", ".join(waiting)}
        raise ValidationError({"concerns": message % listed})
    return [
        history.create(
            Decision(report=report, key=key, concern=waiting[key].text, reason=reason), user
        )
        for key in chosen
    ]
