from typing import Any

from rest_framework import serializers

from calibrations.meters import outputs
from calibrations.meters.models import CalibrationJob, Customer
from calibrations.meters.models.jobs import MOST_REPEATS
from calibrations.meters.serializers import LIMITS_HELP, PLAN_HELP, WaterMeterSerializer, rows_field
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.procedures.receiving import MOST_MONTHS
from calibrations.procedures.serials import MOST_METERS
from flowlab.api.serializers import NumberField, RecordSerializer, ReferenceField, Strict
from installations.models import Installation

_NOMINAL_K_HELP = (
    "The K-factor that the meter has now, in pulses per m³ or per kg. It is required if the meter "
    "has a nominal K-factor and was adjusted at its last calibration."
)


def _editable(model: Any) -> list[str]:
    return [field.name for field in model._meta.fields if field.editable and not field.primary_key]


def _optional(model: Any, help_text: str) -> ReferenceField:
    return ReferenceField(
        queryset=model.objects.all(), required=False, allow_null=True, help_text=help_text
    )


def _text(most: int, help_text: str = "") -> serializers.CharField:
    return serializers.CharField(
        max_length=most, required=False, allow_blank=True, help_text=help_text or None
    )


class WaterMeterTestSerializer(WaterMeterSerializer):
    """Without a `temperature_class`, a procedure is for T30."""

    repeats = serializers.IntegerField(min_value=1, max_value=MOST_REPEATS, required=False)


class ProcedureSerializer(RecordSerializer):
    name = serializers.CharField(max_length=150, required=False)
    output = serializers.ChoiceField(outputs.choices(), required=False)
    plan = rows_field(PLAN_HELP, required=False)
    limits = rows_field(LIMITS_HELP, required=False)
    oiml_r49 = WaterMeterTestSerializer(
        write_only=True,
        required=False,
        help_text="Sets the flows, limits and rules for water meters. A new procedure also gets a "
        "`name` and an `output`, unless you send them.",
    )

    class Meta:
        model = Procedure
        fields = [*_editable(Procedure), "oiml_r49"]


class MeterModelSerializer(RecordSerializer):
    class Meta:
        model = MeterModel
        fields = _editable(MeterModel)


class SerialField(serializers.CharField):
    """A JSON number is refused, since it has already lost any leading zeros."""

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise serializers.ValidationError("Send a serial number as text, in quotes.")
        return super().to_internal_value(data)


class DeliverySerializer(Strict):
    customer = ReferenceField(queryset=Customer.objects.all())
    serials = serializers.ListField(
        child=SerialField(), min_length=1, max_length=MOST_METERS, help_text="In bench order."
    )
    condition = serializers.CharField(max_length=300, help_text="On receipt, of all the meters.")
    procedure = _optional(Procedure, "Its latest version is used.")
    job = _optional(CalibrationJob, "In place of `procedure`: a job that the meters join.")
    meter_model = _optional(MeterModel, "If it is not the procedure's usual one.")
    maker = _text(100, "With `model`, in place of `meter_model`.")
    model = _text(100)
    installation = _optional(Installation, "If it is not the procedure's usual one.")
    order = _text(100)
    received_on = serializers.DateField(required=False, help_text="Today, unless it is given.")
    interval_months = serializers.IntegerField(
        min_value=1,
        max_value=MOST_MONTHS,
        required=False,
        help_text="If the customer asks for one.",
    )
    nominal_k = serializers.DictField(
        child=NumberField(), required=False, help_text=f"By serial number. {_NOMINAL_K_HELP}"
    )


class RepeatSerializer(Strict):
    condition = _text(300, "On receipt. Without it, the certificate says “Not recorded”.")
    order = _text(100)
    received_on = serializers.DateField(required=False, help_text="Today, unless it is given.")
    latest_version = serializers.BooleanField(
        required=False, help_text="Use the procedure as it is today, if it has been edited since."
    )
    nominal_k = NumberField(required=False, help_text=_NOMINAL_K_HELP)
