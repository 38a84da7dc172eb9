from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab.api.viewsets import Records
from flowlab.jobs import services
from flowlab.jobs.models import Job


class BackgroundJobSerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = [
            "id",
            "name",
            "arguments",
            "queue",
            "status",
            "attempts",
            "progress",
            "error",
            "created_at",
        ]


class JobViewSet(viewsets.ReadOnlyModelViewSet, Records):
    """Background tasks."""

    queryset = Job.objects.all()
    serializer_class = BackgroundJobSerializer
    filterset_fields = ["status"]

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Any, pk: str) -> Response:
        """Try a failed task again."""
        services.retry(self.get_object())
        return self.answer(self.get_object())

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def dismiss(self, request: Any, pk: str) -> Response:
        """Give up a failed task, so that the overview no longer reports it."""
        services.dismiss(self.get_object())
        return self.answer(self.get_object())


router = SimpleRouter()
router.register("jobs", JobViewSet, "job")
urlpatterns = router.urls
