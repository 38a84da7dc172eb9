from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab.accounts import access
from flowlab.api.serializers import RecordSerializer, ReferenceField, Strict
from flowlab.api.viewsets import Creatable, ReadOnlyRecords
from flowlab.files.views import download
from flowlab.history.services import Conflict
from reports import documents, services
from reports.filters import ReportFilter
from reports.models import Report


class ReportSerializer(RecordSerializer):
    options = serializers.DictField(required=False)

    class Meta:
        model = Report
        fields = [
            "kind", "subject_id", "subject_name", "options", "remarks", "status", "conclusion",
            "comment", "number", "signed_by", "signed_at",
        ]  # fmt: skip

    def get_fields(self) -> dict[str, serializers.Field]:
        """Each kind takes its subject under its own key."""
        return super().get_fields() | {
            kind.subject_key: ReferenceField(
                queryset=kind.subject_model.objects.all(),
                required=False,
                allow_null=True,
                write_only=kind.subject_key != "installation",
            )
            for kind in documents.by_slug().values()
        }


class SignSerializer(Strict):
    password = serializers.CharField(trim_whitespace=False, max_length=4096)


class SendBackSerializer(Strict):
    comment = serializers.CharField(max_length=2000)


class Reports(Creatable, ReadOnlyRecords):
    """Documents of every kind. Posting one drafts it from the records as they stand."""

    queryset = Report.objects.all()
    serializer_class = ReportSerializer
    filterset_class = ReportFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        key = record.spec.subject_key
        if not extra.get(key):
            raise serializers.ValidationError({key: [_("This kind of document needs this.")]})
        record.subject_id = extra[key].pk
        services.draft(record, self.user)

    @extend_schema(request=SignSerializer)
    @action(detail=True, methods=["post"], access=access.SIGN)
    def sign(self, request: Any, pk: str) -> Response:
        """Sign a draft. If the records have changed since, it becomes `outdated` instead."""
        given = SignSerializer(data=request.data).checked()
        return self.answer(services.sign(self.get_object(), self.user, **given))

    @extend_schema(request=SendBackSerializer)
    @action(detail=True, methods=["post"], access=access.SIGN, url_path="send-back")
    def send_back(self, request: Any, pk: str) -> Response:
        """Return a draft to its author."""
        given = SendBackSerializer(data=request.data).checked()
        return self.answer(services.send_back(self.get_object(), self.user, **given))

    @extend_schema(responses={200: dict})
    @action(detail=True)
    def snapshot(self, request: Any, pk: str) -> Response:
        """Everything that the document says, for review."""
        return Response(self.get_object().snapshot)

    @extend_schema(responses={(200, "application/pdf"): bytes, 409: dict})
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        """The stored bytes of a signed document."""
        file = self.get_object().pdf
        if file is None:
            raise Conflict(_("This document is not signed, so it has no PDF."))
        return download(file.data, file.name, "application/pdf")


router = SimpleRouter()
router.register("reports", Reports, "report")
urlpatterns = router.urls
