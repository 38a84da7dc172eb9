from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibrations.tracer import filters, records, services
from calibrations.tracer.models import Injection, Measurement, Section
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import ChangeSerializer, NumberField, RecordSerializer, Strict
from flowlab.api.typed import ResultField, typed
from flowlab.api.viewsets import RecordViewSet
from flowlab.metrology.tracer import measurement
from flowlab.metrology.tracer.figures import InjectionRow, MeasurementResult, SectionVolume
from flowlab.table_entry.serializers import TableFields, table_of
from flowlab.tables import TableError

_STATUS = ["pending", "computed", "failed"]
_DELAYS = ("upstream_delay_s", "downstream_delay_s")


def _checklist(model: Any) -> serializers.Field:
    listed = "; ".join(f"`{each.key}`: {each.requirement}" for each in model.conditions)
    return serializers.DictField(required=False, help_text=f"True or false under any of: {listed}.")


class TracerSectionSerializer(RecordSerializer):
    diameters_m = serializers.ListField(
        child=NumberField(), required=False, help_text="Repeated measurements, or their mean alone."
    )
    checklist = _checklist(Section)
    result = ResultField(SectionVolume, source="volume", help_text="The volume.")

    class Meta:
        model = Section
        fields = [
            "name",
            "location",
            "first_detector_m",
            "diameters_m",
            "diameter_expanded_m",
            "length_m",
            "length_expanded_m",
            "volume_m3",
            "volume_expanded_m3",
            "from_drawings",
            "checklist",
            "note",
            "entered",
            "result",
        ]


class TracerMeasurementSerializer(RecordSerializer):
    checklist = _checklist(Measurement)
    status = serializers.ChoiceField(_STATUS, read_only=True)
    result = ResultField(MeasurementResult, allow_null=True, help_text="As `tracer-measurement`.")
    error = serializers.CharField(source="outcome.error", read_only=True, allow_null=True)
    software = serializers.CharField(source="outcome.software", read_only=True, allow_null=True)

    class Meta:
        model = Measurement
        fields = [
            "section",
            "title",
            "customer",
            "measured_at",
            "isotope",
            "half_life_s",
            "tracer",
            "temperature_c",
            "viscosity_m2_s",
            "point",
            "part_height_rel",
            "timer_rel",
            "other_rel",
            "equipment",
            "meter",
            "meter_flow_m3_s",
            "meter_expanded_rel",
            "flow_unit",
            "checklist",
            "note",
            "entered",
            "status",
            "result",
            "error",
            "software",
        ]


class TracerTableSerializer(Strict, TableFields):
    pass


def _table(help_text: str) -> serializers.Field:
    return TracerTableSerializer(write_only=True, required=False, help_text=help_text)


class TracerInjectionSerializer(RecordSerializer):
    records = _table("One table: `time_s`, `upstream`, `downstream`, `upstream_2`...")
    one_channel = _table("Or `time_s` and one `signal` with both pulses.")
    upstream = _table("Or a table for each cross-section: `time_s`, `signal`, `signal_2`...")
    downstream = _table("Goes with `upstream`.")
    upstream_delay_s = NumberField(write_only=True, required=False, min_value=0)
    downstream_delay_s = NumberField(write_only=True, required=False, min_value=0)
    detectors = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        help_text="One entry for each detector, in order, with any of `window_s`, `delay_s`, "
        "`background` and `saturation`. Null takes a setting away.",
    )
    status = serializers.ChoiceField(_STATUS, source="measurement.status", read_only=True)
    result = ResultField(InjectionRow, allow_null=True)

    fixed = ("measurement",)
    not_assigned = ("detectors",)

    class Meta:
        model = Injection
        fields = [
            "measurement",
            "number",
            "transit_time_s",
            *records.LAYOUTS,
            *_DELAYS,
            "detectors",
            "background_until_s",
            "clock_offset_s",
            "note",
            "origin",
            "original",
            "downstream_original",
            "entered",
            "status",
            "result",
        ]


class _TracerViewSet(RecordViewSet):
    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        record.entered = {k: v for k, v in record.entered.items() if k not in self.request.data}
        services.correct(record, self.user, extra.get("reason", ""), extra.get("version"))

    @extend_schema(request=ChangeSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Any, pk: str) -> Response:
        """Take a record out of use. It stays readable, with the reason."""
        given = ChangeSerializer(data=request.data).checked()
        return self.answer(services.void(self.get_object(), self.user, **given))


class SectionViewSet(_TracerViewSet):
    """Measuring sections: the conduit between two detectors."""

    queryset = Section.objects.all()
    serializer_class = TracerSectionSerializer
    filterset_class = filters.SectionFilter


class MeasurementViewSet(_TracerViewSet):
    """Tracer measurements. After every change one is `pending` until a task has computed it."""

    queryset = Measurement.objects.select_related("outcome")
    serializer_class = TracerMeasurementSerializer
    filterset_class = filters.MeasurementFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.start(record, self.user)


class InjectionViewSet(_TracerViewSet):
    """Injections, each with a transit time or with detector records."""

    queryset = Injection.objects.prefetch_related("measurement__outcome")
    serializer_class = TracerInjectionSerializer
    filterset_class = filters.InjectionFilter

    @idempotent
    def create(self, request: Any) -> Response:
        return self.answer(self._add(series=False)[0], 201)

    @extend_schema(responses={201: TracerInjectionSerializer(many=True)}, filters=False)
    @action(detail=False, methods=["post"], pagination_class=None)
    @idempotent
    def series(self, request: Any) -> Response:
        """Records that hold several injections. They are cut apart between the pulses."""
        return Response(TracerInjectionSerializer(self._add(series=True), many=True).data, 201)

    @extend_schema(responses={200: typed(measurement.Injection)})
    @action(detail=True)
    def readings(self, request: Any, pk: str) -> Response:
        """The injection as the calculation takes it, with every reading."""
        return Response(self.get_object().calculation())

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        for key in (*records.LAYOUTS, *_DELAYS):
            if key in extra:
                message = "Records stay as they are, and delays are changed in `detectors`."
                raise serializers.ValidationError({key: [message]})
        if "detectors" in extra:
            services.adjust(record, extra["detectors"])
        super().save_correction(record, extra)

    @transaction.atomic
    def _add(self, series: bool) -> list[Injection]:
        serializer: Any = self.get_serializer(data=self.request.data)
        record, extra = serializer.build()
        made, sources = [record], {}
        for key in (key for key in records.LAYOUTS if key in extra):
            try:
                sources[key] = table_of(extra[key], [records.LAYOUTS[key]])
            except TableError as error:
                raise serializers.ValidationError({key: error.problems}) from error
        if sources or series or any(key in extra for key in _DELAYS):
            names = ("transit_time_s", "background_until_s", "clock_offset_s", "note")
            own = {name: getattr(record, name) for name in names}
            made = records.recorded(sources, [extra.get(k) for k in _DELAYS], series=series, **own)
        if "detectors" in extra:
            for injection in made:
                services.adjust(injection, extra["detectors"])
        services.add_injections(record.measurement, made, self.user)
        return made


router = SimpleRouter()
router.register("tracer-sections", SectionViewSet, "tracer-section")
router.register("tracer-measurements", MeasurementViewSet, "tracer-measurement")
router.register("tracer-injections", InjectionViewSet, "tracer-injection")
urlpatterns = router.urls
