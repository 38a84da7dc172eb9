from typing import Any

from rest_framework import serializers
from rest_framework.routers import SimpleRouter

from calibrations.runs import services
from calibrations.runs.filters import RunFilter
from calibrations.runs.models import Run
from flowlab.api.serializers import RecordSerializer
from flowlab.api.viewsets import RecordViewSet
from flowlab.metrology.rig_run import RunReadings


class RunSerializer(RecordSerializer):
    status = serializers.ChoiceField(["pending", "computed", "failed"], read_only=True)
    result = serializers.DictField(read_only=True, allow_null=True, help_text="As `flow-run`.")
    error = serializers.CharField(source="outcome.error", read_only=True, allow_null=True)
    software = serializers.CharField(source="outcome.software", read_only=True, allow_null=True)
    checks = serializers.ListField(
        source="basis.sources.checks", child=serializers.DictField(), read_only=True
    )

    fixed = ("installation", "tank")

    class Meta:
        model = Run
        fields = [
            "installation", "tank", "measured_at", *RunReadings.model_fields, "note", "entered",
            "original", "status", "result", "error", "software", "checks",
        ]  # fmt: skip


class Runs(RecordViewSet):
    """Flow runs. Each is `pending` until a task has computed it."""

    queryset = Run.objects.select_related("outcome", "basis").defer("basis__rig")
    serializer_class = RunSerializer
    filterset_class = RunFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.log_runs([record], self.user)

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        record.entered = {
            k: text for k, text in record.entered.items() if k not in self.request.data
        }
        services.correct_run(record, self.user, extra.get("reason", ""), extra.get("version"))


router = SimpleRouter()
router.register("runs", Runs, "run")
urlpatterns = router.urls
