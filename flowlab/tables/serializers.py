"""How the API takes a table: as rows in SI, or as the file that a lab saved."""

from collections.abc import Sequence
from typing import Any

from rest_framework import serializers

from flowlab.api.serializers import Base64FileField
from flowlab.files.models import StoredFile
from flowlab.tables import Layout, Table, TableError, read_table
from flowlab.tables.layout import table_from_rows


class TableFields(serializers.Serializer):
    """Mix in, and list `TableFields.NAMES` among the fields."""

    NAMES = ("rows", "text", "file")

    rows = serializers.ListField(
        child=serializers.DictField(), required=False, help_text="The readings, in SI."
    )
    text = serializers.CharField(
        write_only=True, required=False, trim_whitespace=False, help_text="Or a table as text."
    )
    file = Base64FileField(write_only=True, required=False, help_text="Or a file.")


def table_of(
    given: dict[str, Any], layouts: Sequence[Layout], stored: Table | None = None
) -> tuple[Table, StoredFile | None]:
    """The table that was sent, or else the stored one, and the unsaved file that it came from."""
    ways = [way for way in ("rows", "text", "file") if way in given]
    if stored and not ways:
        return stored, None
    if len(ways) != 1:
        raise TableError(["Give the readings in exactly one of rows, text and file."])
    if "rows" in given:
        return table_from_rows(layouts, given["rows"]), None
    original = given.get("file") or StoredFile.of("posted.txt", given["text"].encode())
    return read_table(original.data, layouts), original
