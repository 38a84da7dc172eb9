from typing import Any

from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView
from typing_extensions import TypedDict

from flowlab.access import READ
from flowlab.api.typed import typed
from flowlab.api.viewsets import Records, RecordViewSet
from flowlab.calc import calculate
from flowlab.files.models import StoredFile
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.rigs.capability import MapResult, PlanResult
from flowlab.metrology.rigs.drift import DriftResult
from flowlab.metrology.rigs.verification import VerificationResult
from flowlab.table_entry.serializers import TableFields, table_of
from flowlab.tables import Column, Table
from flowlab.tables.layout import table_from_rows
from installations import filters, kinds, retirement, services
from installations.drift import earlier, history_input
from installations.kinds.base import NO_READINGS
from installations.kinds.flow_range import WIDE
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.serializers import (
    CheckSerializer,
    DecisionSerializer,
    InstallationSerializer,
    InstrumentCertificateSerializer,
    InstrumentSerializer,
    MapQuery,
    PlanQuery,
    RetirementSerializer,
    TankSerializer,
)
from installations.timeline import Timeline


def _calculated(method: str, given: JsonObject) -> Response:
    try:
        return Response(calculate(method, given))
    except Refusal as refusal:
        field = refusal.field or "non_field_errors"
        raise serializers.ValidationError({field: [str(refusal)]}) from refusal


class Retirable(Records):
    @extend_schema(request=RetirementSerializer)
    @action(detail=True, methods=["post"])
    def retire(self, request: Any, pk: str) -> Response:
        """Take it out of service. Its earlier measurements and documents stay valid."""
        given = RetirementSerializer(data=request.data).checked()
        return self.answer(retirement.retire(self.get_object(), self.user, **given))


class InstallationViewSet(Retirable, RecordViewSet):
    """Rigs. A new one comes with its tanks, which are then corrected under `/tanks/`."""

    queryset = Installation.objects.prefetch_related("tanks")
    serializer_class = InstallationSerializer
    filterset_class = filters.InstallationFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.register_installation(record, [Tank(**tank) for tank in extra["tanks"]], self.user)


class TankViewSet(Retirable, RecordViewSet):
    """References: weighing tanks, volumetric tanks, and groups of master meters in parallel."""

    queryset = Tank.objects.all()
    serializer_class = TankSerializer
    filterset_class = filters.TankFilter

    @extend_schema(responses={200: typed(VerificationResult)})
    @action(detail=True)
    def verification(self, request: Any, pk: str) -> Response:
        """Every criterion and the uncertainty at worst, today, as the method `verification`."""
        return _calculated("verification", self._rig())

    @extend_schema(parameters=[MapQuery], responses={200: typed(MapResult)})
    @action(detail=True)
    def capability(self, request: Any, pk: str) -> Response:
        """Uncertainty over flow and collected mass, as the method `capability-map`."""
        return _calculated("capability-map", {"rig": self._rig()} | self._asked(MapQuery))

    @extend_schema(parameters=[PlanQuery], responses={200: typed(PlanResult)})
    @action(detail=True)
    def plan(self, request: Any, pk: str) -> Response:
        """How much to collect, and for how long, as the method `run-plan`."""
        return _calculated("run-plan", {"rig": self._rig()} | self._asked(PlanQuery))

    def _rig(self) -> JsonObject:
        tank = self.get_object()
        if not tank.weighs:
            raise serializers.ValidationError(
                {"non_field_errors": ["This applies only to a tank that has a scale."]}
            )
        return Timeline.of(tank.pk).at(timezone.now()).rig

    def _asked(self, query: Any) -> JsonObject:
        serializer, given = query(), self.request.query_params.dict()
        if unknown := set(given) - set(serializer.fields) - {"format"}:
            raise serializers.ValidationError(dict.fromkeys(unknown, "There is no such parameter."))
        return dict(serializer.run_validation(given))


class InstrumentViewSet(Retirable, RecordViewSet):
    """Scales, masters, volumetric tanks, weights and other instruments, each with its figures."""

    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = filters.InstrumentFilter


