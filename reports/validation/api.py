from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.response import Response
from rest_framework.views import APIView

from flowlab.access import READ
from flowlab.api.typed import typed
from reports.validation import views
from reports.validation.suite import ValidationResult, validate


class ValidationAPIView(APIView):
    access = READ

    @extend_schema(responses={200: typed(ValidationResult)})
    def get(self, request: Any) -> Response:
        """Run every shipped example, as `flowlab validate` does. `passed` is the verdict."""
        return Response(validate())


class ValidationPdfAPIView(APIView):
    access = READ

    @extend_schema(responses={(200, "application/pdf"): bytes})
    def get(self, request: Any) -> HttpResponse:
        """The same as a PDF."""
        return views.pdf(request)


urlpatterns = [
    path("validation/", ValidationAPIView.as_view(), name="validation"),
    path("validation/pdf/", ValidationPdfAPIView.as_view(), name="validation-pdf"),
]
