from typing import Any

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from flowlab.access import READ_OR_ADMINISTER
from flowlab.api.serializers import RecordSerializer, Strict
from flowlab.api.viewsets import ReadOnlyRecords, Voidable
from flowlab.history import services as history
from reports.backups import numbers, services
from reports.backups.models import Backup, LostNumbers, Plan, Restoration


class BackupSerializer(serializers.ModelSerializer):
    cause = serializers.CharField(help_text="daily, signing or request.")

    class Meta:
        model = Backup
        fields = ["started_at", "cause", "file", "size_bytes", "duration_s", "problem"]


class RestorationSerializer(serializers.ModelSerializer):
    last_numbers = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Restoration
        fields = ["backup_made_at", "restored_at", "last_numbers", "settled_at", "settled_by"]


class BackupStatusSerializer(serializers.Serializer):
    last = BackupSerializer(
        allow_null=True, help_text="The last backup that was read back without a fault."
    )
    warning = serializers.CharField(allow_blank=True, help_text="Empty while all is well.")
    attempts = BackupSerializer(many=True, help_text="Newest first.")
    restoration = RestorationSerializer(allow_null=True)


class BackupJobSerializer(serializers.Serializer):
    job = serializers.IntegerField()


class BackupsView(APIView):
    access = READ_OR_ADMINISTER

    @extend_schema(responses=BackupStatusSerializer)
    def get(self, request: Any) -> Response:
        """The automatic backups, and the latest restore."""
        others = {"attempts": Backup.objects.order_by("-pk"), "restoration": Restoration.latest()}
        return Response(BackupStatusSerializer(vars(services.status()) | others).data)

    @extend_schema(request=None, responses={202: BackupJobSerializer})
    def post(self, request: Any) -> Response:
        """Start a backup now."""
        return Response({"job": services.request().pk}, 202)


class BackupPlanSerializer(RecordSerializer):
    folder_in_use = serializers.CharField(read_only=True)

    class Meta:
        model = Plan
        fields = ["folder", "folder_in_use", "days", "months"]
        extra_kwargs = {"id": {"allow_null": True, "help_text": "Null until the first change."}}


class BackupPlanView(generics.RetrieveAPIView):
    """Where automatic backups go, and how many are kept."""

    access = READ_OR_ADMINISTER
    serializer_class = BackupPlanSerializer

    def get_object(self) -> Plan:
        return Plan.current()

    @transaction.atomic
    def patch(self, request: Any) -> Response:
        stored = self.get_object()
        if not stored.pk:
            history.create(stored, request.user)
        plan, extra = BackupPlanSerializer(stored, request.data, partial=True).build()
        history.correct(plan, request.user, extra.get("reason", ""), extra.get("version"))
        services.request()
        return Response(BackupPlanSerializer(plan).data)


class LostNumbersSerializer(RecordSerializer):
    used_twice = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = LostNumbers
        fields = ["series", "first", "last", "used_twice"]


class LastNumbersSerializer(Strict):
    numbers = serializers.ListField(
        child=serializers.CharField(max_length=40),
        max_length=1000,
        help_text="The last number of each series, such as CC-2026-0042. Empty if none was issued.",
    )


class RecordedNumbersSerializer(serializers.Serializer):
    recorded = LostNumbersSerializer(many=True)


class LostNumbersViewSet(Voidable, ReadOnlyRecords):
    """Numbers that were issued after the backup from which this lab was restored."""

    access = READ_OR_ADMINISTER
    queryset = LostNumbers.objects.all()
    serializer_class = LostNumbersSerializer

    @extend_schema(request=LastNumbersSerializer, responses={201: RecordedNumbersSerializer})
    def create(self, request: Any) -> Response:
        given = LastNumbersSerializer(data=request.data).checked()
        recorded = numbers.record(given["numbers"], self.user)
        return Response(RecordedNumbersSerializer({"recorded": recorded}).data, 201)


router = SimpleRouter()
router.register("lab/lost-numbers", LostNumbersViewSet, "lost-numbers")
urlpatterns = [
    path("lab/backups/", BackupsView.as_view(), name="backups"),
    path("lab/backup-plan/", BackupPlanView.as_view(), name="backup-plan"),
    *router.urls,
]
