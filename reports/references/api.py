from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import NumberField, ReferenceField, Strict
from flowlab.api.viewsets import Records
from flowlab.table_entry.serializers import TableFields, table_of
from installations.models import Certificate, Instrument, Tank
from installations.serializers import InstrumentCertificateSerializer
from reports.models import Report
from reports.references import services, tanks


class TakeCurveSerializer(Strict):
    report = ReferenceField(queryset=Report.objects.all(), help_text="The signed certificate.")
    due_on = serializers.DateField(
        required=False,
        input_formats=["%Y-%m-%d"],
        help_text="By default after the certificate's interval, or else after one year.",
    )


class TankWeighingsSerializer(TableFields, Strict):
    """Each row is one fill: `reading_m3`, `temperature_c`, `tare_kg`, `gross_kg` and `time_s`."""

    weighing_tank = ReferenceField(queryset=Tank.objects.all())
    due_on = serializers.DateField(input_formats=["%Y-%m-%d"])
    measured_at = serializers.DateTimeField(required=False)
    temperature_c = NumberField(required=False, help_text="The tank's reference, by default 20.")


def _created(certificate: Certificate) -> Response:
    return Response(InstrumentCertificateSerializer(certificate).data, 201)


class OwnCalibrationViewSet(Records):
    queryset = Instrument.objects.all()

    @extend_schema(request=TakeCurveSerializer, responses={201: InstrumentCertificateSerializer})
    @action(detail=True, methods=["post"], url_path="take-curve")
    @idempotent
    def take_curve(self, request: Any, pk: str) -> Response:
        """Give a master meter the curve of a certificate that the lab has signed for it."""
        given = TakeCurveSerializer(data=request.data).checked()
        return _created(services.take_curve(self.get_object(), user=self.user, **given))

    @extend_schema(
        request=TankWeighingsSerializer, responses={201: InstrumentCertificateSerializer}
    )
    @action(detail=True, methods=["post"], url_path="calibrate-by-weighing")
    @idempotent
    def calibrate_by_weighing(self, request: Any, pk: str) -> Response:
        """Give a volumetric tank a certificate from weighed fills. Each is logged as a run."""
        given = TankWeighingsSerializer(data=request.data).checked()
        table, original = table_of(given, [tanks.FILLS])
        about = {name: value for name, value in given.items() if name not in TableFields.NAMES}
        return _created(
            services.calibrate_tank(
                self.get_object(), table=table, user=self.user, original=original, **about
            )
        )


router = SimpleRouter()
router.register("instruments", OwnCalibrationViewSet, "own-calibration")
urlpatterns = router.urls
