"""Importing a file of runs: all of them, or none."""

from collections.abc import Callable, Iterator

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.imports import staging
from calibrations.imports.batch import Batch, Fault, faults_of
from calibrations.imports.layouts import TO_IMPORT
from calibrations.imports.models import RunImport
from calibrations.runs.models import Run
from calibrations.runs.services import RunsRefused, check_runs
from flowlab.files.models import StoredFile
from flowlab.formatting.formats import moment
from flowlab.history import services as history
from flowlab.history.models import Revision
from flowlab.jobs.services import enqueue
from flowlab.refusals import Link, Mendable
from flowlab.tables import Hints, TableError, examine

CHECKED_AT_ONCE = 5000
"""A file of up to this many rows has its faults in the answer; a longer one, in its record."""
Status = RunImport.Status


def start_import(record: RunImport, file: StoredFile, hints: Hints) -> RunImport:
    """Refuse what can be seen at once, then keep the file and leave the rest to a job."""
    rig = record.installation
    if record.tank or rig.void_reason:
        rig.choose_tank(record.tank)
    reading = examine(file.data, TO_IMPORT, hints, most=CHECKED_AT_ONCE)
    if reading.questions or not (reading.cut or reading.table.rows):
        reading.checked()
    if "tank" not in reading.converters:
        rig.choose_tank(record.tank)
    record.mapping, record.sheet = hints.stated(), reading.found.grid.sheet if reading.found else ""
    earlier = RunImport.objects.filter(original__sha256=file.sha256, sheet=record.sheet)
    if not reading.cut:
        batch = Batch(record, reading)
        if problems := batch.problems():
            raise TableError(problems)
        record.digest = batch.digest()
        earlier |= RunImport.objects.filter(digest=record.digest)
    with transaction.atomic():
        history.hold([rig])
        _refuse_twice(record, earlier.filter(status__in=[Status.PENDING, Status.DONE]))
        record.original = file.keep()
        record.save()
        record.job = enqueue("imports.run", import_id=record.pk)
        record.save(update_fields=["job"])
    return record


def carry_out(record: RunImport, report: Callable[[float], None]) -> None:
    """Read and check the whole file, and only then store its runs. They appear all at once."""
    staging.discard(record.pk)
    data = record.original.data
    # A workbook's row takes some 40 bytes. This only paces the bar.
    expected = max(len(data) // 40 if data.startswith(b"PK") else data.count(b"\n"), 1)
    reading = examine(
        data,
        TO_IMPORT,
        Hints(**record.mapping),
        tick=lambda rows: report(0.1 * min(rows / expected, 1)),
    )
    batch = Batch(record, reading)
    record.notes, record.digest = batch.notes(), batch.digest()
    # Committed first, so that a worker with the same readings finds this record, and waits for it.
    RunImport.objects.filter(pk=record.pk).update(digest=record.digest)
    try:
        if problems := batch.problems(lambda done: report(0.1 + 0.2 * done)):
            raise TableError(problems)
        _store(record, batch, lambda done: report(0.3 + 0.7 * done))
    except TableError as error:
        give_up(record, Status.REFUSED, error.problems)
    except ValidationError as error:
        give_up(record, Status.REFUSED, error.messages)


def give_up(record: RunImport, status: str, problems: list[str]) -> None:
    waiting = RunImport.objects.filter(pk=record.pk).exclude(status=Status.DONE)
    waiting.update(status=status, problems=problems, notes=record.notes)


def _store(record: RunImport, batch: Batch, report: Callable[[float], None]) -> None:
    while _still_wanted(record):
        attempt = staging.Attempt(record)
        try:
            _try_to_store(attempt, batch, report)
        finally:
            staging.discard(record.pk, attempt.marks)


def _try_to_store(attempt: staging.Attempt, batch: Batch, report: Callable[[float], None]) -> None:
    """Finish the import, unless a change of the rig has meanwhile outdated some of its runs."""
    revision, bases = Revision.current(), []
    for runs in _checked_runs(batch):
        attempt.add(runs)
        bases += [run.basis_id for run in runs]
        report(len(bases) / len(batch.live))
    while not _finish(attempt, revision):
        # Mostly the change was to another rig, or to a later time.
        revision = Revision.current()
        if [run.basis_id for runs in _checked_runs(batch) for run in runs] != bases:
            return


def _checked_runs(batch: Batch) -> Iterator[list[Run]]:
    faults: list[Fault] = []
    for lines, runs in batch.chunks(faults):
        try:
            check_runs(runs)
        except RunsRefused as refused:  # The rig has changed since the rows were checked.
            faults += faults_of(refused, lines)
        if faults:
            raise TableError([text for _line, text in faults])
        yield runs


@transaction.atomic
def _finish(attempt: staging.Attempt, revision: object) -> bool:
    """Show the runs. Return False if the lab's set-up has changed since they were checked."""
    Revision.hold()
    if Revision.current() != revision:
        return False
    if _still_wanted(record := attempt.record):
        attempt.publish()
        record.first_run, record.last_run = attempt.ids[0], attempt.ids[-1]
        record.status, record.problems, record.run_count = Status.DONE, [], len(attempt.ids)
        record.save()
    return True


@transaction.atomic
def _still_wanted(record: RunImport) -> bool:
    """Tell whether the import is still to be done. Refuse it if another had the same readings."""
    # Held, so that a second worker with the same job, or the same readings, waits and then stops.
    same = RunImport.objects.filter(digest=record.digest)
    held = (same | RunImport.objects.filter(pk=record.pk)).order_by("pk").select_for_update()
    if dict(held.values_list("pk", "status"))[record.pk] == Status.DONE:
        return False
    _refuse_twice(record, same.filter(status=Status.DONE))
    return True


def _refuse_twice(record: RunImport, earlier: QuerySet[RunImport]) -> None:
    twin = None if record.again else earlier.order_by("pk").first()
    if twin:
        message = _(
            "These readings were imported before: %(import)s to %(rig)s, by %(user)s on %(at)s. "
            "If you really want these runs twice, choose to import them again."
        ) % {
            "import": twin,
            "rig": twin.installation,
            "user": twin.created_by,
            "at": moment(twin.created_at),
        }
        link = Link(_("Open the earlier import"), twin.get_absolute_url())
        raise history.Conflict({"again": Mendable(message, link)})
