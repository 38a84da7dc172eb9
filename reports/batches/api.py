from typing import Any

from django.urls import path, reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from calibrations.meters.models import CalibrationJob
from flowlab import access
from flowlab.accounts.api import IdentitySerializer
from flowlab.api.schema import Problem
from flowlab.api.serializers import IdField, ReferenceField, Strict
from flowlab.api.typed import typed
from flowlab.api.viewsets import Records
from reports import public
from reports.batches import drafting, services
from reports.batches.models import Batch
from reports.models import Report
from reports.questions import LONGEST_ANSWER


class DraftAllSerializer(Strict):
    job = ReferenceField(queryset=CalibrationJob.objects.all(), help_text="A calibration job.")
    options = serializers.DictField(required=False, help_text="As for a single certificate.")
    remarks = serializers.CharField(required=False, allow_blank=True, max_length=4000)


class DraftedSerializer(serializers.Serializer):
    calibration = serializers.IntegerField(source="calibration.pk")
    serial = serializers.CharField(source="calibration.meter.serial")
    outcome = serializers.CharField(help_text="`drafted`, `unchanged`, `signed` or `refused`.")
    report = serializers.IntegerField(source="report.pk", allow_null=True)
    error = serializers.CharField(help_text="Why it was refused.")


class AllDraftedSerializer(serializers.Serializer):
    ids = serializers.ListField(
        child=serializers.IntegerField(), help_text="The drafts that now await a signature."
    )
    meters = DraftedSerializer(many=True)


class DraftAll(APIView):
    access = access.RECORD

    @extend_schema(request=DraftAllSerializer, responses=AllDraftedSerializer)
    def post(self, request: Any) -> Response:
        """Draft a certificate for each meter of a job that lacks one. It is safe to repeat."""
        given = DraftAllSerializer(data=request.data).checked()
        meters = drafting.draft_all(user=request.user, **given)
        ids = [each.report.pk for each in meters if each.report and not each.report.number]
        return Response(AllDraftedSerializer({"ids": ids, "meters": meters}).data)


class SignBatchSerializer(IdentitySerializer):
    ids = serializers.ListField(
        child=ReferenceField(queryset=Report.objects.all()),
        min_length=1,
        max_length=services.MOST_DRAFTS,
        help_text="The drafts, in the order in which they are to be numbered.",
    )
    answers = serializers.DictField(
        child=serializers.DictField(
            child=serializers.CharField(allow_blank=True, max_length=LONGEST_ANSWER)
        ),
        required=False,
        help_text="Under a draft's id, an answer under the key of each of its `questions`.",
    )
    deviation = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=LONGEST_ANSWER,
        help_text="Answers every question that `answers` leaves open, in all the drafts.",
    )

    def validate_answers(self, answers: dict[str, Any]) -> dict[int, Any]:
        return {IdField().to_internal_value(key): each for key, each in answers.items()}


class BatchItemSerializer(serializers.Serializer):
    report = serializers.IntegerField(source="report_id")
    status = serializers.CharField(help_text="`pending`, `signed` or `failed`.")
    number = serializers.CharField(help_text="Empty unless this batch has signed it.")
    error = serializers.CharField(help_text="Why it was not signed.")


class BatchSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    signer = serializers.IntegerField(source="signer_id")
    confirmed_at = serializers.DateTimeField()
    job = serializers.IntegerField(source="job_id", help_text="The background task.")
    status = serializers.CharField(help_text="`running`, or `done` once nothing is pending.")
    progress = serializers.FloatField(help_text="From 0 to 1.")
    signed = serializers.IntegerField(source="counts.signed")
    failed = serializers.IntegerField(source="counts.failed")
    items = BatchItemSerializer(many=True, source="listed")


class SignBatch(APIView):
    access = access.SIGN

    @extend_schema(
        operation_id="reports_sign_batch",
        request=SignBatchSerializer,
        responses={202: BatchSerializer, 409: typed(Problem)},
    )
    def post(self, request: Any) -> Response:
        """Sign several drafts with one password. A job signs each, and one may fail alone."""
        given = dict(SignBatchSerializer(data=request.data).checked())
        batch = services.sign(given.pop("ids"), request.user, **given, site=public.site_of(request))
        place = reverse("api:signing-batch-detail", args=[batch.pk])
        return Response(BatchSerializer(batch).data, 202, headers={"Location": place})


class BatchViewSet(viewsets.ReadOnlyModelViewSet, Records):
    """The batches that `POST reports/sign/` has started, and how far each has come."""

    queryset = Batch.objects.all()
    serializer_class = BatchSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], access=access.SIGN)
    def stop(self, request: Any, pk: str) -> Response:
        """Leave unsigned what is still pending."""
        services.stop(self.get_object(), self.user)
        return self.answer(self.get_object())


router = SimpleRouter()
router.register("signing-batches", BatchViewSet, "signing-batch")
urlpatterns = [
    *router.urls,
    path("reports/draft-all/", DraftAll.as_view(), name="reports-draft-all"),
    path("reports/sign/", SignBatch.as_view(), name="reports-sign"),
]
