"""Making procedures, and new versions of them."""

from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.meters.services import water_meter_preset
from calibrations.procedures import changes, copying
from calibrations.procedures.models import MeterModel, Procedure
from flowlab import units
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.water_meters import WaterMeterSize

V = TypeVar("V", Procedure, MeterModel)

USUAL_REPEATS = 3


def save_version(record: V, user: User, reason: str, version: int | None = None) -> V:
    """Store an edit as the next version. One that changes nothing makes none."""
    stored = type(record).objects.get(pk=record.pk)
    names = copying.own_fields(type(record))
    same = all(changes.is_same(getattr(record, name), getattr(stored, name)) for name in names)
    if same and not stored.void_reason and version in (None, stored.version):
        history.required_reason(reason)
        return stored
    return history.correct(record, user, reason, version)


def copy_of(original: Procedure) -> Procedure:
    """Return an unsaved procedure with the same settings, to be edited into another."""
    settings = {name: getattr(original, name) for name in copying.own_fields(Procedure)}
    return Procedure(**settings | {"name": _("Copy of %s") % original.name})


def water_meter_settings(preset: JsonObject, flow_unit: str, q3_unit: str = "") -> dict[str, Any]:
    """Return the fields of a procedure for water meters, from their Q3, R and classes.

    `preset` is the input of `water-meter-limits`, and may also give the `repeats`. The
    specification states Q3 in `q3_unit`, as it is marked on the meters.
    """
    given = {key: value for key, value in preset.items() if value is not None}
    given.setdefault("temperature_class", "T30")
    repeats = given.pop("repeats", USUAL_REPEATS)
    try:
        flow_unit, q3_unit = map(units.VOLUME_FLOW.unit, (flow_unit, q3_unit or flow_unit))
    except units.NotUnderstood as error:
        raise ValidationError({"flow_unit": str(error)}) from error
    specification, limits = water_meter_preset(given, q3_unit)
    size = WaterMeterSize(q3_m3_s=given["q3_m3_s"], ratio=given["ratio"])
    flows = [_rounded(window.middle_m3_s, flow_unit) for window in size.windows()]
    return {
        "plan": [{"flow_m3_s": flow, "repeats": repeats} for flow in flows],
        "flow_unit": flow_unit,
        "specification": specification,
        "limits": limits,
        "q3_m3_s": size.q3_m3_s,
        "ratio": size.ratio,
        "same_sign_rule": not given.get("in_service"),
    }


def fill_for_water_meters(
    procedure: Procedure, preset: JsonObject, flow_unit: str, q3_unit: str = ""
) -> None:
    """Give a procedure the flows, limits and rules of a water meter. Nothing is saved."""
    settings = water_meter_settings(preset, flow_unit, q3_unit)
    old, new = (_size_in(each) for each in (procedure.specification, settings["specification"]))
    if not procedure.name:
        procedure.name = _("Water meters, %s") % new
    elif procedure.q3_m3_s and old:
        # A name that states the size must not go on stating the old one.
        procedure.name = procedure.name.replace(old, new)
    if not procedure.output:
        model = procedure.meter_model
        procedure.output = model.output if model else "volume-total"
    if not (procedure.pk or procedure.certificate_layout):
        procedure.certificate_layout = Procedure.CertificateLayout.SHORT
    for name, value in settings.items():
        setattr(procedure, name, value)


def _size_in(specification: str) -> str:
    return specification.removeprefix("OIML R 49, ")


def _rounded(flow_m3_s: float, unit: str) -> float:
    """Three digits are easy to set at the bench, and stay well inside the range to be tested."""
    shown = units.VOLUME_FLOW.from_si(flow_m3_s, unit)
    return units.VOLUME_FLOW.to_si(float(f"{shown:.3g}"), unit)
