from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import re_path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.response import Response
from rest_framework.views import APIView
from typing_extensions import TypedDict

from calibrations.meters.models import Meter
from flowlab.access import READ
from flowlab.api.typed import typed
from flowlab.metrology.meters.drift import MeterDrift
from flowlab.metrology.meters.history import MeterHistory
from reports.drift import display
from reports.drift.history import history_of


class DriftOfMeter(TypedDict):
    input: MeterHistory
    result: MeterDrift
    conclusion: str
    cautions: list[str]


class DriftView(APIView):
    access = READ

    @extend_schema(
        parameters=[OpenApiParameter("id", int, OpenApiParameter.PATH)],
        responses={200: typed(DriftOfMeter)},
    )
    def get(self, request: Any, pk: str) -> Response:
        """The method `meter-drift`, on a meter's valid certificates and imported results."""
        history = history_of(get_object_or_404(Meter, pk=pk))
        drift = history.drift()
        return Response(
            {
                "input": history.input,
                "result": drift,
                "conclusion": display.conclusion(drift, history.flow_unit),
                "cautions": display.cautions(drift, history),
            }
        )


urlpatterns = [
    re_path(r"^meters/(?P<pk>[0-9]{1,18})/drift/$", DriftView.as_view(), name="meter-drift")
]
