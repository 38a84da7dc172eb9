"""LabVIEW's measurement files, whose headers give the separator, the units and the times."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial

from flowlab.tables.grid import Exact, Grid, Line
from flowlab.tables.headings import splits
from flowlab.tables.layout import TableError
from flowlab.tables.text import delimited, line_count, tally_of
from flowlab.units import NotUnderstood, dates, parse_number
from flowlab.wording import gettext as _

_X = "X_Value"
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?")
_SETTING = re.compile(r"[A-Z][a-z_]+[A-Za-z_]*|[XY]_\w+|X0|\*\*\*\w+\*\*\*")


def labview_grid(text: str) -> Grid | None:
    start = re.match(r"\s*LabVIEW Measurement([\t,;])?", text)
    if not start or _X not in text[:200_000]:
        return None
    declared = re.search(r"^Separator([\t,;])", text[:2000], re.M)
    mark = declared[1] if declared else start[1] or "\t"
    return Grid(
        partial(_lines, text, mark),
        separator={"\t": "tab", ",": "comma"}.get(mark, "semicolon"),
        most_rows=line_count(text),
        tally=partial(tally_of, text, partial(delimited, mark=mark)),
    )


def _lines(text: str, mark: str) -> Iterator[Line]:
    """Yield the row of names once, and then the samples of every segment, each with its time."""
    settings: dict[str, list[str]] = {}
    names: list[str] = []
    begun: datetime | None = None
    offset_s, count, in_header = 0.0, 0, True
    for number, cells in delimited(text, mark):
        if cells[0] == _X:
            now = _with_units(cells, settings)
            if names and now != names:
                said = _("Row %s begins a segment with other channels. Save it as a separate file.")
                raise TableError(said % number)
            if not names:
                yield number, now
            started = _start(settings)
            begun = begun or started
            offset_s = (started - begun).total_seconds() if started and begun else 0.0
            names, count, in_header = now, 0, False
        elif in_header or cells[0] == "Channels" or cells[0].startswith("***"):
            in_header = not (names and cells[0] == "***End_Special***")
            if _SETTING.fullmatch(cells[0]):
                settings[cells[0]] = cells[1:]
        else:
            row = [Exact(c.replace(",", ".")) if _NUMBER.fullmatch(c) else c for c in cells]
            if not row[0] and settings.get("X_Columns", [""])[0] == "No":
                if not count:
                    first_s = _setting(settings, "X0") or offset_s
                    step_s = _setting(settings, "Delta_X")
                row[0] = Exact(repr(round(first_s + count * step_s, 9)))
            count += 1
            yield number, row


def _with_units(names: list[str], settings: dict[str, list[str]]) -> list[str]:
    is_time = settings.get("X_Dimension", ["Time"])[:1] == ["Time"]
    x_unit = next(iter(settings.get("X_Unit_Label", [])), "") or ("s" if is_time else "")
    units = [x_unit, *settings.get("Y_Unit_Label", [])]
    named = []
    for index, name in enumerate(names):
        unit = x_unit if name == _X else units[index] if index < len(units) else ""
        has_unit = name != _X and any(own for _name, own in splits(name))
        named.append(f"{name} ({unit})" if name and unit and not has_unit else name)
    return named


def _setting(settings: dict[str, list[str]], name: str) -> float:
    try:
        [value] = {parse_number(cell.replace(",", ".")) for cell in settings[name] if cell}
    except (KeyError, ValueError, NotUnderstood) as error:
        said = _("The file has no times, and its channels do not share one %s. Save it with times.")
        raise TableError(said % name) from error
    return value


def _start(settings: dict[str, list[str]]) -> datetime | None:
    """Return when a segment began. Its own times may start again from 0."""
    day, clock = (next(iter(settings.get(name, [])), "") for name in ("Date", "Time"))
    days, time = dates.date_readings(day), dates.split_time(re.sub(r"(\d{9})\d+", r"\1", clock))[1]
    return datetime.combine(days["ymd"], time) if "ymd" in days and time else None
