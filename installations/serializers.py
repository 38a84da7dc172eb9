"""What the routes of rigs, instruments and checks take and give."""

from typing import Any

from rest_framework import serializers

from flowlab.api.serializers import (
    Base64FileField,
    ChangeSerializer,
    NumberField,
    RecordSerializer,
    Strict,
)
from flowlab.api.typed import ResultField, any_of
from flowlab.calc.registry import find
from flowlab.table_entry.serializers import TableFields
from installations import kinds
from installations.facts import Origin
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.models.checks import OutlierRow


def _editable(model: Any) -> list[str]:
    return [f.name for f in model._meta.fields if f.editable and not f.primary_key]


class RetirementSerializer(ChangeSerializer):
    retired_on = serializers.DateField(
        allow_null=True,
        input_formats=["%Y-%m-%d"],
        help_text="The first day on which it is not used. Null returns it to service.",
    )


class TankSerializer(RecordSerializer):
    fixed = ("installation",)

    class Meta:
        model = Tank
        fields = _editable(Tank)
        read_only_fields = ["retired_on"]


class OwnTankSerializer(Strict, serializers.ModelSerializer):
    serializer_field_mapping = RecordSerializer.serializer_field_mapping

    class Meta:
        model = Tank
        fields = [
            "id",
            *(name for name in _editable(Tank) if name != "installation"),
            "void_reason",
        ]
        read_only_fields = ["retired_on"]


class DensityRowSerializer(Strict):
    temperature_c = NumberField()
    density_kg_m3 = NumberField()


class InstallationSerializer(RecordSerializer):
    liquid_density_table = DensityRowSerializer(many=True, required=False)
    liquid_density_polynomial = serializers.ListField(
        child=NumberField(),
        required=False,
        help_text="Of 1, dt, dt² and so on, in kg/m³, where dt is t − liquid_reference_c.",
    )
    tanks = OwnTankSerializer(many=True, allow_empty=False)
    display_units = serializers.DictField(child=serializers.CharField(), required=False)
    required_checks = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="The kinds of optional check that enter the budget and bear on conformity.",
    )

    fixed = ("tanks",)

    class Meta:
        model = Installation
        fields = [*_editable(Installation), "tanks"]
        read_only_fields = ["retired_on"]


class MapQuery(serializers.Serializer):
    quantity = serializers.ChoiceField(["volume", "mass"], required=False)
    tare_kg = serializers.FloatField(required=False)
    temperature_c = serializers.FloatField(required=False)


class PlanQuery(MapQuery):
    flow_m3_s = serializers.FloatField()
    target_expanded_rel = serializers.FloatField()


class InstrumentSerializer(RecordSerializer):
    fixed = ("installation", "tank", "kind")

    class Meta:
        model = Instrument
        fields = _editable(Instrument)


class PointSerializer(Strict):
    """One row of a certificate, in SI. A master's reading is a flow, and its errors fractions."""

    reading = NumberField()
    error = NumberField(help_text="The reading minus the true value.")
    expanded = NumberField()
    k = NumberField()
    found_error = NumberField(required=False, help_text="A master's error before an adjustment.")


class PointsTableSerializer(TableFields, Strict):
    """A certificate's table. Its second column is `error`, `correction` or `reference`."""


class InstrumentCertificateSerializer(RecordSerializer):
    points = PointSerializer(many=True, required=False)
    points_table = PointsTableSerializer(
        write_only=True, required=False, help_text="The points as text or a file, in any units."
    )
    origin = ResultField(Origin, allow_null=True, help_text="If the lab calibrated it itself.")
    copy = Base64FileField(write_only=True, required=False)

    not_assigned = ("points",)
    fixed = ("instrument",)

    class Meta:
        model = Certificate
        fields = [*_editable(Certificate), "file", "copy", "points_table", "original", "origin"]


class CheckSerializer(TableFields, RecordSerializer):
    standards = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        help_text="The ids of the weights used; by default all of the rig's.",
    )
    options = serializers.DictField(required=False)
    attach = serializers.ListField(child=Base64FileField(), write_only=True, required=False)
    detach = serializers.ListField(
        child=serializers.IntegerField(),
        write_only=True,
        required=False,
        help_text="The ids of attachments to remove.",
    )
    outliers = ResultField(list[OutlierRow])
    result = ResultField(any_of(find(kind.method).result_type for kind in kinds.by_slug().values()))

    not_assigned = ("standards",)
    fixed = ("installation", "tank", "kind")

    class Meta:
        model = Check
        fields = [
            *_editable(Check),
            *TableFields.NAMES,
            "attach",
            "detach",
            "attachments",
            "outliers",
            "instrument",
            "layout",
            "original",
            "input",
            "result",
            "software",
            "methods",
        ]


class DecisionSerializer(ChangeSerializer):
    row = serializers.IntegerField(help_text="The reading's place in `rows`, counted from 1.")
    exclude = serializers.BooleanField(help_text="False keeps it.")
