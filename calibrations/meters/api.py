from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from typing_extensions import TypedDict

from calibrations.meters import (
    adjustments,
    comparisons,
    filters,
    logs,
    models,
    results,
    serializers,
    services,
)
from calibrations.meters.models import MeterReading
from calibrations.meters.models.calibrations import Stage
from calibrations.runs.api import RunSerializer
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import ChangeSerializer
from flowlab.api.typed import typed
from flowlab.api.viewsets import Correctable, Creatable, ReadOnlyRecords, RecordViewSet
from flowlab.metrology.meters.figures import CalibrationResult
from flowlab.table_entry.serializers import table_of


class CurrentCalibrationResult(CalibrationResult):
    """The result of `meter-calibration`, with the records that it was computed from."""

    readings: list[int]
    """The id of the meter's reading for each of `runs`."""


class ComparisonResult(TypedDict):
    rows: list[comparisons.ComparedRow]


def _read_log(readings: Sequence[MeterReading], given: dict[str, Any], start: float | None) -> None:
    meters, mapping = [reading.calibration for reading in readings], given.get("mapping", {})
    own = logs.hints(meters)
    mapping |= {name: getattr(own, name) | mapping.get(name, {}) for name in ("columns", "units")}
    if "rows" not in given:
        given = given | {"mapping": mapping}
    table, original = table_of(given, [logs.layout(meters)])
    kept = original.keep() if original else None
    for reading in readings:
        logs.fill(reading, table, kept, start)


class CustomerViewSet(RecordViewSet):
    """Those whose meters are calibrated."""

    queryset = models.Customer.objects.all()
    serializer_class = serializers.CustomerSerializer
    filterset_class = filters.CUSTOMERS


class MeterViewSet(RecordViewSet):
    """Customers' flowmeters."""

    queryset = models.Meter.objects.all()
    serializer_class = serializers.MeterSerializer
    filterset_class = filters.METERS


class CapabilityViewSet(RecordViewSet):
    """The lab's CMCs, which take the place of the rig's uncertainty where they are larger."""

    queryset = models.Capability.objects.all()
    serializer_class = serializers.CapabilitySerializer
    filterset_class = filters.CAPABILITIES


class CalibrationJobViewSet(RecordViewSet):
    """Planned runs on a rig, through one meter or several in series."""

    queryset = models.CalibrationJob.objects.all()
    serializer_class = serializers.CalibrationJobSerializer
    filterset_class = filters.JOBS

    @extend_schema(responses={200: typed(dict[str, list[results.PointProgress]])})
    @action(detail=True)
    def progress(self, request: Any, pk: str) -> Response:
        """For each stage the plan's rows, with the runs that are `done`."""
        job = self.get_object()
        meters = list(job.calibrations.filter(void_reason=""))
        return Response({stage: results.progress(job, stage, meters) for stage in Stage.values})


class MeterCalibrationViewSet(RecordViewSet):
    """One meter in one job. It is the subject of a certificate."""

    queryset = models.MeterCalibration.objects.all()
    serializer_class = serializers.MeterCalibrationSerializer
    filterset_class = filters.CALIBRATIONS

    def prepare(self, record: Any, extra: dict[str, Any]) -> None:
        if preset := extra.get("oiml_r49"):
            if "limits" in self.request.data:
                raise ValidationError({"limits": _("Give either these or oiml_r49.")})
            name, record.limits = services.water_meter_preset(dict(preset), record.job.flow_unit)
            if "specification" not in self.request.data:
                record.specification = name

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        reason, version = extra.get("reason", ""), extra.get("version")
        services.correct_calibration(record, self.user, reason, version)

    @extend_schema(responses={200: typed(CurrentCalibrationResult)})
    @action(detail=True)
    def result(self, request: Any, pk: str) -> Response:
        """The result of `meter-calibration` as the records stand. `readings` has its runs' ids."""
        found = results.evaluate(self.get_object())
        return Response({**found.result, "readings": [reading.pk for reading in found.readings]})

    @extend_schema(
        parameters=[serializers.MeterSettingsSerializer],
        responses={200: typed(adjustments.Proposal)},
    )
    @action(detail=True)
    def adjustment(self, request: Any, pk: str) -> Response:
        """The K-factor, meter factor and linearisation table that the last stage calls for."""
        calibration = self.get_object()
        now_set = serializers.MeterSettingsSerializer(data=request.query_params.dict())
        now_set.is_valid(raise_exception=True)
        if calibration.spec.kind == "pulses" and "k_factor" in now_set.validated_data:
            message = _("The K-factor of a pulse output is measured. Leave this out.")
            raise ValidationError({"k_factor": message})
        shown = results.evaluate(calibration).shown
        return Response(adjustments.proposal(shown, **now_set.validated_data))

    @extend_schema(request=serializers.AdjustmentSerializer)
    @action(detail=True, methods=["post"])
    @idempotent
    def adjust(self, request: Any, pk: str) -> Response:
        """Record an adjustment or repair. Earlier runs as left are excluded."""
        given = serializers.AdjustmentSerializer(data=request.data).checked()
        return self.answer(services.add_adjustment(self.get_object(), self.user, **given))


