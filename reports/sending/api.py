from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from flowlab import access
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import RecordSerializer, ReferenceField, Strict
from flowlab.api.viewsets import Creatable, ReadOnlyRecords
from reports.models import Report
from reports.sending import services
from reports.sending.filters import EmailApiFilter
from reports.sending.forms import LONGEST_NOTE
from reports.sending.models import Email, MeterInterval


class EmailSerializer(RecordSerializer):
    status = serializers.CharField(
        help_text="`pending`, `sending`, `sent`, `failed`, or `uncertain` if it may have gone out."
    )
    kind = serializers.CharField(help_text="`certificates` or `reminder`.")
    reports = serializers.SerializerMethodField(help_text="The certificates that it carries.")
    meters = serializers.SerializerMethodField(help_text="The meters that a reminder names.")

    class Meta:
        model = Email
        fields = [
            "kind",
            "customer",
            "address",
            "reply_to",
            "subject",
            "body",
            "message_id",
            "status",
            "sent_at",
            "error",
            "reports",
            "meters",
        ]

    def get_reports(self, email: Email) -> list[int]:
        return [each.report_id for each in email.enclosures.all()]

    def get_meters(self, email: Email) -> list[int]:
        return [each.meter_id for each in email.reminders.all()]


class EmailViewSet(ReadOnlyRecords):
    """What was emailed to customers: certificates and reminders."""

    queryset = Email.objects.prefetch_related("enclosures", "reminders")
    serializer_class = EmailSerializer
    filterset_class = EmailApiFilter


class SendSerializer(Strict):
    ids = serializers.ListField(
        child=ReferenceField(queryset=Report.objects.all()),
        min_length=1,
        max_length=services.MOST_CERTIFICATES,
        help_text="Valid certificates. Each goes to the customer whom it names.",
    )
    note = serializers.CharField(
        default="", allow_blank=True, max_length=LONGEST_NOTE, help_text="Opens every email."
    )
    again = serializers.BooleanField(default=False, help_text="Also send what was sent before.")


class QueuedSerializer(serializers.Serializer):
    emails = EmailSerializer(many=True)


class Send(APIView):
    access = access.RECORD

    @extend_schema(request=SendSerializer, responses={202: QueuedSerializer})
    @idempotent
    def post(self, request: Any) -> Response:
        """Email certificates to their customers. If one cannot be sent, none is."""
        given = SendSerializer(data=request.data).checked()
        again = [report.pk for report in given["ids"]] if given["again"] else []
        emails = services.send(given["ids"], request.user, given["note"], again)
        return Response(QueuedSerializer({"emails": emails}).data, 202)


class MeterIntervalSerializer(RecordSerializer):
    class Meta:
        model = MeterInterval
        fields = ["meter", "months", "note"]
        extra_kwargs = {"months": {"required": True, "help_text": "Null: it no longer falls due."}}


class MeterIntervalViewSet(Creatable, ReadOnlyRecords):
    """Intervals that were agreed outside a certificate. The newest of a meter counts."""

    queryset = MeterInterval.objects.all()
    serializer_class = MeterIntervalSerializer
    filterset_fields = ["meter"]


router = SimpleRouter()
router.register("emails", EmailViewSet, "email")
router.register("meter-intervals", MeterIntervalViewSet, "meter-interval")
urlpatterns = [*router.urls, path("reports/send/", Send.as_view(), name="reports-send")]
