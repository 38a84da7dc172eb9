import math
from functools import cached_property
from typing import Any

from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab import access
from flowlab.accounts.api import IdentitySerializer
from flowlab.api.serializers import RecordSerializer, ReferenceField, Strict
from flowlab.api.typed import typed
from flowlab.api.viewsets import Creatable, ReadOnlyRecords
from flowlab.files.views import download
from flowlab.history.services import Conflict
from reports import amendments, documents, font_views, public, public_views, render, services
from reports.certificates import identity
from reports.concerns.services import Examiner, let_stand, open_flags
from reports.filters import ReportApiFilter
from reports.format import Snapshot
from reports.models import Report
from reports.questions import LONGEST_ANSWER
from reports.traceability.chain import chain
from reports.traceability.views import RecallRoute


class QuestionSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Send the answer under this key in `answers`.")
    heading = serializers.CharField()
    lines = serializers.ListField(child=serializers.CharField())
    printed = serializers.BooleanField(help_text="Whether it is printed, with its answer.")


class AnswerSerializer(QuestionSerializer):
    answer = serializers.CharField()


class DecisionSerializer(serializers.Serializer):
    reason = serializers.CharField()
    by = serializers.IntegerField(source="created_by_id")
    at = serializers.DateTimeField(source="created_at")


class ConcernSerializer(serializers.Serializer):
    report = serializers.IntegerField(source="report.pk")
    number = serializers.CharField(source="report.number")
    key = serializers.CharField(help_text="The same for all documents with this cause of doubt.")
    text = serializers.CharField()
    page = serializers.CharField(help_text="The page of the record that raised it.")
    decision = DecisionSerializer(allow_null=True, help_text="Null while it awaits one.")


class ReportSerializer(RecordSerializer):
    options = serializers.DictField(required=False)
    departures = serializers.SerializerMethodField(
        help_text="Of a draft: the lines of all its `questions`."
    )
    questions = serializers.SerializerMethodField(
        help_text="Of a draft: what its signer must answer."
    )
    answers = AnswerSerializer(
        many=True, read_only=True, help_text="Of a signed document: what its signer answered."
    )
    changed_since = serializers.SerializerMethodField(
        help_text="Of a signed certificate: how the records of its meter and customer now differ."
    )
    concerns = serializers.SerializerMethodField(
        help_text="Of a valid document: what has put it in doubt, and what was decided."
    )
    public_address = serializers.SerializerMethodField()
    superseded_by = serializers.IntegerField(source="successor.pk", read_only=True, allow_null=True)

    class Meta:
        model = Report
        fields = [
            "kind",
            "subject_id",
            "subject_name",
            "options",
            "remarks",
            "status",
            "conclusion",
            "comment",
            "number",
            "signed_by",
            "signed_at",
            "departures",
            "deviation",
            "public_address",
            "amendment_reason",
            "amends",
            "changes",
            "superseded_by",
            "withdrawal_reason",
            "ended_at",
            "questions",
            "answers",
            "changed_since",
            "concerns",
        ]

    def get_departures(self, report: Report) -> list[str]:
        return report.departures if report.status == Report.Status.DRAFT else []

    @extend_schema_field(QuestionSerializer(many=True))
    def get_questions(self, report: Report) -> Any:
        asked = report.questions if report.status == Report.Status.DRAFT else []
        return QuestionSerializer(asked, many=True).data

    def get_changed_since(self, report: Report) -> list[str]:
        return identity.changes_since(report)

    @cached_property
    def examiner(self) -> Examiner:
        return Examiner()

    @extend_schema_field(ConcernSerializer(many=True))
    def get_concerns(self, report: Report) -> Any:
        flags = self.examiner.flags(report) if report.status == Report.Status.SIGNED else []
        return ConcernSerializer(flags, many=True).data

    def get_public_address(self, report: Report) -> str | None:
        site = public.site_of(self.context["request"])
        return report.public_key and public.address(report.public_key, site)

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


class SignSerializer(IdentitySerializer):
    answers = serializers.DictField(
        child=serializers.CharField(allow_blank=True, max_length=LONGEST_ANSWER),
        required=False,
        help_text="An answer under the key of each of the draft's `questions`.",
    )
    deviation = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=LONGEST_ANSWER,
        help_text="Answers every question that `answers` leaves open. It is always printed.",
    )


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


