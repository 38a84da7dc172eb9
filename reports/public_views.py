"""What needs no login. An uploaded file is only hashed, so no stranger's PDF is ever parsed."""

import hashlib
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.response import Response
from rest_framework.views import APIView

from flowlab import access
from flowlab.api.serializers import Base64FileField, Strict
from flowlab.api.typed import typed
from flowlab.web.pages import Page
from reports import public
from reports.forms import CheckFileForm
from reports.models import Report

_PRIVATE = {"X-Robots-Tag": "noindex", "Cache-Control": "no-store"}


class PublicPage(Page):
    access = access.PUBLIC
    template_name = "reports/public.html"

    def get_record(self) -> Report:
        return get_object_or_404(Report, public_key=self.kwargs["key"])

    def get_title(self) -> str:
        return f"{self.record.spec.title} {self.record.number}"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._show(CheckFileForm(), None)

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        stored, form = self.record.pdf, CheckFileForm(request.POST, request.FILES)
        if not form.is_valid():
            return self._show(form, None)
        digest = hashlib.file_digest(form.cleaned_data["file"], "sha256").hexdigest()
        return self._show(CheckFileForm(), digest == stored.sha256)

    def _show(self, form: CheckFileForm, matches: bool | None) -> HttpResponse:
        shown = {"record": self.record, "facts": public.facts(self.record)}
        context = self.get_context_data(form=form, matches=matches, **shown)
        return self.render_to_response(context, headers=_PRIVATE)


class CopySerializer(Strict):
    file = Base64FileField()


class PublicRoute(APIView):
    access = access.PUBLIC

    @extend_schema(responses={200: typed(public.PublicFacts)}, auth=[])
    def get(self, request: Any, key: str) -> Response:
        """Whether the document with this key is valid, superseded or withdrawn."""
        return Response(public.facts(get_object_or_404(Report, public_key=key)), headers=_PRIVATE)

    @extend_schema(request=CopySerializer, responses={200: typed(public.CheckedCopy)}, auth=[])
    def post(self, request: Any, key: str) -> Response:
        """The same, and in `matches` whether a file is that document's signed PDF."""
        facts = public.facts(get_object_or_404(Report, public_key=key))
        file = CopySerializer(data=request.data).checked()["file"]
        return Response({**facts, "matches": file.sha256 == facts["sha256"]}, headers=_PRIVATE)
