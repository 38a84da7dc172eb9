from typing import Any, get_args

from rest_framework import serializers

from calibrations.meters import models, outputs
from calibrations.meters.models.capabilities import BY_MASS, BY_VOLUME
from calibrations.meters.models.line import ROLES
from calibrations.runs.models import Run
from flowlab.api.serializers import NumberField, RecordSerializer, ReferenceField, Strict
from flowlab.metrology.meters.conformity import TemperatureClass
from flowlab.table_entry.serializers import TableFields
from installations.models import Instrument

_VALUES = "In SI, by the meter's output: " + "; ".join(
    dict.fromkeys(" and ".join(c.key for c in o.columns.values()) for o in outputs.OUTPUTS.values())
)
PLAN_HELP = "Rows of `flow_m3_s`, `repeats` and optionally `direction`, in the order of work."
LIMITS_HELP = (
    "Rows of `from_m3_s` and `to_m3_s`, with any of `tolerance_rel`, `constant_m3_s`, and "
    "`of_span_rel` with `span_m3_s`. For mass flows, all these keys end in `_kg_s`. Optional: "
    "`hot_tolerance_rel`, `parts` (`sum` or `larger`) and `side` (`both`, `upper` or `lower`)."
)
_OF_ONE_METER = ("from_s", "to_s", "meter_temperature_c", "meter_gauge_pressure_pa", *ROLES)


def rows_field(help_text: str, **more: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), help_text=help_text, **more)


class CustomerSerializer(RecordSerializer):
    class Meta:
        model = models.Customer
        fields = [
            "name",
            "address",
            "contact",
            "email",
            "phone",
            "language",
            "second_language",
            "wants_reminders",
        ]


class MeterSerializer(RecordSerializer):
    class Meta:
        model = models.Meter
        fields = ["customer", "maker", "model", "serial", "description", "tag"]


class CapabilitySerializer(RecordSerializer):
    fixed = ("installation",)

    class Meta:
        model = models.Capability
        fields = [
            "installation",
            "measures",
            *BY_VOLUME,
            *BY_MASS,
            "expanded_rel",
            "of_span_rel",
            "parts",
            "tank",
            "on_site",
        ]


class CalibrationJobSerializer(RecordSerializer):
    plan = rows_field(PLAN_HELP)
    fixed = ("installation",)

    class Meta:
        model = models.CalibrationJob
        fields = [
            "installation",
            "order",
            "procedure",
            "stored_procedure",
            "procedure_version",
            "certificate_layout",
            "start_stop",
            "ambient_temperature_c",
            "ambient_humidity_rel",
            "compressibility_per_pa",
            "temperature_spread_k",
            "viscosity_m2_s",
            "conditions",
            "site",
            "site_findings",
            "installation_effect_rel",
            "plan",
            "flow_unit",
        ]


class WaterMeterSerializer(Strict):
    accuracy_class = serializers.ChoiceField([1, 2])
    q3_m3_s = NumberField()
    ratio = NumberField(help_text="Q3/Q1.")
    temperature_class = serializers.ChoiceField(
        get_args(TemperatureClass),
        required=False,
        help_text="It selects the limit above Q2. Without it, the water's temperature does.",
    )
    in_service = serializers.BooleanField(required=False, help_text="The limits are then doubled.")


class MeterCalibrationSerializer(RecordSerializer):
    limits = rows_field(LIMITS_HELP, required=False)
    oiml_r49 = WaterMeterSerializer(
        write_only=True, required=False, help_text="Sets `limits` and `specification`."
    )
    fixed = ("job", "meter")

    class Meta:
        model = models.MeterCalibration
        fields = [
            "job",
            "meter",
            "customer",
            "received_on",
            "condition",
            "output",
            "unit",
            "channel",
            *outputs.FIGURES,
            *ROLES,
            "readout_expanded_rel",
            "pooled_std_rel",
            "pooled_dof",
            "pool_repeats",
            "degree",
            "adjustment",
            "interval_months",
            "specification",
            "limits",
            "zero_limit_m3_s",
            "zero_limit_kg_s",
            "rule",
            "judged_with",
            "q3_m3_s",
            "ratio",
            "same_sign_rule",
            "meter_model",
            "meter_model_version",
            "oiml_r49",
        ]


