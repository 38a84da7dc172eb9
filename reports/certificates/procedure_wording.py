"""What a certificate says of the procedure by which the meter was calibrated."""

from django.utils.translation import gettext as _

from calibrations.procedures.changes import SENTENCES
from calibrations.procedures.repeating import NOT_RECORDED
from reports.certificates.facts import CertificateSnapshot, VersionFacts
from reports.documents.base import Question


def named(snapshot: CertificateSnapshot) -> str:
    """Return the stored procedure with its version, or else what was typed on the job."""
    facts = snapshot["facts"]
    if (procedure := facts.get("procedure")) is None:
        return facts["job"]["procedure"]
    text = _with_version(procedure)
    if procedure["changes"]:
        text = _("%s, with deviations") % text
    if model := facts.get("meter_model"):
        names = {"procedure": text, "model": _with_version(model)}
        text = _("%(procedure)s; meter model %(model)s") % names
    return text


def _with_version(stored: VersionFacts) -> str:
    return _("%(name)s, version %(version)d") % stored


def condition(snapshot: CertificateSnapshot) -> str:
    """Return the condition on receipt as it was typed, or say in the language that it was not."""
    stored = snapshot["facts"]["calibration"]["condition"]
    return _(NOT_RECORDED) if stored == NOT_RECORDED else stored


def questions(snapshot: CertificateSnapshot) -> list[Question]:
    """A certificate may not name a procedure without saying where the work left it."""
    procedure = snapshot["facts"].get("procedure")
    if not (procedure and procedure["changes"]):
        return []
    lines = [str(SENTENCES[key]) for key in procedure["changes"]]
    return [Question("procedure-changed", _("Deviations from the procedure"), lines)]
