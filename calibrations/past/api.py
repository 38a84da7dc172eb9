from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibrations.past import entries, services
from calibrations.past.layouts import TO_IMPORT
from calibrations.past.models import ListImport, PastCalibration
from calibrations.past.plan import Plan, plan_import
from flowlab.api.serializers import RecordSerializer, Strict
from flowlab.api.typed import ResultField
from flowlab.api.viewsets import ReadOnlyRecords, RecordFilter, Voidable
from flowlab.files.models import StoredFile
from flowlab.table_entry.serializers import TableFields, file_of, hints_of, remember, table_of
from flowlab.tables import Hints, Reading, examine


class ListSerializer(Strict, TableFields):
    """A list of meters or of customers. `table-kinds/` gives the keys of its rows."""


class OutcomeSerializer(serializers.Serializer):
    id = serializers.IntegerField(
        allow_null=True, help_text="Of the imported list. Null if nothing was stored."
    )
    customer_count = serializers.IntegerField(help_text="Like the next two, it counts what is new.")
    meter_count = serializers.IntegerField()
    result_count = serializers.IntegerField(help_text="Past calibrations.")
    problems = serializers.ListField(
        child=serializers.CharField(), help_text="In a preview: why the list would be refused."
    )
    warnings = serializers.ListField(child=serializers.CharField())
    notes = serializers.ListField(
        child=serializers.CharField(), help_text="Such as the rows and columns that were not read."
    )


class ListImportSerializer(RecordSerializer):
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = ListImport
        fields = ["original", "customer_count", "meter_count", "result_count", "warnings"]


def _read(request: Any) -> tuple[Reading, StoredFile | None, Hints]:
    given = ListSerializer(data=request.data).checked()
    if "rows" in given:
        return Reading(table_of(given, TO_IMPORT)[0]), None, Hints()
    file = file_of(given)
    hints = hints_of(given, file, TO_IMPORT)
    return examine(file.data, TO_IMPORT, hints), file, hints


def _outcome(plan: Plan, reading: Reading, record: ListImport | None = None) -> dict[str, Any]:
    return {
        "id": record and record.pk,
        "customer_count": len(plan.customers),
        "meter_count": len(plan.meters),
        "result_count": len(plan.calibrations),
        "problems": plan.problems,
        "warnings": plan.warnings,
        "notes": reading.notes,
    }


class ListImportViewSet(Voidable, ReadOnlyRecords):
    """Lists of customers, meters and past results. Voiding one takes its results out of use."""

    queryset = ListImport.objects.all()
    serializer_class = ListImportSerializer

    @extend_schema(
        request=ListSerializer, responses={200: OutcomeSerializer, 201: OutcomeSerializer}
    )
    def create(self, request: Any) -> Response:
        """Add all that is new in a list, or nothing.

        It needs no idempotency key: a repeat finds nothing new, and gives 200.
        """
        reading, file, hints = _read(request)
        plan, record = services.import_list(reading.checked(), file, hints, self.user)
        if file:
            remember(file, TO_IMPORT, hints)
        return Response(_outcome(plan, reading, record), 201 if record else 200)

    @extend_schema(request=ListSerializer, responses=OutcomeSerializer)
    @action(detail=False, methods=["post"])
    def preview(self, request: Any) -> Response:
        """What a list would add, and why it would be refused. Nothing is stored."""
        reading = _read(request)[0]
        unread = [*(question.text for question in reading.questions), *reading.problems]
        plan = Plan(problems=unread) if unread else plan_import(reading.table)
        return Response(_outcome(plan, reading))


class PastCalibrationSerializer(RecordSerializer):
    imported = serializers.BooleanField(
        default=True, read_only=True, help_text="Always true. It can never be signed."
    )
    in_use = serializers.BooleanField(
        source="is_in_use", read_only=True, help_text="False if it or its list is void."
    )
    points = ResultField(list[entries.Point])

    class Meta:
        model = PastCalibration
        fields = [
            "imported",
            "in_use",
            "source",
            "row",
            "meter",
            "calibrated_on",
            "certificate_number",
            "laboratory",
            "verdict",
            "adjusted",
            "interval_months",
            "due_on",
            "note",
            "points",
        ]


class PastCalibrationFilter(RecordFilter):
    class Meta:
        model = PastCalibration
        fields = ["meter", "source"]


class PastCalibrationViewSet(Voidable, ReadOnlyRecords):
    """Calibrations that were made without Flowlab. Only `list-imports/` adds them."""

    queryset = PastCalibration.objects.select_related("source")
    serializer_class = PastCalibrationSerializer
    filterset_class = PastCalibrationFilter


router = SimpleRouter()
router.register("list-imports", ListImportViewSet, "list-import")
router.register("past-calibrations", PastCalibrationViewSet, "past-calibration")
urlpatterns = router.urls
