"""From the rows of a file to unsaved runs, with every fault named by its row."""

import hashlib
from collections.abc import Callable, Iterator
from datetime import datetime, time
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.imports import layouts
from calibrations.imports.models import RunImport
from calibrations.runs.models import Run
from calibrations.runs.services import RunsRefused, check_runs
from flowlab import strictjson
from flowlab.accounts.models import Lab
from flowlab.formatting import dates
from flowlab.refusals import joined
from flowlab.tables import Reading
from flowlab.tables.layout import Row
from flowlab.tables.reader import MAX_PROBLEMS
from installations.models import Check

SIZE = 1000
"""Rows that are checked, and stored, together."""
Fault = tuple[int, str]


class Batch:
    def __init__(self, record: RunImport, reading: Reading):
        self.record, self.reading, self.table = record, reading, reading.table
        self.zone = ZoneInfo(Lab.current().time_zone)
        tanks = record.installation.tanks.filter(void_reason="")
        self.tanks = {tank.label.casefold(): tank.pk for tank in tanks}
        self.live = [i for i, row in enumerate(self.table.rows) if layouts.VOID.key not in row]
        self.dated = any(layouts.MEASURED.key in row for row in self.table.rows)

    def notes(self) -> list[str]:
        notes = list(self.reading.notes)
        if void := len(self.table.rows) - len(self.live):
            said = ngettext(
                "%d row is marked as void, and was left out.",
                "%d rows are marked as void, and were left out.",
                void,
            )
            notes.append(said % void)
        if not self.dated:
            notes.append(
                _("The file has no times of measurement, so the time of the import is used.")
            )
        return notes

    def digest(self) -> str:
        digest = hashlib.sha256()
        for index in self.live:
            row = layouts.with_tare_and_gross(self.table.rows[index])
            keys = (column.key for column in (*layouts.READINGS[:4], layouts.MEASURED))
            digest.update(repr([row.get(key) for key in keys]).encode())
        return digest.hexdigest()

    def problems(self, report: Callable[[float], None] = lambda fraction: None) -> list[str]:
        """Return the faults that the reader and the rig find, in the order of the rows."""
        if self.reading.questions:
            return [*(question.text for question in self.reading.questions), *self.reading.problems]
        faults = list(self.reading.faults)
        for count, (lines, runs) in enumerate(self.chunks(faults)):
            try:
                check_runs(runs)
            except RunsRefused as refused:
                faults += faults_of(refused, lines)
            if len(faults) >= MAX_PROBLEMS:
                break
            report(min((count + 1) * SIZE / len(self.live), 1))
        if not faults and not self.live:
            return [_("Every row is marked as void, so there is nothing to import.")]
        return [text for _line, text in sorted(faults, key=lambda fault: fault[0])]

    def chunks(self, faults: list[Fault]) -> Iterator[tuple[list[int], list[Run]]]:
        """Yield row numbers and their runs, a few at a time. A faulty row is added to `faults`."""
        for start in range(0, len(self.live), SIZE):
            lines, runs = [], []
            for index in self.live[start : start + SIZE]:
                line = self.table.lines[index]
                try:
                    runs.append(self._run(self.table.rows[index], self.table.entered[index]))
                    lines.append(line)
                except ValidationError as error:
                    faults.append((line, _placed(line, error.messages)))
            yield lines, runs

    def _run(self, row: Row, written: dict[str, str]) -> Run:
        record, row = self.record, layouts.with_tare_and_gross(row)
        code = row.get("installation", record.installation.code)
        if code.casefold() != record.installation.code.casefold():
            raise ValidationError(
                _(
                    "This row is for the rig “%(other).40s”, but you are importing to %(rig)s. "
                    "Choose that rig, or leave the column out."
                )
                % {"other": code, "rig": record.installation.code}
            )
        return Run(
            installation_id=record.installation_id,
            tank_id=self._tank(row.get("tank")),
            measured_at=self._moment(row.get("measured_at"), written.get("measured_at", "")),
            note=row.get("note", ""),
            record=_record(row["record"]) if "record" in row else None,
            entered=self._entered(written),
            original_id=record.original_id,
            **{column.key: row[column.key] for column in layouts.READINGS if column.key in row},
        )

    def _entered(self, written: dict[str, str]) -> dict[str, str]:
        converters = self.reading.converters
        return {
            key: converters[key].with_unit(text)
            for key, text in written.items()
            if converters[key].column.quantity
        }

    def _tank(self, name: str | None) -> Any:
        if name is None:
            return self.record.tank_id
        tank = self.tanks.get(name.casefold())
        if tank is None or self.record.tank_id not in (None, tank):
            raise ValidationError(
                _("This row names the tank “%.40s”, which is not a tank that you are importing to.")
                % name
            )
        return tank

    def _moment(self, iso: str | None, written: str) -> datetime:
        if iso is None:
            if self.dated:
                raise ValidationError(_("The time of measurement is missing. Other rows have one."))
            return self.record.created_at
        moment = datetime.fromisoformat(iso)
        if moment.tzinfo:
            return moment
        moment = moment.replace(tzinfo=self.zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValidationError(
                _("The clocks changed at “%s”. Add its offset from UTC, such as +01:00.") % written
            )
        if moment.time() == time() and ":" not in written and moment.date() in self._check_days:
            raise ValidationError(
                _("The rig was checked on %s. Add the time of day, to show which checks apply.")
                % dates.day(moment.date())
            )
        return moment

    @cached_property
    def _check_days(self) -> set[Any]:
        checks = Check.objects.live().filter(installation=self.record.installation_id)
        times = (at.astimezone(self.zone) for at in checks.values_list("performed_at", flat=True))
        return {at.date() for at in times if at.time() != time()}


def _record(text: str) -> Any:
    try:
        return strictjson.loads(text.encode())
    except ValueError:
        message = _("The mass-time record is missing. Leave this row out, and log the run by hand.")
        raise ValidationError(message) from None


def faults_of(refused: RunsRefused, lines: list[int]) -> list[Fault]:
    labels = {c.key: c.label for c in (*layouts.READINGS, layouts.MEASURED, layouts.NOTE)}
    faults = []
    for index, error in refused.problems.items():
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        faults += [
            (lines[index], _placed(lines[index], messages, labels.get(field, "")))
            for field, messages in by_field.items()
        ]
    return faults


def _placed(line: int, messages: list[str], label: Any = "") -> str:
    place = _("Row %d") % line + (f", “{label}”" if label else "")
    return joined([f"{place}:", *messages])
