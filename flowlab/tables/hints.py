"""What a person says about a file, where the file itself leaves it open or has it wrong."""

import re
from dataclasses import asdict, dataclass, field
from typing import Any

from flowlab.tables.layout import TableError
from flowlab.wording import gettext as _

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": " "}
KEEP, LEAVE_OUT = "keep", "leave-out"
PLAIN = (
    "layout",
    "sheet",
    "skip_rows",
    "keep_rows",
    "doubtful_rows",
    "decimal",
    "date_order",
    "separator",
    "encoding",
)
"""The hints that are one piece of text."""


@dataclass(frozen=True)
class Hints:
    layout: str = ""
    sheet: str = ""
    header_row: int | None = None
    """The header's last row, or 0 if there is none."""
    skip_rows: str = ""
    """Rows to leave out, as in `7, 20-25, 90-`."""
    columns: dict[str, int | str | None] = field(default_factory=dict)
    """For a column's key: a heading or part of one, a number from 1, or None to leave it out.

    Columns may be combined: `#3+#4` adds the parts of a duration, `#4-#3` is a stop less its start,
    and `#2,#3,#4` are repeats.
    """
    units: dict[str, str] = field(default_factory=dict)
    """For a column's key: its unit, whatever the header says."""
    values: dict[str, str] = field(default_factory=dict)
    """For a column's key: one value for every row, with its unit."""
    decimal: str = ""
    date_order: str = ""
    separator: str = ""
    encoding: str = ""
    keep_rows: str = ""
    """Rows that are readings, although they look like summaries or a logger's marks."""
    doubtful_rows: str = ""
    """`keep` or `leave-out`, for all the rows that the reader asks about."""

    def stated(self) -> dict[str, Any]:
        """As JSON, without what was left open."""
        return {name: value for name, value in asdict(self).items() if value not in ("", None, {})}

    def over(self, base: "Hints") -> "Hints":
        """These hints, and those of `base` for what these leave open."""
        merged = base.stated() | self.stated()
        columns = {key: at for key, at in base.columns.items() if key not in self.values}
        values = {key: text for key, text in base.values.items() if key not in self.columns}
        merged.update(
            columns=columns | self.columns,
            units=base.units | self.units,
            values=values | self.values,
        )
        return Hints(**merged)

    def skipped(self) -> list[range]:
        return _spans(self.skip_rows)

    def kept(self) -> list[range]:
        return _spans(self.keep_rows)


def _spans(rows: str) -> list[range]:
    spans: list[range] = []
    for part in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", rows))):
        match = re.fullmatch(r"([0-9]{1,9})(-([0-9]{1,9})?)?", part)
        last = match and int(match[3] or (10**9 if match[2] else match[1]))
        if not match or not last or last < int(match[1]) or len(spans) >= 200:
            raise TableError(
                _("“%.40s” is not a list of rows. Write them like this: 7, 20-25, 90-") % part
            )
        spans.append(range(int(match[1]), last + 1))
    return spans


def listed(lines: list[int], most: int = 20) -> str:
    """Return the numbers of rows, for a message."""
    shown = ", ".join(map(str, lines[:most]))
    return f"{shown}, …" if len(lines) > most else shown
