"""Drafting the certificates of all the meters in a job."""

from dataclasses import dataclass
from typing import Literal

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.meters.models import CalibrationJob, MeterCalibration
from flowlab.accounts.models import User
from flowlab.history import text
from flowlab.metrology.core.spec import JsonObject
from flowlab.refusals import Mendable, joined
from flowlab.tables.layout import cleaned_options
from reports import documents, links, services
from reports.models import Report

KIND = "certificate"


@dataclass(frozen=True)
class Drafted:
    """What became of one meter."""

    calibration: MeterCalibration
    outcome: Literal["drafted", "unchanged", "signed", "refused"]
    report: Report | None = None
    error: str = ""


def certificates_of(job: CalibrationJob) -> QuerySet[Report]:
    """Return the drafts and the signed certificates of the meters that are in a job."""
    calibrations = job.calibrations.filter(void_reason="")
    return Report.objects.filter(kind=KIND, subject_id__in=calibrations.values("pk"))


def draft_all(
    job: CalibrationJob, user: User, options: JsonObject | None = None, remarks: str | None = None
) -> list[Drafted]:
    """Give each meter a draft, unless it has an up-to-date one or a valid certificate.

    Options and remarks that are not given stay those of the meter's last draft. A meter that
    cannot be drafted does not hold up the others, and calling this twice drafts nothing twice.
    """
    if job.void_reason:
        raise ValidationError({"job": Mendable(_("%s is void.") % job, links.to_record(job))})
    # A fault in what is given for all is reported once, before anything is saved.
    cleaned_options(documents.by_slug()[KIND].options, options or {})
    remarks = remarks and text.statement(remarks, "remarks")
    outcomes = []
    for calibration in job.calibrations.filter(void_reason="").select_related("meter"):
        try:
            outcomes.append(_draft(calibration, user, options or {}, remarks))
        except ValidationError as error:
            outcomes.append(Drafted(calibration, "refused", error=joined(error.messages)))
    return outcomes


def _draft(
    calibration: MeterCalibration, user: User, options: JsonObject, remarks: str | None
) -> Drafted:
    new = Report(kind=KIND, subject_id=calibration.pk, options=options, remarks=remarks or "")
    amended = services.amended_by(new)
    if not amended and (valid := new.valid_siblings().first()):
        return Drafted(calibration, "signed", valid)
    last = Report.objects.filter(kind=KIND, subject_id=calibration.pk).order_by("pk").last()
    alone = links.to_page(_("Draft it on its own"), "report-new", KIND, calibration.pk)
    if last and last.status == Report.Status.WITHDRAWN:
        message = _("%(number)s was withdrawn: “%(reason)s”. Draft its replacement on its own.")
        names = {"number": last, "reason": last.withdrawal_reason}
        raise ValidationError(Mendable(message % names, alone))
    if last and not last.number:
        new.options = last.options | options
        new.remarks = last.remarks if remarks is None else remarks
        asks_the_same = (new.options, new.remarks) == (last.options, last.remarks)
        if asks_the_same and services.current_contents(last):
            if last.status == Report.Status.DRAFT:
                return Drafted(calibration, "unchanged", last)
            if last.status == Report.Status.RETURNED:
                message = _("Its draft was sent back, and nothing has changed since: %s")
                raise ValidationError(
                    Mendable(message % last.comment, links.to_record(calibration))
                )
    if amended:
        message = _("An amendment of %s must say what has changed. Draft it on its own.")
        raise ValidationError(Mendable(message % amended, alone))
    return Drafted(calibration, "drafted", services.draft(new, user))
