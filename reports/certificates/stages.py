"""Whether the runs as found and as left fit the adjustment that a certificate states."""

from datetime import datetime

from django.utils.translation import gettext as _

from calibrations.meters.finding_text import record_name
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import runs, shown
from reports.documents.base import Question


def questions(snapshot: CertificateSnapshot) -> list[Question]:
    """Return what the signer must answer about the stages."""
    found, left = _run_times(snapshot, "as-found"), _run_times(snapshot, "as-left")
    asked = []
    if early := _before_second_adjustment(left, snapshot["facts"].get("adjusted_again_at")):
        line = _(
            "These runs are marked “as left”, but the description of the adjustment was changed "
            "after they were measured: %s."
        )
        asked.append(
            Question("adjusted-again", _("A second adjustment"), [line % ", ".join(early)])
        )
    if (late := _after_first_run_as_left(found, left)) and not shown(snapshot).is_version_1:
        line = _("These runs are marked “as found”, but were measured after a run as left: %s.")
        asked.append(
            Question("stage-order", _("The order of the stages"), [line % ", ".join(late)])
        )
    if lacks_runs_as_left(snapshot):
        line = _(
            "The results were measured before the adjustment or repair. There is no valid run as "
            "left."
        )
        asked.append(Question("not-measured-as-left", _("Not measured as left"), [line]))
    return asked


def lacks_runs_as_left(snapshot: CertificateSnapshot) -> bool:
    """Return whether the meter was adjusted or repaired, and not measured afterwards."""
    view, adjusted = shown(snapshot), bool(snapshot["facts"]["calibration"]["adjustment"])
    return adjusted and not view.is_version_1 and view.result["stages"][-1]["stage"] == "as-found"


def _run_times(snapshot: CertificateSnapshot, stage: str) -> dict[str, datetime]:
    """Return when each run of a stage that counts was measured, under the run's name."""
    return {
        record_name(run["name"]): datetime.fromisoformat(run["measured_at"])
        for run in runs(snapshot, counted=True)
        if run["stage"] == stage
    }


def _before_second_adjustment(left: dict[str, datetime], adjusted_at: str | None) -> list[str]:
    """Return the earlier runs as left, if the meter was perhaps adjusted again after them."""
    if not adjusted_at:
        return []
    early = [name for name, time in left.items() if time < datetime.fromisoformat(adjusted_at)]
    return early if len(early) < len(left) else []


def _after_first_run_as_left(found: dict[str, datetime], left: dict[str, datetime]) -> list[str]:
    """The bench refuses such a run as found, but a program or a correction can make one."""
    return [name for name, time in found.items() if left and time > min(left.values())]
