from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, viewsets
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab import access
from flowlab.api.paging import Paging
from flowlab.api.typed import ResultField
from flowlab.api.viewsets import Records
from reports.today import filters, services
from reports.today.compare import MethodsComparison


class ReassessmentSerializer(serializers.Serializer):
    report = serializers.IntegerField(source="report_id")
    number = serializers.CharField(source="report.number")
    kind = serializers.CharField(source="report.kind")
    subject = serializers.CharField(source="report.subject_name")
    customer = serializers.IntegerField(source="customer_id", allow_null=True)
    customer_name = serializers.CharField(allow_blank=True)
    software = serializers.CharField()
    compared_at = serializers.DateTimeField()
    comparison = ResultField(MethodsComparison)


class _PagingWithState(Paging):
    """Tells a client whether an empty list means that no document is affected."""

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        response.data["complete"] = services.is_complete()
        return response

    def get_paginated_response_schema(self, schema: Any) -> Any:
        page = super().get_paginated_response_schema(schema)
        description = "False while documents are still being compared after an upgrade."
        page["properties"]["complete"] = {"type": "boolean", "description": description}
        page["required"].append("complete")
        return page


@extend_schema_view(
    retrieve=extend_schema(
        parameters=[OpenApiParameter("id", int, "path", description="The document's id.")]
    )
)
class ReassessmentViewSet(viewsets.ReadOnlyModelViewSet, Records):
    """The valid documents whose error, uncertainty or verdict today's methods would change."""

    access = access.READ
    queryset = filters.listed()
    serializer_class = ReassessmentSerializer
    pagination_class = _PagingWithState
    filterset_class = filters.ReassessmentApiFilter
    lookup_field, lookup_url_kwarg = "report", "pk"

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset) if self.action == "list" else queryset


router = SimpleRouter()
router.register("methods-changes", ReassessmentViewSet, "methods-change")
urlpatterns = router.urls
