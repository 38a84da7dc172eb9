from functools import cache
from typing import Any, NoReturn

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibrations.runs import services
from calibrations.runs.filters import RunFilter
from calibrations.runs.models import Run
from calibrations.runs.records import read_record
from flowlab.api.errors import by_field
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import IdField, RecordSerializer, Strict
from flowlab.api.typed import ResultField, any_of
from flowlab.api.viewsets import RecordViewSet
from flowlab.metrology.references.gauged import AnyReadings, GaugedResult
from flowlab.metrology.rigs.rig_run import RunResult
from installations.facts import CheckFacts

MOST_IN_BULK = 10_000
MOST_PROBLEMS = 100


class RunSerializer(RecordSerializer):
    status = serializers.ChoiceField(["pending", "computed", "failed"], read_only=True)
    result = ResultField(
        any_of([RunResult, GaugedResult]),
        allow_null=True,
        help_text="It has the keys of `flow-run`, or without weighing of `reference-run`.",
    )
    error = serializers.CharField(source="outcome.error", read_only=True, allow_null=True)
    software = serializers.CharField(source="outcome.software", read_only=True, allow_null=True)
    checks = ResultField(list[CheckFacts], source="basis.sources.checks")

    fixed = ("installation", "tank")

    class Meta:
        model = Run
        fields = [
            "installation",
            "tank",
            "measured_at",
            *AnyReadings.model_fields,
            "note",
            "entered",
            "original",
            "status",
            "result",
            "error",
            "software",
            "checks",
        ]


class NewRunSerializer(Strict, serializers.ModelSerializer):
    """Checks a run without a query, so that one instance serves every request."""

    serializer_field_mapping = RecordSerializer.serializer_field_mapping
    installation = IdField(source="installation_id")
    tank = IdField(source="tank_id", required=False, help_text="Needed where there are several.")

    class Meta:
        model = Run
        fields = ["installation", "tank", "measured_at", *AnyReadings.model_fields, "note"]


class BulkSerializer(Strict):
    runs = NewRunSerializer(many=True, min_length=1, max_length=MOST_IN_BULK)  # type: ignore[call-arg]


class LoggedSerializer(serializers.Serializer):
    ids = serializers.ListField(child=serializers.IntegerField(), help_text="In the order sent.")


@cache
def _shared(kind: type[serializers.Serializer]) -> Any:
    """Building a serializer's fields takes longer than storing a run."""
    return kind()


def _refuse_rows(problems: dict[int, Any]) -> NoReturn:
    first = {str(index): problems[index] for index in sorted(problems)[:MOST_PROBLEMS]}
    summary = f"{len(problems)} of the runs are at fault, so none was stored. They count from 0."
    raise serializers.ValidationError({"non_field_errors": [summary], "runs": first})


class RunViewSet(RecordViewSet):
    """Flow runs. Each is `pending` until a task has computed it."""

    queryset = Run.objects.select_related("outcome", "basis").defer("basis__rig")
    serializer_class = RunSerializer
    filterset_class = RunFilter

    @extend_schema(request=NewRunSerializer)
    @idempotent
    def create(self, request: Any) -> Response:
        if request.data is None:
            raise serializers.ValidationError({"non_field_errors": ["Send an object."]})
        run = Run(**_shared(NewRunSerializer).run_validation(request.data))
        read_record(run)
        services.log_runs([run], self.user)
        Run.outcome.related.set_cached_value(run, None)
        return Response(_shared(RunSerializer).to_representation(run), 201)

    @extend_schema(request=BulkSerializer, responses={201: LoggedSerializer})
    @action(detail=False, methods=["post"])
    @idempotent
    def bulk(self, request: Any) -> Response:
        """Store many runs, all or none. `runs` in an error has the faults by index, from 0."""
        serializer = BulkSerializer(data=request.data)
        if not serializer.is_valid():
            rows = serializer.errors.get("runs")
            by_row = enumerate(rows) if isinstance(rows, list) else (rows or {}).items()
            if faults := {
                i: row for i, row in by_row if isinstance(i, int) and isinstance(row, dict) and row
            }:
                _refuse_rows(faults)
            raise serializers.ValidationError(serializer.errors)
        runs = [Run(**given) for given in serializer.validated_data["runs"]]
        for index, run in enumerate(runs):
            try:
                read_record(run)
            except serializers.ValidationError as error:
                _refuse_rows({index: error.detail})
        try:
            services.log_runs(runs, self.user)
        except services.RunsRefused as refusal:
            _refuse_rows({index: by_field(error) for index, error in refusal.problems.items()})
        return Response({"ids": [run.pk for run in runs]}, 201)

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        record.entered = {
            k: text for k, text in record.entered.items() if k not in self.request.data
        }
        read_record(record, Run.objects.values_list("record", flat=True).get(pk=record.pk))
        services.correct_run(record, self.user, extra.get("reason", ""), extra.get("version"))


router = SimpleRouter()
router.register("runs", RunViewSet, "run")
urlpatterns = router.urls
