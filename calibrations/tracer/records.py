"""From tables of readings to unsaved injections."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from calibrations.tracer.models import Injection
from calibrations.tracer.models.injection import Channel
from flowlab.files.models import StoredFile
from flowlab.formatting.formats import number
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.tracer.measurement import MOST_INJECTIONS
from flowlab.metrology.tracer.series import cuts
from flowlab.metrology.tracer.transit import FEWEST_READINGS, MOST_READINGS, SECTIONS
from flowlab.tables import Column, Layout, Limit, Table, TableError, clock_offset
from flowlab.units import TIME

Source = tuple[Table, StoredFile | None]
"""A table, and the unsaved file that it came from."""

_TIME = Column("time_s", _("Time"), TIME, clock=True)
_MORE = (2, 3, 4)


def _signals(key: str, label: Any, *synonyms: str) -> tuple[Column, ...]:
    """Return a detector's column, then the columns of further detectors at its cross-section."""
    first = Column(key, label, any_unit=True, gaps=True, synonyms=(f"{key} 1", *synonyms))
    more = (
        Column(f"{key}_{n}", format_lazy("{} {}", label, n), any_unit=True, required=False)
        for n in _MORE
    )
    return first, *more


_UP, _DOWN = _signals("upstream", _("Upstream")), _signals("downstream", _("Downstream"))
_SIGNALS = _signals("signal", _("Signal"), "counts", "count rate", "conductivity", "concentration")
_OWN_TIME = Column("downstream_time_s", _("Downstream time"), TIME, required=False)

_LIMIT = Limit(
    MOST_READINGS,
    _("Keep only the time around the pulses, or put each injection in a file of its own."),
    for_each_signal=True,
)

BOTH = Layout(
    "both-sections",
    _("Both cross-sections"),
    (_TIME, _UP[0], _DOWN[0], *_UP[1:], *_DOWN[1:], _OWN_TIME),
    limit=_LIMIT,
)
ONE = Layout("one-section", _("One cross-section"), (_TIME, *_SIGNALS), limit=_LIMIT)
SHARED = Layout(
    "one-channel", _("Both detectors on one channel"), (_TIME, _SIGNALS[0]), limit=_LIMIT
)
TIMES = Layout(
    "transit-times",
    _("Transit times"),
    (Column("transit_time_s", _("Transit time"), TIME, synonyms=("time", "t")),),
    limit=Limit(MOST_INJECTIONS, _("Start another measurement for the other injections.")),
)
LAYOUTS = {"records": BOTH, "one_channel": SHARED, "upstream": ONE, "downstream": ONE}
"""The tables that detector records come in, by their key in a form or in the API."""


def from_transit_times(table: Table, original: StoredFile | None) -> list[Injection]:
    lines = table.lines or range(1, len(table.rows) + 1)
    problems = [
        gettext("Row %s: the transit time must be above zero.") % line
        for line, row in zip(lines, table.rows, strict=True)
        if row["transit_time_s"] <= 0
    ]
    if problems:
        raise ValidationError(problems)
    unit, kept = table.units.get("transit_time_s", ""), original and original.keep()
    injections = [Injection(**row, original=kept) for row in table.rows]
    for injection, cells in zip(injections, table.entered, strict=False):
        text = cells["transit_time_s"]
        injection.entered = {"transit_time_s": f"{text} {unit}" if text[-1].isdigit() else text}
    return injections


def recorded(
    sources: Mapping[str, Source],
    delays: Sequence[float | None],
    *,
    series: bool = False,
    **own: Any,
) -> list[Injection]:
    """Return one injection, or with `series` one for each pulse. `own` holds their fields."""
    channels, origin = _channels(sources, own.get("clock_offset_s"))
    sections = [section for section, _channel in channels]
    detectors = []
    for index, section in enumerate(sections):
        count = f" {sections[: index + 1].count(section)}" if sections.count(section) > 1 else ""
        delay = delays[SECTIONS.index(section)] or 0.0
        detectors.append({"section": section, "name": section + count, "delay_s": delay})
    whole = [channel for _section, channel in channels]
    parts = _split(detectors, whole, "one_channel" in sources) if series else [whole]
    files = [file and file.keep() for _table, file in sources.values()]
    return [
        Injection(
            detectors=detectors,
            readings=StoredFile.of("readings.json", json.dumps(part).encode()).keep(),
            reading_count=sum(len(channel["signal"]) for channel in part),
            origin=origin,
            original=files[0],
            downstream_original=files[1] if len(files) > 1 else None,
            **own | ({"background_until_s": None} if index else {}),
        )
        for index, part in enumerate(parts)
    ]


