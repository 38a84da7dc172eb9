from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from flowlab.access import READ
from flowlab.files.views import stored_file


class FileContentView(APIView):
    access = READ

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    def get(self, request: Request, id: int) -> HttpResponse:
        """An uploaded original, byte for byte."""
        return stored_file(request, id)


urlpatterns = [path("files/<int:id>/", FileContentView.as_view(), name="file")]
