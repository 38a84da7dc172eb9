from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab import access
from flowlab.api.viewsets import Records
from reports.integrity import tasks
from reports.integrity.models import Audit


class AlterationSerializer(serializers.Serializer):
    record = serializers.CharField()
    problem = serializers.CharField()
    document = serializers.CharField(allow_blank=True)


class AuditSerializer(serializers.ModelSerializer):
    status = serializers.ChoiceField(["pending", "intact", "altered", "failed"])
    findings = AlterationSerializer(many=True, allow_null=True)
    numbers = serializers.IntegerField(
        allow_null=True, help_text="How many stated numbers were computed again."
    )
    installation_faults = serializers.ListField(
        child=serializers.CharField(),
        help_text="Why some results could not be computed again. No document is at fault.",
    )
    affected = serializers.ListField(
        child=serializers.CharField(),
        allow_null=True,
        help_text="The valid documents that today's methods would change: see `methods-changes`.",
    )

    class Meta:
        model = Audit
        fields = [
            "id",
            "created_at",
            "created_by",
            "status",
            "documents",
            "records",
            "findings",
            "numbers",
            "installation_faults",
            "affected",
        ]


class AuditViewSet(viewsets.ReadOnlyModelViewSet, Records):
    """Comparisons of the database with every signed document, and with its own history."""

    access = access.PERSONAL
    queryset = Audit.objects.select_related("job")
    serializer_class = AuditSerializer

    @extend_schema(request=None)
    def create(self, request: Any) -> Response:
        """Start an audit. It is `pending` until it has finished."""
        return self.answer(tasks.start(self.user), 201)


router = SimpleRouter()
router.register("integrity", AuditViewSet, "audit")
urlpatterns = router.urls