class CertificateViewSet(RecordViewSet):
    """The calibration certificates of the lab's own instruments."""

    queryset = Certificate.objects.all()
    serializer_class = InstrumentCertificateSerializer
    filterset_class = filters.CertificateFilter

    def prepare(self, record: Any, extra: dict[str, Any]) -> None:
        if "copy" in extra:
            record.file = extra["copy"].keep()
        if extra.get("points") or "points_table" in extra:
            record.take_points(*_table_of_points(record.instrument.kind, extra))
        elif "points" in extra:
            record.take_points(None)


def _table_of_points(kind: str, given: dict[str, Any]) -> tuple[Table, StoredFile | None]:
    if not (layouts := Certificate.layouts_for(kind)):
        raise serializers.ValidationError(
            {"points": ["The certificate of this kind of instrument has no table of points."]}
        )
    if "points_table" not in given:
        return table_from_rows(layouts, [*map(dict, given["points"])]), None
    if given.get("points"):
        raise serializers.ValidationError({"points": ["Give points or points_table, not both."]})
    return table_of(given["points_table"], layouts)


def _readings(check: Check, given: dict[str, Any]) -> tuple[Table, StoredFile | None]:
    if check.spec.layouts:
        return table_of(given, check.spec.layouts, check.table if check.pk else None)
    if sent := [name for name in TableFields.NAMES if given.get(name)]:
        message = "This kind of check has no readings. Give its figures in options."
        raise serializers.ValidationError({name: [message] for name in sent})
    return NO_READINGS, None


class CheckViewSet(RecordViewSet):
    """Checks of every kind. `/check-kinds/` gives each kind's columns and options."""

    queryset = Check.objects.all()
    serializer_class = CheckSerializer
    filterset_class = filters.CheckFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        if "standards" in extra:
            record.standards = extra["standards"]
        elif record.spec.uses_weights and not record.pk:
            record.standards = services.usual_weights(record.installation)
        table, original = _readings(record, extra)
        change = {
            key: extra[key] for key in ("reason", "version", "attach", "detach") if key in extra
        }
        services.save_check(record, self.user, table, original, margins=WIDE, **change)

    save_correction = save_new

    @extend_schema(request=DecisionSerializer)
    @action(detail=True, methods=["post"])
    def decide(self, request: Any, pk: str) -> Response:
        """Exclude an outlier or keep it, with a reason."""
        given = DecisionSerializer(data=request.data).checked()
        return self.answer(services.decide(self.get_object(), self.user, **given))

    @extend_schema(responses={200: typed(DriftResult)})
    @action(detail=True)
    def drift(self, request: Any, pk: str) -> Response:
        """This check against earlier ones, as the method `check-drift`."""
        check = self.get_object()
        return _calculated("check-drift", history_input(earlier(check), check))


class ColumnDescription(TypedDict):
    """A column of a check's `rows`, or one of its `options`."""

    key: str
    label: str
    type: str
    required: bool
    choices: list[str]


class CheckKindDescription(TypedDict):
    """What a kind of check takes."""

    kind: str
    method: str
    title: str
    clause: str
    layouts: dict[str, list[ColumnDescription]]
    options: list[ColumnDescription]


def _describe(column: Column) -> ColumnDescription:
    return {
        "key": column.key,
        "label": str(column.label),
        "type": column.type,
        "required": column.required and column.default is None,
        "choices": [value for value, _ in column.choices],
    }


class CheckKindListView(APIView):
    access = READ

    @extend_schema(responses={200: typed(list[CheckKindDescription])})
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
router.register("installations", InstallationViewSet, "installation")
router.register("tanks", TankViewSet, "tank")
router.register("instruments", InstrumentViewSet, "instrument")
router.register("instrument-certificates", CertificateViewSet, "instrument-certificate")
router.register("checks", CheckViewSet, "check")
urlpatterns = [path("check-kinds/", CheckKindListView.as_view(), name="check-kinds"), *router.urls]
