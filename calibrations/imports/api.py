from typing import Any

from django.core.files.uploadedfile import UploadedFile
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, viewsets
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibrations.imports import services
from calibrations.imports.layouts import TO_IMPORT
from calibrations.imports.models import RunImport
from flowlab import strictjson
from flowlab.api.idempotency import idempotent
from flowlab.api.parsers import StrictJSONParser
from flowlab.api.serializers import Base64FileField, ReferenceField, Strict
from flowlab.api.viewsets import Records
from flowlab.files.forms import from_upload
from flowlab.table_entry.serializers import (
    MappingSerializer,
    TextField,
    file_of,
    hints_of,
    remember,
)
from installations.models import Installation, Tank


class _FileField(Base64FileField):
    def to_internal_value(self, data: Any) -> Any:
        uploaded = isinstance(data, UploadedFile)
        return from_upload(data) if uploaded else super().to_internal_value(data)


class NewImportSerializer(Strict):
    installation = ReferenceField(queryset=Installation.objects.all())
    tank = ReferenceField(queryset=Tank.objects.all(), required=False, allow_null=True)
    text = TextField(required=False)
    file = _FileField(required=False)
    mapping = MappingSerializer(required=False)
    again = serializers.BooleanField(
        required=False, help_text="Import it although the same readings were imported before."
    )


class ImportSerializer(serializers.ModelSerializer):
    progress = serializers.FloatField(read_only=True, help_text="From 0 to 1.")

    class Meta:
        model = RunImport
        fields = [
            "id",
            "installation",
            "tank",
            "original",
            "mapping",
            "sheet",
            "created_by",
            "created_at",
            "status",
            "progress",
            "problems",
            "notes",
            "run_count",
            "first_run",
            "last_run",
        ]


class ImportViewSet(viewsets.ReadOnlyModelViewSet, Records):
    """Files of runs. Each is `pending`, then `done`, or `refused` with all its `problems`."""

    queryset = RunImport.objects.select_related("job")
    serializer_class = ImportSerializer
    filterset_fields = ["installation", "status"]
    parser_classes = [StrictJSONParser, parsers.MultiPartParser]

    @extend_schema(
        request={"application/json": NewImportSerializer}, responses={201: ImportSerializer}
    )
    @idempotent
    def create(self, request: Any) -> Response:
        """A large file may also come as `multipart/form-data`, with `mapping` as JSON text."""
        given = NewImportSerializer(data=_plain(request.data)).checked()
        file = file_of(given)
        hints = hints_of(given, file, TO_IMPORT)
        own = {name: given[name] for name in ("installation", "tank", "again") if name in given}
        record = services.start_import(RunImport(created_by=self.user, **own), file, hints)
        remember(file, TO_IMPORT, hints)
        return self.answer(record, 201)


def _plain(data: Any) -> Any:
    if not hasattr(data, "getlist"):
        return data
    fields = data.dict()
    if isinstance(fields.get("mapping"), str):
        try:
            fields["mapping"] = strictjson.loads(fields["mapping"].encode())
        except ValueError as error:
            raise serializers.ValidationError({"mapping": [str(error)]}) from error
    return fields


router = SimpleRouter()
router.register("imports", ImportViewSet, "import")
urlpatterns = router.urls
