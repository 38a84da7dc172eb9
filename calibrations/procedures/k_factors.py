"""The nominal K-factor of a returning meter that was adjusted at its last calibration.

That calibration keeps the K-factor from before the adjustment, as its errors as found are based on
it. A copy of it, or the meter model's K-factor, could give wrong errors, so a person must enter it.
"""

from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.meters.models import MeterCalibration
from flowlab.formatting import formats
from flowlab.web.fields import QuantityField


def may_have_changed(last: MeterCalibration | None) -> bool:
    return bool(last and last.adjustment and last.spec.kind == "pulses")


def renew(
    pairs: Sequence[tuple[MeterCalibration, MeterCalibration | None]], given: Mapping[str, float]
) -> None:
    """Give new calibrations the K-factors that were entered, and refuse if one is missing.

    Each pair is a new calibration and the meter's last one. `given` is in SI, by serial number.
    """
    unused = {serial.casefold(): (serial, value) for serial, value in given.items()}
    problems = []
    for new, last in pairs:
        if new.spec.kind != "pulses":
            continue
        if entered := unused.pop(new.meter.serial.casefold(), None):
            setattr(new, new.spec.figures["nominal_k"], entered[1])
        elif last and may_have_changed(last) and new.states_errors:
            message = _(
                "%(meter)s was adjusted at its last calibration: “%(what)s”. Enter the nominal "
                "K-factor that it has now."
            )
            problems.append(message % {"meter": new.meter, "what": last.adjustment})
    for serial, _value in unused.values():
        problems.append(_("“%s” is not one of the meters here that give pulses.") % serial)
    if problems:
        raise ValidationError({"nominal_k": problems})


def form_field(last: MeterCalibration) -> QuantityField:
    """It starts empty, so that the old K-factor cannot be accepted without a look."""
    before = formats.amount(last.figures().get("nominal_k"), last.spec.quantity, last.shown_unit)
    help_text = _("It was %(before)s before this adjustment: “%(what)s”.")
    return QuantityField(
        label=_("Current nominal K-factor of %s") % last.meter.serial,
        quantity=last.spec.quantity,
        unit=last.shown_unit,
        required=False,
        help_text=help_text % {"before": before, "what": last.adjustment},
    )
