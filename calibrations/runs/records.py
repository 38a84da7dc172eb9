"""How the API takes a mass-time record: as two arrays, or as a table like any other."""

from typing import Any

from rest_framework import serializers

from calibrations.runs.forms import RECORD, record_of, record_table
from calibrations.runs.models import Run
from flowlab.api.serializers import NumberField, Strict
from flowlab.table_entry.serializers import TableFields, table_of
from flowlab.tables import TableError


class RecordTableSerializer(TableFields, Strict):
    start_s = NumberField(required=False, allow_null=True)
    end_s = NumberField(required=False, allow_null=True)


def read_record(run: Run, stored: Any = None) -> None:
    """Turn a `record` that came as a table into arrays. A window alone keeps the stored rows."""
    if not isinstance(run.record, dict) or run.record.keys() & {"times_s", "masses_kg"}:
        return
    serializer = RecordTableSerializer(data=run.record)
    if not serializer.is_valid():
        raise serializers.ValidationError({"record": serializer.errors})
    given = serializer.validated_data
    try:
        table, original = table_of(given, [RECORD], stored and record_table(stored))
    except TableError as error:
        raise serializers.ValidationError({"record": error.problems}) from error
    window_only = given.keys().isdisjoint(TableFields.NAMES)
    run.record = record_of(table, stored | given if window_only else given)
    run.original = original.keep() if original else run.original
