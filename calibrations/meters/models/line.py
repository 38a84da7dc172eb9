"""The instruments with which a meter's conditions and its signal are read."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models.customers import is_void
from calibrations.meters.outputs import Output
from installations.models import Instrument

ROLES = ("thermometer", "pressure_gauge", "readout")
"""The fields, under the method's names for them."""


def instrument_field(label: Any, help_text: Any = "") -> Any:
    return models.ForeignKey(
        Instrument,
        models.PROTECT,
        verbose_name=label,
        help_text=help_text,
        null=True,
        blank=True,
        related_name="+",
    )


def kinds_for(output: Output) -> dict[str, str | None]:
    """Return the kind of instrument for each role. A display is read without one."""
    return {
        "thermometer": "line-thermometer",
        "pressure_gauge": "pressure-gauge",
        "readout": {"pulses": "counter", "current": "ammeter"}.get(output.kind),
    }


def require_fitting(record: models.Model, output: Output, installation_id: int) -> None:
    """Refuse an instrument of the wrong kind, or of another rig."""
    errors: dict[str, Any] = {}
    for role, kind in kinds_for(output).items():
        if (instrument := getattr(record, role)) is None:
            continue
        if kind is None:
            errors[role] = _(
                "A counter or ammeter is used only for pulses or a 4–20 mA signal. Leave this "
                "empty."
            )
        elif instrument.kind != kind:
            errors[role] = _("%(chosen)s is not of the kind “%(kind)s”.") % {
                "chosen": instrument,
                "kind": Instrument.Kind(kind).label,
            }
        elif instrument.installation_id != installation_id:
            errors[role] = _("%s belongs to another rig.") % instrument
        elif instrument.void_reason and not record.pk:
            errors[role] = is_void(instrument)
    if errors:
        raise ValidationError(errors)
