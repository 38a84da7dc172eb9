"""Capture for a user's REST client. The station's own two routes are in `station_api`."""

from typing import Any

import django_filters
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibrations.capture import bindings, live, origins, stations, uses
from calibrations.capture.channels import CapturedChannel
from calibrations.capture.filling_runs import save_as_run
from calibrations.capture.models import Capture, CapturedValue, Station
from calibrations.capture.reading import Frame
from calibrations.capture.station_api import FillingPostView, LivePostView
from calibrations.meters.layouts import DIRECTIONS
from calibrations.meters.models import CalibrationJob
from calibrations.meters.models.calibrations import Stage
from calibrations.runs.api import RunSerializer
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import IdField, NumberField, RecordSerializer, ReferenceField, Strict
from flowlab.api.typed import ResultField, typed
from flowlab.api.viewsets import Correctable, ReadOnlyRecords, RecordFilter, Records, Voidable
from flowlab.history import services as history
from installations.models import Tank

MODELS = (
    "runs.run",
    "meters.benchrun",
    "meters.meterreading",
    "installations.check",
    "control.observation",
)


class StationSerializer(RecordSerializer):
    fixed = ("installation",)

    class Meta:
        model = Station
        fields = ["installation", "name", "prefix", "simulated"]


class NewStationSerializer(StationSerializer):
    token = serializers.CharField(read_only=True, help_text="The token is shown only once.")

    class Meta(StationSerializer.Meta):
        fields = [*StationSerializer.Meta.fields, "token"]


class StationFilter(RecordFilter):
    class Meta:
        model = Station
        fields = ["installation"]


class TakeSerializer(Strict):
    channel = serializers.CharField(max_length=40)
    after = NumberField(
        default=0.0, help_text="The value must have been read after this Unix time."
    )


class CaptureSerializer(serializers.ModelSerializer):
    channels = ResultField(list[CapturedChannel])

    class Meta:
        model = Capture
        exclude = ["digest"]


class StationViewSet(Correctable, Voidable, ReadOnlyRecords):
    """The computers that read a rig's instruments. Voiding one revokes its token."""

    queryset = Station.objects.select_related("installation", "live")
    serializer_class = StationSerializer
    filterset_class = StationFilter

    @extend_schema(responses={201: NewStationSerializer})
    def create(self, request: Any) -> Response:
        """Add a station. No idempotency key applies, as a replay would have to store its token."""
        station, _extra = StationSerializer(data=request.data).build()
        station.token = stations.register(station, self.user)
        return Response(NewStationSerializer(station).data, 201)

    @extend_schema(responses={200: typed(live.LiveValues)}, filters=False)
    @action(detail=True)
    def live(self, request: Any, pk: str) -> Response:
        """The latest values. While you keep asking, the station sends them as they change."""
        station = self.get_object()
        live.watch(station, request.query_params.getlist("record"))
        return Response(live.values(station))

    @extend_schema(request=TakeSerializer, responses={201: CaptureSerializer})
    @action(detail=True, methods=["post"])
    @idempotent
    def take(self, request: Any, pk: str) -> Response:
        """Keep a channel's present value as a capture. A scale must be at rest."""
        given = TakeSerializer(data=request.data).checked()
        taken = live.take(self.get_object(), given["channel"], self.user, given["after"])
        return Response(CaptureSerializer(taken).data, 201)


class CaptureFilter(django_filters.FilterSet):
    ended_since = django_filters.IsoDateTimeFilter("ended_at", "gte")

    class Meta:
        model = Capture
        fields = ["installation", "station", "kind"]


class MeterChannelSerializer(Strict):
    calibration = IdField()
    channel = serializers.CharField(
        max_length=40, default="", help_text="By default, the channel that was chosen at the bench."
    )


class SaveFillingSerializer(Strict):
    tank = ReferenceField(
        queryset=Tank.objects.all(),
        default=None,
        help_text="By default, the tank whose scale reading rose.",
    )
    job = ReferenceField(queryset=CalibrationJob.objects.all(), default=None)
    stage = serializers.ChoiceField(Stage.choices, default="as-found")
    direction = serializers.ChoiceField(DIRECTIONS, default="forward")
    meters = MeterChannelSerializer(
        many=True, default=list, help_text="By default, all the meters of the job."
    )


