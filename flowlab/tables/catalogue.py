"""Every kind of table by name, for `flowlab read`, previews and templates. Apps add theirs."""

from collections.abc import Callable, Sequence

from flowlab.tables.layout import Layout, Row

KINDS: dict[str, Sequence[Layout]] = {}
_FINISH: dict[str, Callable[[Row], Row]] = {}


def add_table_kind(
    name: str, layouts: Sequence[Layout], finish: Callable[[Row], Row] | None = None
) -> None:
    """`finish` brings a row of any of the layouts to the one form in which the kind is printed."""
    KINDS[name] = layouts
    if finish:
        _FINISH[name] = finish


def finished(name: str, rows: list[Row]) -> list[Row]:
    return list(map(_FINISH[name], rows)) if name in _FINISH else rows