def _channels(
    sources: Mapping[str, Source], offset: float | None
) -> tuple[list[tuple[str, Channel]], str]:
    """Return each detector's cross-section and record, on the upstream table's time axis.

    The second value is the clock time of 0 s, if the table has clock times.
    """
    tables = {key: table for key, (table, _file) in sources.items()}
    if list(tables) == ["upstream", "downstream"]:
        up, down = tables.values()
        if not (up.origin and down.origin) and offset is None:
            message = gettext(
                "The files have no common clock. Enter how much later the downstream record "
                "starts, or 0 if both start together."
            )
            raise ValidationError({"clock_offset_s": message})
        try:
            shift = clock_offset(up.origin, down.origin) if up.origin and down.origin else 0.0
        except TableError as error:
            raise ValidationError(error.problems) from error
        found = _read(up, _SIGNALS, "upstream") + _read(down, _SIGNALS, "downstream", shift)
        return found, up.origin
    if list(tables) not in (["records"], ["one_channel"]):
        raise ValidationError(
            gettext("Give a transit time, or records, or one_channel, or upstream and downstream.")
        )
    if offset is not None:
        raise ValidationError(
            {"clock_offset_s": gettext("This applies only when there are two files.")}
        )
    (table,) = tables.values()
    if "one_channel" in tables:
        return [c for side in SECTIONS for c in _read(table, _SIGNALS[:1], side)], table.origin
    own_times = any(row.get(_OWN_TIME.key) is not None for row in table.rows)
    if own_times and table.origin:
        raise ValidationError(
            gettext(
                "A second time column can be used only with elapsed times, not with clock times."
            )
        )
    second = _read(table, _DOWN, "downstream", time_key=_OWN_TIME.key if own_times else _TIME.key)
    return _read(table, _UP, "upstream") + second, table.origin


def _read(
    table: Table,
    columns: Sequence[Column],
    section: str,
    shift: float = 0.0,
    time_key: str = "time_s",
) -> list[tuple[str, Channel]]:
    channels: list[tuple[str, Channel]] = []
    for column in columns:
        lines = table.lines or range(1, len(table.rows) + 1)
        rows = [
            (n, r) for n, r in zip(lines, table.rows, strict=True) if r.get(column.key) is not None
        ]
        if not rows and not column.required:
            continue
        place = {"column": column.label, "section": section}
        if len(rows) < FEWEST_READINGS:
            said = ngettext(
                "The column “%(column)s” has %(n)d reading. A record needs at least %(least)d.",
                "The column “%(column)s” has %(n)d readings. A record needs at least %(least)d.",
                len(rows),
            )
            raise ValidationError(said % (place | {"n": len(rows), "least": FEWEST_READINGS}))
        times: list[float] = []
        for line, row in rows:
            time = row.get(time_key)
            if time is None or (times and time + shift <= times[-1]):
                raise ValidationError(
                    gettext(
                        "Row %(line)s of the %(section)s record: its time (%(time)s s) must be "
                        "later than the time of the reading before it."
                    )
                    % (place | {"line": line, "time": number(time)})
                )
            times.append(time + shift)
        signal = [row[column.key] for _line, row in rows]
        unit = table.units.get(column.key, "")[:40]
        channels.append((section, {"time_s": times, "signal": signal, "unit": unit}))
    return channels


def _split(
    detectors: list[JsonObject], channels: list[Channel], shared: bool
) -> list[list[Channel]]:
    """Cut the records between the pulses, and return the channels of each injection."""
    each = 2 if shared else 1
    found = [cuts(channel["time_s"], channel["signal"], each) for channel in channels]
    counts = [count for count, _parts in found]
    short = any(part.stop - part.start < FEWEST_READINGS for _n, parts in found for part in parts)
    if len(set(counts)) > 1 or not counts[0] or counts[0] % each or short:
        listed = ", ".join(f"{d['name']}: {n}" for d, n in zip(detectors, counts, strict=True))
        raise ValidationError(
            gettext(
                "The pulses that were found do not pair up (%s). Add each injection separately, "
                "and set its windows by hand."
            )
            % (counts[0] if shared else listed)
        )
    return [
        [
            Channel(
                time_s=channel["time_s"][parts[index]],
                signal=channel["signal"][parts[index]],
                unit=channel["unit"],
            )
            for channel, (_n, parts) in zip(channels, found, strict=True)
        ]
        for index in range(counts[0] // each)
    ]
