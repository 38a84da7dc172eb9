"""Showing which of a record's readings were captured, which were typed, and which were changed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.capture import bindings, uses
from calibrations.capture.channels import Register, shown
from calibrations.capture.models import CapturedValue, Station
from calibrations.capture.reading import Frame, Source
from calibrations.meters.models import MeterCalibration, MeterReading
from calibrations.runs.models import Run

MOST_ROWS = 500


@dataclass
class Origin:
    """One field of a record, or some cells of a column."""

    label: str
    text: str
    state: str
    """`captured`, `captured-and-changed`, `typed`, or `not-captured` for a file or a client."""
    frames: list[dict[str, Any]] = field(default_factory=list)
    remark: str = ""

    @property
    def instruments(self) -> list[str]:
        def named(frame: dict[str, Any]) -> str:
            if frame["serial"] is None:
                return _("%s, which gives no serial number") % frame["instrument"]
            return _("%(instrument)s, serial number %(serial)s") % frame

        return list(dict.fromkeys(map(named, self.frames)))


def captured_values(records: Sequence[Any]) -> dict[tuple[str, int], list[CapturedValue]]:
    keys = defaultdict(list)
    for record in records:
        keys[record._meta.label_lower].append(record.pk)
    wanted = Q(pk=0)
    for model, own in keys.items():
        wanted |= Q(model=model, key__in=own)
    found = defaultdict(list)
    for value in CapturedValue.objects.filter(wanted).order_by("pk"):
        found[value.model, value.key].append(value)
    return found


def panel_context(record: Any) -> dict[str, Any]:
    """A rig that never had a station has only typed readings, and its pages need not say so."""
    main = bindings.main_record(record)
    installation = bindings.installation_of(main)
    if not Station.objects.filter(installation=installation).exists():
        return {}
    is_table = bool(bindings.table_rows(main))
    if is_table and not uses.has_captures(main):
        return {}
    origins = list(of_record(main))
    counts = Counter(origin.state for origin in origins)
    return {
        "origins": origins[:MOST_ROWS],
        "counts": sorted(counts.items()),
        "is_open": not is_table and bool({"captured", "captured-and-changed"} & set(counts)),
    }


def of_record(main: Any) -> Iterator[Origin]:
    installation, parts = bindings.installation_of(main), bindings.parts_of(main)
    at = getattr(main, "measured_at", None) or main.performed_at
    register, found = Register(installation.pk, at), captured_values(parts)
    units = installation.display_units
    for record in parts:
        values = found[record._meta.label_lower, record.pk]
        owner = f"{record.calibration}: " if isinstance(record, MeterReading) else ""
        sources = bindings.sources_of(record, register, getattr(main, "tank", None))
        for name, source in sources.items():
            own = [value for value in values if value.field == name]
            label = f"{owner}{source.label}"
            for value in own:
                yield _captured(label, source, value, record, units)
            if name.startswith(bindings.IN_TABLE):
                yield from _typed_rows(label, name, own, record)
            elif not own and (held := _typed_value(record, name)) is not None:
                state = "typed" if _came_by_a_form(main) else "not-captured"
                yield Origin(label, shown(held, source.shown_as, units), state)


def _came_by_a_form(main: Any) -> bool:
    """A run keeps the text that was typed, and the file that it was imported from."""
    if not isinstance(main, Run):
        return True
    return bool(main.entered) and (main.original_id is None or main.record is not None)


def _typed_value(record: Any, name: str) -> float | None:
    follows_from_table = getattr(record, "record", None) and name != "temperature_c"
    return None if follows_from_table else bindings.stored(record, name)[0]


def _typed_rows(
    label: str, name: str, own: Sequence[CapturedValue], record: Any
) -> Iterator[Origin]:
    key, captured = name.removeprefix(bindings.IN_TABLE), {row for v in own for row in v.rows}
    rows = enumerate(bindings.table_rows(record))
    if typed := [n for n, row in rows if row.get(key) is not None and n not in captured]:
        yield Origin(f"{label}, {_rows_text(typed)}", "", "typed")


def _rows_text(rows: Sequence[int]) -> str:
    """Write rows, which count from 0, as people count them: rows 1–3, 7."""
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][1] == row:
            runs[-1][1] += 1
        else:
            runs.append([row + 1, row + 1])
    text = ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)
    return ngettext("row %s", "rows %s", len(rows)) % text


def _captured(
    label: str, source: Source, value: CapturedValue, record: Any, units: dict[str, str]
) -> Origin:
    if rows := [row for row in value.rows or () if row is not None]:
        label = f"{label}, {_rows_text(rows)}"
    frames = [shown_frame(frame) for frame in value.frames]
    changes, is_single = uses.differing(value, record), len(value.values) == 1
    if not changes:
        text = shown(value.values[0], source.shown_as, units) if is_single else ""
        return Origin(label, text, "captured", frames)
    index, held = changes[0]
    text = shown(held, source.shown_as, units) if is_single and held is not None else ""
    remark = _("Captured as %s.") % shown(value.values[index], source.shown_as, units)
    if not is_single:
        message = ngettext("%d value differs.", "%d values differ.", len(changes))
        remark = message % len(changes)
    return Origin(label, text, "captured-and-changed", frames, f"{remark} {_reason(value, record)}")


def _reason(value: CapturedValue, record: Any) -> str:
    """Return why the field came to hold its present value: at the entry, or in a correction."""
    now, reason = bindings.stored(record, value.field, value.rows), value.reason
    for entry in record.history.order_by("-history_id"):
        if bindings.stored(entry.instance, value.field, value.rows) != now:
            return reason or ""
        reason = entry.history_change_reason
    return value.reason


def shown_frame(frame: Frame) -> dict[str, Any]:
    at = datetime.fromtimestamp(frame["at"], UTC)
    return {**frame, "at": at, "url": reverse("capture", args=[frame["capture"]])}


def calibration_context(calibration: MeterCalibration | None) -> dict[str, Any]:
    """Tell whoever reviews a calibration how its runs were read, and what was changed."""
    if calibration is None:
        return {}
    if not Station.objects.filter(installation=calibration.job.installation_id).exists():
        return {}
    readings = list(calibration.readings.select_related("bench_run__run"))
    parts = [(each, each.bench_run, each.bench_run.run) for each in readings]
    found = captured_values([record for own in parts for record in own])
    captured, changed = 0, []
    for own in parts:
        values = [(v, record) for record in own for v in found[record._meta.label_lower, record.pk]]
        captured += bool(values)
        if any(uses.differing(value, record) for value, record in values):
            changed.append(own[2])
    return {"captured": captured, "runs": len(readings), "changed": changed} if captured else {}


def report_context(report: Any) -> dict[str, Any]:
    calibrations = MeterCalibration.objects.filter(pk=report.subject_id).select_related("job")
    return calibration_context(calibrations.first() if report.kind == "certificate" else None)