class ComparisonViewSet(RecordViewSet):
    """Other labs' results for a calibrated meter."""

    queryset = models.Comparison.objects.all()
    serializer_class = serializers.ComparisonSerializer
    filterset_class = filters.COMPARISONS

    @extend_schema(responses={200: typed(ComparisonResult)})
    @action(detail=True)
    def result(self, request: Any, pk: str) -> Response:
        """The E_n number of each row."""
        return Response({"rows": comparisons.en_numbers(self.get_object())})


class BenchRunViewSet(Creatable, Correctable, ReadOnlyRecords):
    """A job's runs. One is stored with the meters' readings, all or nothing."""

    queryset = models.BenchRun.objects.prefetch_related("readings")
    serializer_class = serializers.BenchRunSerializer
    filterset_class = filters.BENCH_RUNS

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        if ("weighing" in extra) == bool(record.run_id):
            raise ValidationError(_("Give either run or weighing."))
        if record.run_id:
            run = record.run
        else:
            weighing = {"installation": record.job.installation_id} | extra["weighing"]
            weighed: Any = RunSerializer(data=weighing, context=self.get_serializer_context())
            run, _rest = weighed.build()
        readings = [MeterReading(**given) for given in extra["readings"]]
        logged = [reading for reading in readings if not reading.values]
        if "log" in extra and logged:
            _read_log(logged, extra["log"], extra.get("log_start_s"))
        elif "log" in extra or "log_start_s" in extra:
            raise ValidationError({"log": _("A log goes with readings that have no values.")})
        services.record_run(record, run, readings, self.user)

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        if others := set(extra) - {"reason", "version"}:
            raise ValidationError(
                dict.fromkeys(
                    others, _("This cannot be changed here. Edit the run or the reading instead.")
                )
            )
        services.correct_bench_run(record, self.user, extra.get("reason", ""), extra.get("version"))

    @extend_schema(request=ChangeSerializer)
    @action(detail=True, methods=["post"])
    def exclude(self, request: Any, pk: str) -> Response:
        """Exclude every meter's reading in this run."""
        reason = ChangeSerializer(data=request.data).checked()["reason"]
        services.exclude_run(self.get_object(), self.user, reason)
        return self.answer(self.get_object())


class MeterReadingViewSet(Creatable, Correctable, ReadOnlyRecords):
    """What one meter showed in one run."""

    queryset = MeterReading.objects.all()
    serializer_class = serializers.MeterReadingSerializer
    filterset_class = filters.READINGS

    def prepare(self, record: Any, extra: dict[str, Any]) -> None:
        if "values" in self.request.data and "log" in extra:
            raise ValidationError(_("Give either values or log."))
        if "log" in extra:
            _read_log([record], extra["log"], record.log_start_s)
        elif "values" in self.request.data:
            record.entered, record.log, record.original = {}, None, None

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.save_reading(record, self.user)

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        services.save_reading(record, self.user, extra.get("reason", ""), extra.get("version"))

    @extend_schema(request=ChangeSerializer)
    @action(detail=True, methods=["post"])
    def exclude(self, request: Any, pk: str) -> Response:
        """Leave it out of the results. It stays visible, with the reason."""
        given = ChangeSerializer(data=request.data).checked()
        return self.answer(services.exclude(self.get_object(), self.user, **given))

    @extend_schema(request=ChangeSerializer)
    @action(detail=True, methods=["post"])
    def include(self, request: Any, pk: str) -> Response:
        """Count an excluded reading again."""
        given = ChangeSerializer(data=request.data).checked()
        return self.answer(services.include(self.get_object(), self.user, **given))


class ZeroTestViewSet(RecordViewSet):
    """What a meter showed with its pipe full and the liquid at rest."""

    queryset = models.ZeroTest.objects.all()
    serializer_class = serializers.ZeroTestSerializer
    filterset_class = filters.ZERO_TESTS

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.save_zero_test(record, self.user)

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        if "values" in self.request.data:
            record.entered = {}
        services.save_zero_test(record, self.user, extra.get("reason", ""), extra.get("version"))


router = SimpleRouter()
router.register("customers", CustomerViewSet, "customer")
router.register("meters", MeterViewSet, "meter")
router.register("cmcs", CapabilityViewSet, "capability")
router.register("calibration-jobs", CalibrationJobViewSet, "calibration-job")
router.register("meter-calibrations", MeterCalibrationViewSet, "calibration")
router.register("comparisons", ComparisonViewSet, "comparison")
router.register("bench-runs", BenchRunViewSet, "bench-run")
router.register("meter-readings", MeterReadingViewSet, "reading")
router.register("zero-tests", ZeroTestViewSet, "zero-test")
urlpatterns = router.urls
