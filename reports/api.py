import math
from typing import Any

from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab import access
from flowlab.api.schema import Problem
from flowlab.api.typed import typed
from flowlab.api.viewsets import Creatable, ReadOnlyRecords
from flowlab.files.views import download
from flowlab.history.services import Conflict
from reports import (
    amendments,
    authorship,
    font_views,
    public,
    public_views,
    render,
    services,
)
from reports.concerns.services import let_stand, open_flags
from reports.filters import ReportApiFilter
from reports.format import Snapshot
from reports.models import Report
from reports.outdated import STATUSES, explain
from reports.serializers import (
    ConcernSerializer,
    CorrectionSerializer,
    LetStandSerializer,
    OutdatedSerializer,
    ReasonSerializer,
    ReportSerializer,
    SendBackSerializer,
    SignSerializer,
    WithdrawSerializer,
)
from reports.traceability.chain import Trace
from reports.traceability.chain import trace as trace_of
from reports.traceability.views import RecallRoute


class ReportViewSet(Creatable, ReadOnlyRecords):
    """Documents of every kind. Posting one drafts it from the records as they are now."""

    queryset = Report.objects.select_related("examination")
    serializer_class = ReportSerializer
    filterset_class = ReportApiFilter

    def answer(self, record: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status)

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        key = record.spec.subject_key
        if not extra.get(key):
            raise serializers.ValidationError(
                {key: [_("This field is required for this kind of document.")]}
            )
        record.subject_id = extra[key].pk
        services.draft(record, self.user)

    @extend_schema(
        responses={200: CorrectionSerializer(many=True), 409: typed(Problem)}, filters=False
    )
    @action(detail=True, pagination_class=None)
    def corrections(self, request: Any, pk: str) -> Response:
        """The changes and voidings behind a draft, newest first, for its reviewer."""
        report = self.get_object()
        contents = report.status == Report.Status.DRAFT and services.current_contents(report)
        if not contents:
            raise Conflict(_("Only a draft that can still be signed has this list."))
        return Response(CorrectionSerializer(authorship.corrections(contents), many=True).data)

    @extend_schema(responses={200: OutdatedSerializer, 409: typed(Problem)}, filters=False)
    @action(detail=True)
    def outdated(self, request: Any, pk: str) -> Response:
        """What has changed since an outdated draft was made, and how its main results move."""
        report = self.get_object()
        is_current = report.status == Report.Status.DRAFT and services.current_contents(report)
        if is_current or report.status not in STATUSES:
            raise Conflict(_("This document is not an outdated draft."))
        return Response(OutdatedSerializer(explain(report)).data)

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

    @extend_schema(responses={200: typed(Trace)})
    @action(detail=True)
    def trace(self, request: Any, pk: str) -> Response:
        """The runs, checks, instruments, weights and their certificates that it is based on."""
        return Response(trace_of(self.get_object()))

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
        report = self.get_object()
        if report.dcc is None:
            raise Conflict(report.why_no_dcc)
        return download(report.dcc.data, report.dcc.name, "application/xml")

    @extend_schema(responses={(200, "application/pdf"): bytes, 409: dict})
    @action(detail=True)
    def label(self, request: Any, pk: str) -> HttpResponse:
        """A label of 62 by 29 mm with the QR code."""
        report = self.get_object()
        if report.validity != "valid" or not report.public_key:
            raise Conflict(_("Only a valid document has a label."))
        pdf = render.label(report, public.site_of(request))
        return download(pdf, render.label_name(report), "application/pdf")


router = SimpleRouter()
router.register("reports", ReportViewSet, "report")
router.register("lab/fonts", font_views.FontViewSet, "font")
urlpatterns = [
    *router.urls,
    path("instruments/<int:pk>/recall/", RecallRoute.as_view(), name="recall"),
    path("public/<slug:key>/", public_views.PublicRoute.as_view(), name="report-public"),
]
