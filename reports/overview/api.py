from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import FileResponse
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from flowlab.access import READ, READ_OR_ADMINISTER
from flowlab.api.serializers import RecordSerializer
from flowlab.history import services as history
from reports.overview.audit_page import PeriodForm
from reports.overview.due import due_dates
from reports.overview.models import Reminders
from reports.overview.search import search
from reports.sending.due import meters_due


class AuditArchive(APIView):
    access = READ

    @extend_schema(
        parameters=[OpenApiParameter(name, date, required=True) for name in ("first", "last")],
        responses={(200, "application/zip"): bytes},
    )
    def get(self, request: Any) -> FileResponse:
        """A period's documents, readings, history and certificates, with the validation report."""
        form = PeriodForm(request.query_params)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return form.download()


class PlaceSerializer(serializers.Serializer):
    """A record, by its kind and id, and its page."""

    model = serializers.CharField(source="record._meta.label_lower")
    id = serializers.IntegerField(source="record.pk")
    page = serializers.CharField(source="record.get_absolute_url")


class DueSerializer(PlaceSerializer):
    name = serializers.CharField()
    serial = serializers.CharField(
        source="record.serial", default="", help_text="A check has none."
    )
    installation = serializers.IntegerField(
        source="record.installation_id", allow_null=True, help_text="Null for a customer's meter."
    )
    customer = serializers.IntegerField(
        source="record.customer_id", allow_null=True, help_text="The owner of a meter."
    )
    due_on = serializers.DateField()
    status = serializers.ChoiceField(["valid", "due-soon", "overdue"])


class DueQuerySerializer(serializers.Serializer):
    meters = serializers.BooleanField(default=False, help_text="Also list customers' meters.")


class DueDates(APIView):
    access = READ

    @extend_schema(parameters=[DueQuerySerializer], responses=DueSerializer(many=True))
    def get(self, request: Any) -> Response:
        """The due dates of the current certificates and checks, earliest first."""
        query = DueQuerySerializer(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        due = [*due_dates(), *(meters_due() if query.validated_data["meters"] else ())]
        return Response(DueSerializer(sorted(due, key=lambda each: each.due_on), many=True).data)


class RemindersSerializer(RecordSerializer):
    class Meta:
        model = Reminders
        fields = ["window_days", "by_email"]
        extra_kwargs = {"id": {"allow_null": True, "help_text": "Null until the first change."}}


class ReminderSettings(generics.RetrieveAPIView):
    """How early a date turns amber, and whether email is sent."""

    access = READ_OR_ADMINISTER
    serializer_class = RemindersSerializer

    def get_object(self) -> Reminders:
        return Reminders.current()

    @transaction.atomic
    def patch(self, request: Any) -> Response:
        stored = self.get_object()
        if not stored.pk:
            history.create(stored, request.user)
        reminders, extra = RemindersSerializer(stored, request.data, partial=True).build()
        history.correct(reminders, request.user, extra.get("reason", ""), extra.get("version"))
        return Response(RemindersSerializer(reminders).data)


class HitSerializer(PlaceSerializer):
    name = serializers.CharField(source="record")


class Search(APIView):
    access = READ

    @extend_schema(parameters=[OpenApiParameter("q")], responses=HitSerializer(many=True))
    def get(self, request: Any) -> Response:
        """Records whose serial, number, code or name holds every word."""
        return Response(HitSerializer(search(request.query_params.get("q", "")), many=True).data)


urlpatterns = [
    path("audit-archive/", AuditArchive.as_view(), name="audit-archive"),
    path("due-dates/", DueDates.as_view(), name="due-dates"),
    path("lab/reminders/", ReminderSettings.as_view(), name="reminders"),
    path("search/", Search.as_view(), name="search"),
]
