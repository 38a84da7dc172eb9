"""Where the cause of a refused run is mended. The refusal's field says so, and never its words."""

from django.urls import reverse
from django.utils.translation import gettext as _

from calibrations.runs.models import Run
from flowlab.refusals import Link
from installations.models import Instrument
from installations.timeline import State

_READ_FROM_THE_SCALE = ("tare_kg", "gross_kg", "record")
_INSTRUMENT_KINDS = {
    "masters": Instrument.MASTERS,
    "tank_reading_m3": ("volumetric-tank",),
    "temperature_c": ("thermometer",),
}


def links(run: Run, field: str | None, state: State) -> list[Link]:
    """Return the pages that may mend a refusal. A reading that is simply wrong has none."""
    rig = state.tank.installation
    calibration = next((c for c in state.checks if c.spec.job == "weighing-device"), None)
    if state.tank.weighs and calibration is None:
        return [_new_scale_calibration(state)]
    if field is None:
        return [
            Link(_("Edit the tank"), reverse("tank-edit", args=[state.tank.pk])),
            Link(_("Open rig %s") % rig, rig.get_absolute_url()),
        ]
    if calibration and field in _READ_FROM_THE_SCALE and not _is_swapped(run):
        present = Link(_("Open the scale's calibration"), calibration.get_absolute_url())
        return [present, _new_scale_calibration(state)]
    found = [
        instrument_link(instrument)
        for instrument, _certificate in state.instruments
        if instrument.kind in _INSTRUMENT_KINDS.get(field, ())
    ]
    if field == "temperature_c":
        found.append(Link(_("Edit the rig's liquid"), reverse("installation-edit", args=[rig.pk])))
    elif field in _INSTRUMENT_KINDS and not found:
        found.append(Link(_("Open rig %s") % rig, rig.get_absolute_url()))
    return found


def instrument_link(instrument: Instrument) -> Link:
    return Link(_("Open the certificates of %s") % instrument, instrument.get_absolute_url())


def _new_scale_calibration(state: State) -> Link:
    """The rig's page offers each way to calibrate a scale, and to add the scale itself."""
    return Link(_("Add a calibration of the scale"), state.tank.installation.get_absolute_url())


def _is_swapped(run: Run) -> bool:
    return run.record is None and (run.gross_kg or 0.0) <= (run.tare_kg or 0.0)
