from typing import Any

from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from flowlab.access import READ
from flowlab.api.serializers import Base64FileField, ChangeSerializer, RecordSerializer, Strict
from flowlab.api.viewsets import RecordViewSet
from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.table_entry.serializers import TableFields, table_of
from flowlab.tables import Column
from installations import filters, kinds, services
from installations.drift import earlier, history_input
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.timeline import Timeline

_RESULT = {200: {"type": "object"}}


def _calculated(method: str, given: JsonObject) -> Response:
    try:
        return Response(calculate(method, given))
    except Refusal as refusal:
        field = refusal.field or "non_field_errors"
        raise serializers.ValidationError({field: [str(refusal)]}) from refusal


def _editable(model: Any) -> list[str]:
    return [f.name for f in model._meta.fields if f.editable and not f.primary_key]


class TankSerializer(RecordSerializer):
    fixed = ("installation",)

    class Meta:
        model = Tank
        fields = _editable(Tank)


class OwnTankSerializer(Strict, serializers.ModelSerializer):
    serializer_field_mapping = RecordSerializer.serializer_field_mapping

    class Meta:
        model = Tank
        fields = [
            "id",
            *(name for name in _editable(Tank) if name != "installation"),
            "void_reason",
        ]


class InstallationSerializer(RecordSerializer):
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


class Installations(RecordViewSet):
    """Rigs. A new one comes with its tanks, which are then corrected under `/tanks/`."""

    queryset = Installation.objects.prefetch_related("tanks")
    serializer_class = InstallationSerializer
    filterset_class = filters.InstallationFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.register_installation(record, [Tank(**tank) for tank in extra["tanks"]], self.user)


class MapQuery(serializers.Serializer):
    quantity = serializers.ChoiceField(["volume", "mass"], required=False)
    tare_kg = serializers.FloatField(required=False)
    temperature_c = serializers.FloatField(required=False)


class PlanQuery(MapQuery):
    flow_m3_s = serializers.FloatField()
    target_expanded_rel = serializers.FloatField()


class Tanks(RecordViewSet):
    """Weighing tanks."""

    queryset = Tank.objects.all()
    serializer_class = TankSerializer
    filterset_class = filters.TankFilter

    @extend_schema(responses=_RESULT)
    @action(detail=True)
    def verification(self, request: Any, pk: str) -> Response:
        """Every criterion and the uncertainty at worst, today, as the method `verification`."""
        return _calculated("verification", self._rig())

    @extend_schema(parameters=[MapQuery], responses=_RESULT)
    @action(detail=True)
    def capability(self, request: Any, pk: str) -> Response:
        """Uncertainty over flow and collected mass, as the method `capability-map`."""
        return _calculated("capability-map", {"rig": self._rig()} | self._asked(MapQuery))

    @extend_schema(parameters=[PlanQuery], responses=_RESULT)
    @action(detail=True)
    def plan(self, request: Any, pk: str) -> Response:
        """How much to collect, and for how long, as the method `run-plan`."""
        return _calculated("run-plan", {"rig": self._rig()} | self._asked(PlanQuery))

    def _rig(self) -> JsonObject:
        return Timeline.of(self.get_object().pk).at(timezone.now()).rig

    def _asked(self, query: Any) -> JsonObject:
        serializer, given = query(), self.request.query_params.dict()
        if unknown := set(given) - set(serializer.fields) - {"format"}:
            raise serializers.ValidationError(dict.fromkeys(unknown, "There is no such parameter."))
        return dict(serializer.run_validation(given))


class InstrumentSerializer(RecordSerializer):
    fixed = ("installation", "tank", "kind")

    class Meta:
        model = Instrument
        fields = _editable(Instrument)


class Instruments(RecordViewSet):
    """Scales, timers, thermometers and standard weights. Each kind has its own figures."""

    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = filters.InstrumentFilter


