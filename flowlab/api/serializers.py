"""Serializers check types and shapes. What a value may be is the model's and the service's job."""

import base64
import math
from datetime import datetime
from typing import Any

from django.db import models
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.history.validators import from_local_time


class NumberField(serializers.FloatField):
    """A JSON number. Text is refused, since "1,234" has two readings."""

    def to_internal_value(self, data: Any) -> float:
        if type(data) not in (int, float) or not (abs(data) < 1e300 and math.isfinite(data)):
            raise serializers.ValidationError(f"{data!r:.60} is not a finite number.")
        return float(data)


class MomentField(serializers.DateTimeField):
    """A time. Without an offset it is the lab's, and must have occurred exactly once there."""

    def enforce_timezone(self, value: datetime) -> datetime:
        return super().enforce_timezone(from_local_time(value))


def _checked_id(data: Any) -> int:
    if not (str(data).isascii() and str(data).isdigit() and len(str(data)) < 19):
        raise serializers.ValidationError(f"{data!r:.60} is not the id of a record.")
    return int(data)


class IdField(serializers.IntegerField):
    """Another record's id, where the service looks it up."""

    def to_internal_value(self, data: Any) -> int:
        return _checked_id(data)


class ReferenceField(serializers.PrimaryKeyRelatedField):
    """Another record's id. 1.5 is refused, where the database would take it for 1."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(_checked_id(data))


@extend_schema_field(
    {
        "type": "object",
        "properties": {"name": {"type": "string"}, "base64": {"type": "string", "format": "byte"}},
        "required": ["name", "base64"],
    }
)
class Base64FileField(serializers.Field):
    """A file inside JSON, as an unsaved `StoredFile`."""

    def to_internal_value(self, data: Any) -> StoredFile:
        try:
            return StoredFile.of(data["name"], base64.b64decode(data["base64"], validate=True))
        except (TypeError, KeyError, ValueError):
            raise serializers.ValidationError('A file is {"name": ..., "base64": ...}.') from None


class Strict(serializers.Serializer):
    """Refuses unknown keys: a misspelt one would be a reading silently lost."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := [key for key in data if key not in self.fields]):
            raise serializers.ValidationError({key: ["There is no such field."] for key in unknown})
        return super().to_internal_value(data)

    def checked(self) -> Any:
        self.is_valid(raise_exception=True)
        return self.validated_data


class ChangeSerializer(Strict):
    reason = serializers.CharField(max_length=2000)
    version = serializers.IntegerField(required=False, help_text="The version that you last read.")


class RecordSerializer(Strict, serializers.ModelSerializer):
    """List a model's own fields in `Meta.fields`; those of every record are added."""

    serializer_related_field = ReferenceField
    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        models.FloatField: NumberField,
        models.DateTimeField: MomentField,
    }
    not_assigned: tuple[str, ...] = ()
    """Model fields that the service sets itself from what was sent."""
    fixed: tuple[str, ...] = ()
    """Fields that a correction cannot change."""

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        shared = ["created_at", "created_by", "modified_at", "version", "void_reason"]
        own = super().get_field_names(declared_fields, info)
        return ["id", *own, *(shared if issubclass(self.Meta.model, Record) else [])]

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        help_text = "Why the record is corrected. A PATCH needs it."
        fields["reason"] = serializers.CharField(
            write_only=True, required=False, max_length=2000, help_text=help_text
        )
        if "version" in fields:
            help_text = "Send the one that you last read, and a PATCH fails if it has changed."
            fields["version"] = serializers.IntegerField(required=False, help_text=help_text)
        return fields

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, *args: Any) -> tuple[dict, dict]:
        return {}, {}

    def build(self) -> tuple[Any, dict[str, Any]]:
        """Return the unsaved record with the request's values, and the other values sent."""
        given = dict(self.checked())
        model: Any = self.Meta.model
        record = self.instance or model()
        for name in self.fixed:
            if self.instance and name in given and given[name] != getattr(record, name):
                raise serializers.ValidationError({name: ["This cannot be changed."]})
        for field in record._meta.fields:
            if field.editable and field.name in given and field.name not in self.not_assigned:
                setattr(record, field.name, given.pop(field.name))
        return record, given
