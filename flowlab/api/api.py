"""The routes that belong to no record: calculations, and the API's own description."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import OpenApiExample, extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.response import Response
from rest_framework.views import APIView

from flowlab.access import PERSONAL, PUBLIC, allow
from flowlab.calc import run_cases

MAX_CASES = 1000
_CASE = {
    "type": "object",
    "properties": {"method": {"type": "string"}, "input": {"type": "object"}},
    "required": ["method", "input"],
}
_RESULTS = {"oneOf": [{"type": "object"}, {"type": "array", "items": {"type": "object"}}]}


class Calculations(APIView):
    access = PERSONAL
    stores_nothing = True

    @extend_schema(
        request={"application/json": {"oneOf": [_CASE, {"type": "array", "items": _CASE}]}},
        responses={200: _RESULTS, 400: _RESULTS},
        examples=[
            OpenApiExample(
                "Water at 20 °C",
                {"method": "water-density", "input": {"temperature_c": 20}},
                request_only=True,
            )
        ],
    )
    def post(self, request: Any) -> Response:
        """As `flowlab calc`; nothing is stored. A refused case gives `error` and status 400."""
        if isinstance(request.data, list) and len(request.data) > MAX_CASES:
            return Response({"error": f"Send at most {MAX_CASES} cases at a time."}, 400)
        results, answered = run_cases(request.data, seconds=10)
        return Response(results, 200 if answered else 400)


urlpatterns = [
    path("calculations/", Calculations.as_view(), name="calculations"),
    path("schema/", allow(PUBLIC)(SpectacularAPIView.as_view()), name="schema"),
    path(
        "docs/",
        allow(PUBLIC)(SpectacularSwaggerSplitView.as_view(url_name="api:schema")),
        name="docs",
    ),
]
