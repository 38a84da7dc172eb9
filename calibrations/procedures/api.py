from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from typing_extensions import TypedDict

from calibrations.meters.models import Meter
from calibrations.procedures import receiving, repeating, serializers, serials, services
from calibrations.procedures.models import MeterModel, Procedure
from flowlab.api.idempotency import idempotent
from flowlab.api.typed import typed
from flowlab.api.viewsets import RecordFilter, Records, RecordViewSet

_MAY_BE_SENT_WITH_PRESET = ("name", "plan", "specification", "same_sign_rule", "certificate_layout")


class ProcedureFilter(RecordFilter):
    class Meta:
        model = Procedure
        fields = ["installation", "meter_model"]


class MeterModelFilter(RecordFilter):
    class Meta:
        model = MeterModel
        fields: list[str] = []


class VersionedViewSet(RecordViewSet):
    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        services.save_version(record, self.user, extra.get("reason", ""), extra.get("version"))

    def all_versions(self) -> Response:
        earlier = [row.instance for row in self.get_object().versions()]
        return Response(self.get_serializer(earlier, many=True).data)


class ProcedureViewSet(VersionedViewSet):
    """Stored procedures. A PATCH makes the next `version`, and changes no job."""

    queryset = Procedure.objects.all()
    serializer_class = serializers.ProcedureSerializer
    filterset_class = ProcedureFilter

    def prepare(self, record: Any, extra: dict[str, Any]) -> None:
        if not (preset := extra.get("oiml_r49")):
            return
        sent = self.request.data
        if both := [name for name in ("limits", "q3_m3_s", "ratio") if name in sent]:
            raise ValidationError(dict.fromkeys(both, _("Give either this or oiml_r49.")))
        kept = {name: getattr(record, name) for name in _MAY_BE_SENT_WITH_PRESET if name in sent}
        services.fill_for_water_meters(record, dict(preset), record.flow_unit)
        for name, value in kept.items():
            setattr(record, name, value)

    @extend_schema(responses=serializers.ProcedureSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def versions(self, request: Any, pk: str) -> Response:
        """The procedure as it was in each version, the newest first."""
        return self.all_versions()


class MeterModelViewSet(VersionedViewSet):
    """What all meters of one make have in common. A PATCH makes the next `version`."""

    queryset = MeterModel.objects.all()
    serializer_class = serializers.MeterModelSerializer
    filterset_class = MeterModelFilter

    @extend_schema(responses=serializers.MeterModelSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def versions(self, request: Any, pk: str) -> Response:
        """The meter model as it was in each version, the newest first."""
        return self.all_versions()


class ReceivedMeters(TypedDict):
    job: int
    calibrations: list[int]
    """In the order of the serial numbers."""
    new_meters: list[int]
    warnings: list[str]
    """What to check before the first run."""


def _answer(received: receiving.Received) -> Response:
    ids = ReceivedMeters(
        job=received.job.pk,
        calibrations=[each.pk for each in received.calibrations],
        new_meters=[each.pk for each in received.new_meters],
        warnings=received.warnings,
    )
    return Response(ids, 201)


class ReceivingViewSet(Records):
    serializer_class = serializers.DeliverySerializer

    @extend_schema(responses={201: typed(ReceivedMeters)})
    @idempotent
    def create(self, request: Any) -> Response:
        """Receive a customer's meters: make the job, the new meters and their calibrations."""
        given = dict(serializers.DeliverySerializer(data=request.data).checked())
        given["serials"] = serials.from_list(given["serials"])
        received = receiving.receive(receiving.Delivery(**given), self.user)
        return _answer(received)


class RepeatViewSet(Records):
    queryset = Meter.objects.all()
    serializer_class = serializers.RepeatSerializer

    @extend_schema(responses={201: typed(ReceivedMeters)})
    @action(detail=True, methods=["post"])
    @idempotent
    def repeat(self, request: Any, pk: str) -> Response:
        """Make a job for this meter with the settings of its last calibration."""
        given = serializers.RepeatSerializer(data=request.data).checked()
        received = repeating.repeat(self.get_object(), self.user, **given)
        return _answer(received)


router = SimpleRouter()
router.register("procedures", ProcedureViewSet, "procedure")
router.register("meter-models", MeterModelViewSet, "meter-model")
router.register("receiving", ReceivingViewSet, "receiving")
router.register("meters", RepeatViewSet, "returning-meter")
urlpatterns = router.urls
