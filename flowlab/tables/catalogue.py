"""Every kind of table by name, for `flowlab read` and for templates. Apps add theirs in `hooks`."""

from collections.abc import Sequence

from flowlab.tables.layout import Layout

KINDS: dict[str, Sequence[Layout]] = {}


def add_table_kind(name: str, layouts: Sequence[Layout]) -> None:
    KINDS[name] = layouts