class WithdrawSerializer(ReasonSerializer, IdentitySerializer):
    pass


class LetStandSerializer(ReasonSerializer):
    concerns = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="The keys of the concerns that this settles. Without it, all that are open.",
    )


class SendBackSerializer(Strict):
    comment = serializers.CharField(max_length=2000)


class ReportViewSet(Creatable, ReadOnlyRecords):
    """Documents of every kind. Posting one drafts it from the records as they stand."""

    queryset = Report.objects.select_related("examination")
    serializer_class = ReportSerializer
    filterset_class = ReportApiFilter

    def answer(self, record: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status)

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
        return self.answer(
            services.sign(self.get_object(), self.user, **given, site=public.site_of(request))
        )

    @extend_schema(request=SendBackSerializer)
    @action(detail=True, methods=["post"], access=access.SIGN, url_path="send-back")
    def send_back(self, request: Any, pk: str) -> Response:
        """Return a draft to its author."""
        given = SendBackSerializer(data=request.data).checked()
        return self.answer(services.send_back(self.get_object(), self.user, **given))

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"], access=access.SIGN)
    def amend(self, request: Any, pk: str) -> Response:
        """Unlock the records. The subject's next draft, with `changes`, amends this document."""
        given = ReasonSerializer(data=request.data).checked()
        return self.answer(amendments.open_amendment(self.get_object(), self.user, **given))

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"], access=access.SIGN, url_path="amend/cancel")
    def cancel_amendment(self, request: Any, pk: str) -> Response:
        """Lock the records again, if none was changed or added."""
        given = ReasonSerializer(data=request.data).checked()
        return self.answer(amendments.cancel_amendment(self.get_object(), self.user, **given))

    @extend_schema(request=LetStandSerializer)
    @action(detail=True, methods=["post"], access=access.SIGN, url_path="let-stand")
    def let_stand(self, request: Any, pk: str) -> Response:
        """Decide, with a reason, that a document stays valid despite its concerns."""
        given, report = LetStandSerializer(data=request.data).checked(), self.get_object()
        let_stand(report, self.user, given["reason"], given.get("concerns"))
        return self.answer(report)

    @extend_schema(responses=ConcernSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def concerns(self, request: Any) -> Response:
        """The concerns about valid documents that await a supervisor's decision."""
        flags, _unexamined = open_flags(patience_s=math.inf)
        return Response(ConcernSerializer(flags, many=True).data)

    @extend_schema(request=WithdrawSerializer)
    @action(detail=True, methods=["post"], access=access.SIGN)
    def withdraw(self, request: Any, pk: str) -> Response:
        """End a signed document's validity for good."""
        given = WithdrawSerializer(data=request.data).checked()
        return self.answer(amendments.withdraw(self.get_object(), self.user, **given))

    @extend_schema(responses={200: dict})
    @action(detail=True)
    def trace(self, request: Any, pk: str) -> Response:
        """The runs, checks, instruments, weights and their certificates that it rests on."""
        return Response({"states": chain(self.get_object())})

    @extend_schema(responses={200: typed(Snapshot)})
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

    @extend_schema(responses={(200, "application/xml"): bytes, 409: dict})
    @action(detail=True)
    def dcc(self, request: Any, pk: str) -> HttpResponse:
        """The Digital Calibration Certificate, as it is attached to the PDF."""
        file = self.get_object().dcc
        if file is None:
            raise Conflict(_("Only a signed calibration certificate has a DCC."))
        return download(file.data, file.name, "application/xml")

    @extend_schema(responses={(200, "application/pdf"): bytes, 409: dict})
    @action(detail=True)
    def label(self, request: Any, pk: str) -> HttpResponse:
        """A label of 62 by 29 mm with the QR code."""
        report = self.get_object()
        if report.validity != "valid" or not report.public_key:
            raise Conflict(_("Only a valid document has a label."))
        pdf = render.label(report, public.site_of(request))
        return download(pdf, f"{report.number}-label.pdf", "application/pdf")


router = SimpleRouter()
router.register("reports", ReportViewSet, "report")
router.register("lab/fonts", font_views.FontRoutes, "font")
urlpatterns = [
    *router.urls,
    path("instruments/<int:pk>/recall/", RecallRoute.as_view(), name="recall"),
    path("public/<slug:key>/", public_views.PublicRoute.as_view(), name="report-public"),
]
