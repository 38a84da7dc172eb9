from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibrations.meters.models import CalibrationJob, Dispatch, MeterCalibration
from flowlab.access import READ
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import RecordSerializer, ReferenceField, Strict
from flowlab.api.viewsets import Correctable, ReadOnlyRecords, Records, Voidable
from reports.items import services, states
from reports.items.filters import DispatchFilter, ItemApiFilter

_STATES = [*states.State.values, "void"]


def _id_of(source: str, help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(source=f"{source}.pk", allow_null=True, help_text=help_text)


class ItemSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="calibration.pk", help_text="Its calibration's id.")
    job = serializers.IntegerField(source="calibration.job_id")
    meter = serializers.IntegerField(source="calibration.meter_id")
    serial = serializers.CharField(source="calibration.meter.serial")
    customer = serializers.IntegerField(source="calibration.meter.customer_id")
    received_on = serializers.DateField(source="calibration.received_on")
    state = serializers.CharField(help_text=f"One of: {', '.join(_STATES)}.")
    verdict = serializers.CharField(
        allow_blank=True,
        help_text="As signed, or else from the current records. Empty without runs or limits, "
        f"and `{states.NO_RESULT}` if it cannot be computed.",
    )
    certificate = _id_of("certificate", "The valid one, unless its amendment is open.")
    draft = _id_of("draft", "The draft that waits for a signature.")
    dispatch = _id_of("dispatch", "The record of its leaving the lab.")


class JobInHandSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="job.pk")
    order = serializers.CharField(source="job.order", allow_blank=True)
    procedure = serializers.CharField(source="job.procedure", allow_blank=True)
    customers = serializers.CharField(help_text="Their names.")
    state = serializers.CharField(help_text="The state of the meter that is furthest behind.")
    counts = serializers.DictField(
        child=serializers.IntegerField(), help_text="The number of meters in each state."
    )


class DispatchSerializer(RecordSerializer):
    fixed = ("calibration",)

    class Meta:
        model = Dispatch
        fields = ["calibration", "dispatched_on", "note"]


class DispatchRequestSerializer(Strict):
    calibrations = serializers.ListField(
        child=ReferenceField(queryset=MeterCalibration.objects.all()),
        required=False,
        max_length=1000,
        help_text="Without it, all of the job's meters that are certified.",
    )
    dispatched_on = serializers.DateField(required=False, help_text="Today, unless it is given.")
    note = serializers.CharField(
        max_length=300,
        required=False,
        allow_blank=True,
        help_text="A meter without a valid certificate needs a reason here.",
    )


class ItemViewSet(Records):
    """Each meter in a job, with its state from received to dispatched, and its verdict."""

    access = READ
    queryset = states.with_related(MeterCalibration.objects.all())
    serializer_class = ItemSerializer
    filterset_class = ItemApiFilter

    def list(self, request: Any) -> Response:
        page: Any = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(ItemSerializer(states.items_of(page), many=True).data)

    def retrieve(self, request: Any, pk: str) -> Response:
        return self.answer(states.items_of([self.get_object()])[0])


class JobInHandViewSet(Records):
    """The jobs whose meters the lab still has to finish or to send back."""

    access = READ
    serializer_class = JobInHandSerializer

    def get_queryset(self) -> Any:
        return states.jobs_in_hand()

    def list(self, request: Any) -> Response:
        page: Any = self.paginate_queryset(self.get_queryset())
        rows = JobInHandSerializer(states.with_items(page), many=True)
        return self.get_paginated_response(rows.data)


class DispatchViewSet(Correctable, Voidable, ReadOnlyRecords):
    """Meters that have left the lab. `calibration-jobs/ID/dispatch/` records them."""

    queryset = Dispatch.objects.all()
    serializer_class = DispatchSerializer
    filterset_class = DispatchFilter

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        services.save(record, self.user, extra.get("reason", ""), extra.get("version"))


class JobDispatchViewSet(Records):
    queryset = CalibrationJob.objects.all()
    serializer_class = DispatchRequestSerializer

    @extend_schema(responses={201: DispatchSerializer(many=True)})
    @action(detail=True, methods=["post"], url_path="dispatch", pagination_class=None)
    @idempotent
    def dispatch_meters(self, request: Any, pk: str) -> Response:
        """Record that meters of this job have left the lab."""
        given = DispatchRequestSerializer(data=request.data).checked()
        made = services.dispatch(self.get_object(), self.user, **given)
        return Response(DispatchSerializer(made, many=True).data, 201)


router = SimpleRouter()
router.register("items", ItemViewSet, "item")
router.register("jobs-in-hand", JobInHandViewSet, "job-in-hand")
router.register("dispatches", DispatchViewSet, "dispatch")
router.register("calibration-jobs", JobDispatchViewSet, "job-dispatch")
urlpatterns = router.urls
