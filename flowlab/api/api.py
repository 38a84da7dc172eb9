"""The routes that belong to no record: calculations, and the API's own description."""

from typing import Any, Literal

from django.urls import path
from drf_spectacular.utils import OpenApiExample, extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.response import Response
from rest_framework.views import APIView
from typing_extensions import TypedDict

from flowlab.access import PERSONAL, PUBLIC, allow
from flowlab.api.typed import any_of, typed
from flowlab.calc import run_cases
from flowlab.calc.registry import Method, methods

MAX_CASES = 1000


class RefusedCase(TypedDict):
    """Stands in the place of a result that could not be computed."""

    error: str


def _case_type(method: Method) -> Any:
    """Return the type of a case: the name of a method, with that method's own input."""
    name = method.name.title().replace("-", "") + "Calculation"
    fields = {"method": Literal[method.name], "input": method.spec}
    return TypedDict(name, fields)  # type: ignore[operator]


def _one_or_many(schema: dict[str, Any]) -> dict[str, Any]:
    return {"oneOf": [schema, {"type": "array", "items": schema}]}


_REQUEST = _one_or_many(typed(any_of(map(_case_type, methods()))))
_ANSWER = _one_or_many(typed(any_of([RefusedCase, *(each.result_type for each in methods())])))


class CalculationsView(APIView):
    access = PERSONAL
    stores_nothing = True

    @extend_schema(
        request={"application/json": _REQUEST},
        responses={200: _ANSWER, 400: {"anyOf": [*_ANSWER["oneOf"], {"type": "object"}]}},
        examples=[
            OpenApiExample(
                "Water at 20 °C",
                {"method": "water-density", "input": {"temperature_c": 20}},
                request_only=True,
            )
        ],
    )
    def post(self, request: Any) -> Response:
        """Compute one case or a list, as `flowlab calc` does. Nothing is stored.

        A refused case gives `error` in its place, and the status 400.
        """
        if isinstance(request.data, list) and len(request.data) > MAX_CASES:
            return Response({"error": f"Send at most {MAX_CASES} cases at a time."}, 400)
        results, answered = run_cases(request.data, seconds=10)
        return Response(results, 200 if answered else 400)


urlpatterns = [
    path("calculations/", CalculationsView.as_view(), name="calculations"),
    path("schema/", allow(PUBLIC)(SpectacularAPIView.as_view()), name="schema"),
    path(
        "docs/",
        allow(PUBLIC)(SpectacularSwaggerSplitView.as_view(url_name="api:schema")),
        name="docs",
    ),
]