class AdjustmentSerializer(Strict):
    adjustment = serializers.CharField(max_length=1000, help_text="What was done to the meter.")
    version = serializers.IntegerField(required=False, help_text="The version that you read.")


class MeterSettingsSerializer(Strict):
    """What was set in a meter while it was measured."""

    meter_factor = serializers.FloatField(
        required=False, min_value=1e-30, max_value=1e30, help_text="Without it, 1 is taken."
    )
    k_factor = serializers.FloatField(
        required=False,
        min_value=1e-30,
        max_value=1e30,
        help_text="In any unit, which the answer keeps. Not for a pulse output.",
    )


class ComparisonSerializer(RecordSerializer):
    rows = rows_field("Of `flow_m3_s`, `expanded_rel`, and `error_rel`, `k_per_m3` or `k_per_kg`.")
    fixed = ("calibration",)

    class Meta:
        model = models.Comparison
        fields = ["calibration", "laboratory", "reference", "stage", "rows"]


class MeterLogSerializer(TableFields, Strict):
    """Its columns are `time_s`, and `calibration_ID` for each meter."""


class MeterReadingSerializer(RecordSerializer):
    values = serializers.DictField(required=False, help_text=_VALUES)
    log = MeterLogSerializer(write_only=True, required=False, help_text="In place of `values`.")
    samples = serializers.JSONField(source="log", read_only=True, allow_null=True)
    fixed = ("bench_run", "calibration")

    class Meta:
        model = models.MeterReading
        fields = [
            "bench_run",
            "calibration",
            "values",
            "entered",
            "log",
            "samples",
            "log_start_s",
            *_OF_ONE_METER,
            "original",
            "exclusion",
        ]


class ZeroTestSerializer(RecordSerializer):
    values = serializers.DictField(help_text=_VALUES)
    fixed = ("calibration",)

    class Meta:
        model = models.ZeroTest
        fields = ["calibration", "stage", "measured_at", "duration_s", "values", "entered"]


def _optional_number(help_text: str) -> NumberField:
    return NumberField(required=False, allow_null=True, help_text=help_text)


def _other_instrument() -> ReferenceField:
    return ReferenceField(
        queryset=Instrument.objects.all(),
        required=False,
        allow_null=True,
        help_text="Only if it is not the one that the calibration names.",
    )


class BenchReadingSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    calibration = ReferenceField(queryset=models.MeterCalibration.objects.all())
    values = serializers.DictField(required=False, help_text=f"{_VALUES}. Without: from `log`.")
    from_s = _optional_number("On a mass-time record's clock: when the total was first read.")
    to_s = _optional_number("On the same clock: when the total was last read.")
    meter_temperature_c = _optional_number("If it differs from meter to meter.")
    meter_gauge_pressure_pa = _optional_number("If it differs from meter to meter.")
    thermometer = _other_instrument()
    pressure_gauge = _other_instrument()
    readout = _other_instrument()
    exclusion = serializers.CharField(read_only=True)


class BenchRunSerializer(RecordSerializer):
    run = ReferenceField(queryset=Run.objects.all(), required=False, help_text="A run on record.")
    weighing = serializers.DictField(
        write_only=True, required=False, help_text="Or a new one, as for `runs/`."
    )
    readings = BenchReadingSerializer(many=True)
    log = MeterLogSerializer(write_only=True, required=False)
    log_start_s = NumberField(write_only=True, required=False)
    fixed = ("job", "run")

    class Meta:
        model = models.BenchRun
        fields = [
            "job",
            "run",
            "weighing",
            "planned_m3_s",
            "direction",
            "stage",
            "pipe_warming_k",
            "meter_temperature_c",
            "meter_gauge_pressure_pa",
            "readings",
            "log",
            "log_start_s",
        ]