class InstrumentCertificateSerializer(RecordSerializer):
    copy = Base64FileField(write_only=True, required=False)

    fixed = ("instrument",)

    class Meta:
        model = Certificate
        fields = [*_editable(Certificate), "file", "copy"]


class Certificates(RecordViewSet):
    """The calibration certificates of the lab's own instruments."""

    queryset = Certificate.objects.all()
    serializer_class = InstrumentCertificateSerializer
    filterset_class = filters.CertificateFilter

    def prepare(self, record: Any, extra: dict[str, Any]) -> None:
        if "copy" in extra:
            record.file = extra["copy"].keep()


class CheckSerializer(TableFields, RecordSerializer):
    standards = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        help_text="The ids of the weights used; by default all of the installation's.",
    )
    options = serializers.DictField(required=False)
    attach = serializers.ListField(child=Base64FileField(), write_only=True, required=False)
    detach = serializers.ListField(
        child=serializers.IntegerField(),
        write_only=True,
        required=False,
        help_text="The ids of attachments to take off.",
    )
    outliers = serializers.ListField(child=serializers.DictField(), read_only=True)

    not_assigned = ("standards",)
    fixed = ("installation", "tank", "kind")

    class Meta:
        model = Check
        fields = [
            *_editable(Check), *TableFields.NAMES, "attach", "detach", "attachments", "outliers",
            "instrument", "layout", "original", "input", "result", "software", "methods",
        ]  # fmt: skip


class DecisionSerializer(ChangeSerializer):
    row = serializers.IntegerField(help_text="The reading's place in `rows`, counted from 1.")
    exclude = serializers.BooleanField(help_text="False keeps it.")


class Checks(RecordViewSet):
    """Checks of every kind. `/check-kinds/` gives each kind's columns and options."""

    queryset = Check.objects.all()
    serializer_class = CheckSerializer
    filterset_class = filters.CheckFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        if "standards" in extra:
            record.standards = extra["standards"]
        elif record.spec.uses_weights and not record.pk:
            record.standards = services.usual_weights(record.installation)
        table, original = table_of(extra, record.spec.layouts, record.table if record.pk else None)
        change = {
            key: extra[key] for key in ("reason", "version", "attach", "detach") if key in extra
        }
        services.save_check(record, self.user, table, original, **change)

    save_correction = save_new

    @extend_schema(request=DecisionSerializer)
    @action(detail=True, methods=["post"])
    def decide(self, request: Any, pk: str) -> Response:
        """Exclude an outlier or keep it, with a reason."""
        given = DecisionSerializer(data=request.data).checked()
        return self.answer(services.decide(self.get_object(), self.user, **given))

    @extend_schema(responses=_RESULT)
    @action(detail=True)
    def drift(self, request: Any, pk: str) -> Response:
        """This check against earlier ones, as the method `check-drift`."""
        check = self.get_object()
        return _calculated("check-drift", history_input(earlier(check), check))


def _describe(column: Column) -> dict[str, Any]:
    return {
        "key": column.key,
        "label": column.label,
        "type": column.type,
        "required": column.required and column.default is None,
        "choices": [value for value, _ in column.choices],
    }


class CheckKinds(APIView):
    access = READ

    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Any) -> Response:
        """Each kind of check, with the keys of its `rows` in each layout, and of its `options`."""
        return Response(
            [
                {
                    "kind": kind.slug,
                    "method": kind.method,
                    "title": kind.title,
                    "clause": kind.clause,
                    "layouts": {
                        each.name: [*map(_describe, each.columns)] for each in kind.layouts
                    },
                    "options": [*map(_describe, kind.options)],
                }
                for kind in kinds.by_slug().values()
            ]
        )


router = SimpleRouter()
router.register("installations", Installations, "installation")
router.register("tanks", Tanks, "tank")
router.register("instruments", Instruments, "instrument")
router.register("instrument-certificates", Certificates, "instrument-certificate")
router.register("checks", Checks, "check")
urlpatterns = [path("check-kinds/", CheckKinds.as_view(), name="check-kinds"), *router.urls]
