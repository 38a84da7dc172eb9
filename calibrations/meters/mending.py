"""Where the cause is mended when a meter's reading has no result."""

from django.urls import reverse
from django.utils.translation import gettext as _

from calibrations.meters.models import MeterCalibration, MeterReading
from calibrations.meters.models.line import ROLES
from calibrations.runs.mending import instrument_link
from flowlab.refusals import Link


def setting_links(reading: MeterReading, field: str | None) -> list[Link]:
    """Return the page of the setting that a refusal's field names. A wrong reading has none."""
    calibration = reading.calibration
    job = calibration.job
    if field in ROLES:
        return [instrument_link(getattr(reading, field) or getattr(calibration, field))]
    if field == "meter":
        return [calibration_link(calibration)]
    if field in ("start_stop", "compressibility_per_pa"):
        return [job.edit_link()]
    if field == "pressure_range":
        return [Link(_("Edit the rig"), reverse("installation-edit", args=[job.installation_id]))]
    if field == "known_effects":
        address = reverse("check-new", args=[job.installation_id, "known-effects"])
        return [Link(_("Add the rig's known effects"), address)]
    return []


def reading_link(reading: MeterReading) -> Link:
    label = _("Edit or exclude the reading of %s") % reading.bench_run
    return Link(label, reading.get_absolute_url())


def calibration_link(calibration: MeterCalibration) -> Link:
    label = _("Edit the calibration of %s") % calibration.meter.serial
    return Link(label, reverse("calibration-edit", args=[calibration.pk]))
