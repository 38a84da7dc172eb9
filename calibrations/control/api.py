from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from typing_extensions import TypedDict

from calibrations.control.charts import ControlChart, with_observations
from calibrations.control.models import CheckStandard, Observation
from flowlab.api.serializers import RecordSerializer
from flowlab.api.typed import typed
from flowlab.api.viewsets import RecordFilter, RecordViewSet
from flowlab.metrology.stats.control import ControlResult


class ControlChartState(TypedDict):
    status: str
    """`no-limits`, `in-control` or `out-of-control`."""
    observations: list[int]
    """The ids of the observations that count, in order of time."""
    result: ControlResult | None
    """There is none until the baseline is complete."""


class CheckStandardSerializer(RecordSerializer):
    fixed = ("installation", "kind")

    class Meta:
        model = CheckStandard
        fields = [
            "installation",
            "name",
            "kind",
            "nominal_kg",
            "resolution_kg",
            "reference",
            "baseline",
        ]


class CheckStandardFilter(RecordFilter):
    class Meta:
        model = CheckStandard
        fields = ["installation"]


class CheckStandardViewSet(RecordViewSet):
    """Weights and meters that are measured again and again, to show a rig drifting."""

    queryset = CheckStandard.objects.all()
    serializer_class = CheckStandardSerializer
    filterset_class = CheckStandardFilter

    @extend_schema(responses={200: typed(ControlChartState)})
    @action(detail=True)
    def chart(self, request: Any, pk: str) -> Response:
        """The observations counted, and the result of `control-chart` once it has a baseline."""
        control = ControlChart.of(with_observations().get(pk=self.get_object().pk))
        counted = [each.pk for each in control.counted]
        return Response(
            ControlChartState(status=control.status, observations=counted, result=control.result)
        )


class ObservationSerializer(RecordSerializer):
    deviation = serializers.FloatField(
        read_only=True, allow_null=True, help_text="In kg for a weight; a fraction for a meter."
    )

    fixed = ("standard",)

    class Meta:
        model = Observation
        fields = ["standard", "measured_at", "reading_kg", "run", "volume_m3", "note", "deviation"]


class ObservationFilter(RecordFilter):
    class Meta:
        model = Observation
        fields = ["standard"]


class ObservationViewSet(RecordViewSet):
    """A weight takes `reading_kg`; a meter takes `run` and `volume_m3`."""

    queryset = Observation.objects.select_related("standard", "run__outcome")
    serializer_class = ObservationSerializer
    filterset_class = ObservationFilter


router = SimpleRouter()
router.register("check-standards", CheckStandardViewSet, "check-standard")
router.register("observations", ObservationViewSet, "observation")
urlpatterns = router.urls
