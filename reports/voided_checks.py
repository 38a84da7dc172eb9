"""The checks that a verification report mentions although they no longer count."""

from django.apps import apps
from typing_extensions import TypedDict

from flowlab.metrology.core.criteria import FAIL
from installations.models import Check, Installation


class VoidedCheck(TypedDict):
    id: int
    title: str
    performed_at: str
    failed: bool
    """Whether it missed a requirement, as it stood or before a correction."""
    voided_at: str
    voided_by: str
    reason: str


def since_last_report(installation: Installation) -> list[VoidedCheck]:
    """A withdrawn report no longer tells anyone, and one that is being amended soon will not."""
    # The model of documents imports their kinds, and so this module.
    reports = apps.get_model("reports", "Report").objects.filter(
        kind="verification", subject_id=installation.pk, status="signed", amendment_reason=""
    )
    voided = installation.checks.exclude(void_reason="").defer("rows", "entered", "input", "result")
    if last := reports.order_by("created_at").last():
        voided = voided.filter(modified_at__gt=last.created_at)
    return [_described(check) for check in voided.order_by("performed_at", "pk")]


def _described(check: Check) -> VoidedCheck:
    voider = check.history.latest("history_id").history_user
    results = check.history.values_list("result", flat=True)
    return VoidedCheck(
        id=check.pk,
        title=str(check.spec.title),
        performed_at=check.performed_at.isoformat(),
        failed=any(row["verdict"] == FAIL for result in results for row in result["findings"]),
        voided_at=check.modified_at.isoformat(timespec="seconds"),
        voided_by=voider.name if voider else "",
        reason=check.void_reason,
    )
