"""Logging and correcting runs."""

from collections import defaultdict
from collections.abc import Sequence

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils import timezone

from calibrations.runs.models import Outcome, Run
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.jobs.services import enqueue
from flowlab.metrology import rig_run
from flowlab.metrology.refusal import Refusal
from installations.models import Tank
from installations.timeline import State, Timeline

BATCH = 1000
"""Runs to a job."""
_UNCHECKED = [f.name for f in Run._meta.fields if f.is_relation or not f.editable]

Problems = dict[int, ValidationError]


class RunsRefused(ValidationError):
    """None of the runs was stored. `problems` has the error of each one at fault, by index."""

    def __init__(self, problems: Problems):
        super().__init__(problems[min(problems)])
        self.problems = dict(sorted(problems.items()))


@transaction.atomic
def log_runs(runs: Sequence[Run], user: User) -> list[Run]:
    """Store all the runs or none, and have them computed."""
    _settle(runs)
    stored = history.create_many(runs, user)
    for start in range(0, len(stored), BATCH):
        enqueue("runs.compute", ids=[run.pk for run in stored[start : start + BATCH]])
    return stored


@transaction.atomic
def correct_run(run: Run, user: User, reason: str, version: int | None = None) -> Run:
    """Compute a run again, from its readings and the checks now on record for its time."""
    _settle([run])
    history.correct(run, user, reason, version)
    Outcome.objects.filter(current_for=run).update(current_for=None)
    run.refresh_from_db()
    enqueue("runs.compute", ids=[run.pk])
    return run


def basis_has_changed(run: Run) -> bool:
    """Whether the rig's records for the time of this run are no longer those that it used."""
    return Timeline.of(run.tank_id).at(run.measured_at).digest != run.basis.digest


def _settle(runs: Sequence[Run]) -> None:
    """Give each run its tank and basis, and refuse those from which no result can follow."""
    problems: Problems = {}
    by_state: dict[State, list[int]] = defaultdict(list)
    tanks: dict[tuple[int, int | None], tuple[Tank, Timeline]] = {}
    now = timezone.now()
    for index, run in enumerate(runs):
        try:
            run.measured_at = run.measured_at or now
            run.clean_fields(exclude=_UNCHECKED)
            key = (run.installation_id, run.tank_id)
            if key not in tanks:
                tank = run.installation.choose_tank(run.tank if run.tank_id else None)
                tanks[key] = tank, Timeline.of(tank.pk)
            run.tank, timeline = tanks[key]
            by_state[timeline.at(run.measured_at)].append(index)
        except ValidationError as error:
            problems[index] = error
    for state, indices in by_state.items():
        problems |= _refusals(state, {index: runs[index] for index in indices})
    if problems:
        raise RunsRefused(problems)
    for state, indices in by_state.items():
        basis = state.freeze()
        for index in indices:
            runs[index].basis_id = basis


def _refusals(state: State, runs: dict[int, Run]) -> Problems:
    """Each pass stops at one kind of fault, so the rest go again until none is left."""
    problems: Problems = {}
    while indices := [index for index in runs if index not in problems]:
        try:
            rig_run.measure(state.spec, rig_run.columns([runs[i].readings() for i in indices]))
            break
        except Refusal as refusal:
            rows = refusal.rows or dict.fromkeys(range(len(indices)), str(refusal))
            field = refusal.field or NON_FIELD_ERRORS
            problems |= {indices[row]: ValidationError({field: text}) for row, text in rows.items()}
    return problems
