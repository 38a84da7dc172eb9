"""How the API takes a table: as rows in SI, or as the file that a lab saved."""

import re
from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from flowlab.api.serializers import Base64FileField, Strict
from flowlab.files.models import StoredFile
from flowlab.tables import Hints, Layout, Table, TableError, memory, read_table
from flowlab.tables.encoding import ENCODINGS
from flowlab.tables.hints import KEEP, LEAVE_OUT, SEPARATORS
from flowlab.tables.layout import table_from_rows
from flowlab.units.dates import ORDERS


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer"}]})
class _HeadingField(serializers.CharField):
    def to_internal_value(self, data: Any) -> Any:
        return data if type(data) is int else super().to_internal_value(data)


class _RowsField(serializers.ListField):
    """Leaves the rows to their layout, which counts them before it looks at each one."""

    def run_child_validation(self, data: Any) -> Any:
        if all(type(row) is dict for row in data):
            return list(data)
        return super().run_child_validation(data)


class TextField(serializers.CharField):
    """A table as text. DRF's own check looks at each character in turn, which takes seconds."""

    def __init__(self, **kwargs: Any):
        super().__init__(trim_whitespace=False, **kwargs)

    def run_validators(self, value: Any) -> None:
        if re.search("[\0\ud800-\udfff]", value):
            super().run_validators(value)


class MappingSerializer(Strict):
    """What a file leaves open, or has wrong. Columns go by the keys of `rows`."""

    layout = serializers.CharField(required=False)
    sheet = serializers.CharField(required=False, trim_whitespace=False)
    header_row = serializers.IntegerField(
        required=False, min_value=0, help_text="The header's last row, or 0 if there is none."
    )
    skip_rows = serializers.CharField(required=False, help_text="As in `7, 20-25, 90-`.")
    keep_rows = serializers.CharField(
        required=False, help_text="Rows that are readings, although they look like summaries."
    )
    doubtful_rows = serializers.ChoiceField(
        [KEEP, LEAVE_OUT], required=False, help_text="For all the rows that are asked about."
    )
    columns = serializers.DictField(
        child=_HeadingField(allow_null=True),
        required=False,
        help_text=(
            "A heading or part of one, a column's number from 1, or null to leave it out. `#3+#4` "
            "adds minutes and seconds, `#4-#3` is stop minus start, and `#2,#3` are repeats."
        ),
    )
    units = serializers.DictField(child=serializers.CharField(max_length=40), required=False)
    values = serializers.DictField(
        child=serializers.CharField(max_length=200),
        required=False,
        help_text="One value for every row, with its unit: `20 °C`.",
    )
    decimal = serializers.ChoiceField([".", ","], required=False)
    date_order = serializers.ChoiceField(ORDERS, required=False)
    separator = serializers.ChoiceField(list(SEPARATORS), required=False)
    encoding = serializers.ChoiceField(ENCODINGS, required=False)
    remembered = serializers.BooleanField(
        required=False, help_text="Start from the mapping last used for a file with this header."
    )


class TableFields(serializers.Serializer):
    """Mix in, and list `TableFields.NAMES` among the fields."""

    NAMES = ("rows", "text", "file", "mapping")

    mapping = MappingSerializer(write_only=True, required=False)
    rows = _RowsField(
        child=serializers.DictField(), required=False, help_text="The readings, in SI."
    )
    text = TextField(write_only=True, required=False, help_text="Or a table as text.")
    file = Base64FileField(write_only=True, required=False, help_text="Or a file.")


def table_of(
    given: dict[str, Any], layouts: Sequence[Layout], stored: Table | None = None
) -> tuple[Table, StoredFile | None]:
    """The table that was sent, or else the stored one, and the unsaved file that it came from."""
    ways = [way for way in ("rows", "text", "file") if way in given]
    if stored and not ways:
        return stored, None
    if len(ways) != 1:
        raise TableError("Give the readings in exactly one of rows, text and file.")
    if "rows" in given:
        if given.get("mapping"):
            raise TableError("A mapping is only for text or a file. Rows are already in SI.")
        return table_from_rows(layouts, given["rows"]), None
    original = file_of(given)
    hints = hints_of(given, original, layouts)
    table = read_table(original.data, layouts, hints)
    remember(original, layouts, hints)
    return table, original


def remember(file: StoredFile, layouts: Sequence[Layout], hints: Hints) -> None:
    """In the request's transaction, so that a refused table leaves no mapping behind."""
    if hints.stated():
        memory.remember(memory.signature(file.data, layouts), hints)


def file_of(given: dict[str, Any]) -> StoredFile:
    if ("file" in given) == ("text" in given):
        raise TableError("Give the table in exactly one of text and file.")
    file: StoredFile | None = given.get("file")
    return file or StoredFile.of("posted.txt", given["text"].encode(errors="replace"))


def hints_of(given: dict[str, Any], file: StoredFile, layouts: Sequence[Layout]) -> Hints:
    """A script cannot look at a preview, so it gets a remembered mapping only by asking."""
    stated = dict(given.get("mapping", {}))
    wanted = stated.pop("remembered", False)
    recalled = memory.recall(memory.signature(file.data, layouts)) if wanted else None
    return Hints(**stated).over(recalled or Hints())