class CaptureViewSet(viewsets.ReadOnlyModelViewSet, Records):
    """What the instruments said in a filling, or in a single reading. It never changes."""

    queryset = Capture.objects.all()
    serializer_class = CaptureSerializer
    filterset_class = CaptureFilter

    @extend_schema(request=SaveFillingSerializer, responses={201: RunSerializer})
    @action(detail=True, methods=["post"])
    @idempotent
    def run(self, request: Any, pk: str) -> Response:
        """Save a filling as a run. With a `job`, it goes to the point that has its flow."""
        given = SaveFillingSerializer(data=request.data).checked()
        channels = {each["calibration"]: each["channel"] for each in given.pop("meters")}
        run = save_as_run(self.get_object(), self.user, channels=channels, **given)
        return Response(RunSerializer(run).data, 201)


class CapturedValueSerializer(serializers.ModelSerializer):
    rows = ResultField(list[int | None], allow_null=True)
    values = ResultField(list[float], help_text="As they were captured, in SI.")
    frames = ResultField(list[Frame])

    class Meta:
        model = CapturedValue
        fields = ["id", "model", "key", "field", "rows", "values", "frames", "reason"]


class CapturedValueFilter(django_filters.FilterSet):
    key = django_filters.NumberFilter(max_value=10**18, min_value=0, decimal_places=0)

    class Meta:
        model = CapturedValue
        fields = ["model", "key"]


class ClaimSerializer(Strict):
    model = serializers.ChoiceField(MODELS)
    key = IdField(help_text="The record's id.")
    field = serializers.CharField(max_length=100, help_text="`rows.KEY` is a table's column.")
    captures = serializers.ListField(
        child=ReferenceField(queryset=Capture.objects.all()), min_length=1, max_length=2
    )
    row = serializers.IntegerField(
        min_value=0,
        max_value=10**6,
        default=None,
        help_text="The row of the first value, counted from 0.",
    )
    channel = serializers.CharField(max_length=40, default="", help_text="For a meter's reading.")


class ClaimsSerializer(Strict):
    values = ClaimSerializer(many=True, min_length=1, max_length=2000)  # type: ignore[call-arg]
    reason = serializers.CharField(
        max_length=2000, default="", help_text="Needed if a record holds another value."
    )


class CapturedValueViewSet(mixins.ListModelMixin, Records):
    """The origin of each captured reading. A reading that has none here was typed or sent."""

    queryset = CapturedValue.objects.all()
    serializer_class = CapturedValueSerializer
    filterset_class = CapturedValueFilter

    @extend_schema(
        request=ClaimsSerializer,
        responses={201: CapturedValueSerializer(many=True)},
        filters=False,
    )
    @action(detail=False, methods=["post"], pagination_class=None)
    @idempotent
    def attach(self, request: Any) -> Response:
        """Name the captures from which you took the readings of one run, check or observation."""
        given = ClaimsSerializer(data=request.data).checked()
        claims = [_claim(**each) for each in given["values"]]
        main, *others = {bindings.main_record(claim.record) for claim in claims}
        if others:
            raise ValidationError(_("Send the readings of one run, check or observation."))
        records = list({claim.record for claim in claims})
        with transaction.atomic():
            history.hold(records)
            if any(record.void_reason or record.locks().exists() for record in [main, *records]):
                raise history.Conflict(_("%s is void, or a signed document is based on it.") % main)
            uses.attach(main, claims, self.user, given["reason"])
        values = [value for own in origins.captured_values(records).values() for value in own]
        return Response(CapturedValueSerializer(values, many=True).data, 201)


def _claim(model: str, key: int, **rest: Any) -> uses.Claim:
    if (record := apps.get_model(model).objects.filter(pk=key).first()) is None:
        raise ValidationError({"key": _("There is no such record.")})
    return uses.Claim(record, **rest)


router = SimpleRouter()
router.register("stations", StationViewSet, "station")
router.register("captures", CaptureViewSet, "capture")
router.register("captured-values", CapturedValueViewSet, "captured-value")
urlpatterns = [
    path("capture/live/", LivePostView.as_view(), name="capture-live"),
    path("capture/fillings/", FillingPostView.as_view(), name="capture-fillings"),
    *router.urls,
]
