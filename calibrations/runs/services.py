"""Logging and correcting runs."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from weakref import WeakKeyDictionary

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.runs import mending
from calibrations.runs.models import Outcome, Run
from flowlab.accounts.models import Lab, User
from flowlab.history import services as history
from flowlab.history.models import Revision
from flowlab.jobs.services import enqueue
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.references.any_rig import require_sound
from flowlab.refusals import Mendable, joined
from installations.models import Basis, Installation
from installations.timeline import State, Timeline

BATCH = 1000
"""How many runs one background task computes."""
_UNCHECKED = [f.name for f in Run._meta.fields if f.is_relation or not f.editable]
_BASES: WeakKeyDictionary[State, Basis] = WeakKeyDictionary()

Problems = dict[int, ValidationError]


class RunsRefused(ValidationError):
    """None of the runs was stored. `problems` has the error of each one at fault, by index."""

    def __init__(self, problems: Problems):
        super().__init__(problems[min(problems)])
        self.problems = dict(sorted(problems.items()))


def check_runs(runs: Sequence[Run]) -> None:
    """Refuse what `log_runs` would refuse, and give each run its tank and basis. Store none."""
    _assign_bases(runs)


def log_runs(runs: Sequence[Run], user: User) -> list[Run]:
    """Store all the runs or none, and have them computed."""
    _assign_bases(runs)
    with transaction.atomic(savepoint=False):
        stored = history.create_many(runs, user)
        compute_later([run.pk for run in stored])
    return stored


def compute_later(ids: list[int]) -> None:
    """Call this in the transaction that stores the runs."""
    for start in range(0, len(ids), BATCH):
        enqueue("runs.compute", ids=ids[start : start + BATCH])


@transaction.atomic
def correct_run(run: Run, user: User, reason: str, version: int | None = None) -> Run:
    """Compute a run again, from its readings and the checks now on record for its time."""
    _assign_bases([run])
    history.correct(run, user, reason, version)
    Outcome.objects.filter(current_for=run).update(current_for=None)
    run.refresh_from_db()
    enqueue("runs.compute", ids=[run.pk])
    return run


@transaction.atomic
def compute_again(runs: Sequence[Run], user: User, reason: str) -> None:
    """Compute all of these runs again with their readings unchanged, or none of them."""
    for run in runs:
        try:
            correct_run(run, user, reason)
        except ValidationError as error:
            raise ValidationError(joined([f"{run}:", *error.messages])) from error


def present_refusal(run: Run) -> str:
    """Return why the run could not be computed from the rig's records as they are now, if so."""
    state = Timeline.of(run.tank_id).at(run.measured_at)
    problem = _refusals(state, {0: run}).get(0)
    return joined(problem.messages) if problem else ""


def _compute_restored(run: Run) -> None:
    """A run may have been voided before it was computed."""
    enqueue("runs.compute", ids=[run.pk])


history.AFTER_RESTORING[Run] = _compute_restored


def _assign_bases(runs: Sequence[Run]) -> None:
    """Give each run its tank and basis, and refuse those from which no result can follow."""
    problems: Problems = {}
    by_state: dict[State, list[int]] = defaultdict(list)
    now, revision = timezone.now(), Revision.current()
    for index, run in enumerate(runs):
        try:
            run.measured_at = run.measured_at or now
            run.clean_fields(exclude=_UNCHECKED)
            timeline = Timeline.of(_tank_id(run, revision), revision)
            run.tank = timeline.tank
            by_state[timeline.at(run.measured_at)].append(index)
        except ValidationError as error:
            problems[index] = error
    for state, indices in by_state.items():
        problems |= _refusals(state, {index: runs[index] for index in indices})
    if problems:
        raise RunsRefused(problems)
    for state, indices in by_state.items():
        basis = _basis(state)
        for index in indices:
            runs[index].basis = basis


@lru_cache(maxsize=64)
def _installation(pk: int, revision: object) -> tuple[Installation, Lab]:
    """Load a rig with its tanks once for each revision, so that a posted run costs no query."""
    installation = Installation.objects.prefetch_related("tanks").filter(pk=pk).first()
    if installation is None:
        raise ValidationError({"installation": _("There is no such rig.")})
    return installation, Lab.current()


def _tank_id(run: Run, revision: object) -> int:
    """Return the tank that a run names, or the only one in service on its day."""
    installation, lab = _installation(run.installation_id, revision)
    named = None
    if run.tank_id is not None:
        named = next((tank for tank in installation.tanks.all() if tank.pk == run.tank_id), None)
        if named is None:
            raise ValidationError({"tank": _("This is not a tank of %s.") % installation})
    return installation.choose_tank(named, lab.date_of(run.measured_at), run.instrument_kind).pk


def _basis(state: State) -> Basis:
    if basis := _BASES.get(state):
        return basis
    made = Basis.objects.get(pk=state.freeze())
    # Only once it is sure to stay: this transaction may have made it, and may yet fail.
    transaction.on_commit(lambda: _BASES.update({state: made}))
    return made


def _refusals(state: State, runs: dict[int, Run]) -> Problems:
    """Return every run's fault. A pass stops at one kind of fault, so the rest are tried again."""
    problems: Problems = {}
    while indices := [index for index in runs if index not in problems]:
        try:
            require_sound(state.spec, [runs[index].readings() for index in indices])
            break
        except Refusal as refusal:
            rows = refusal.rows or dict.fromkeys(range(len(indices)), str(refusal))
            for row, text in rows.items():
                message = Mendable(text, *mending.links(runs[indices[row]], refusal.field, state))
                problems[indices[row]] = ValidationError(
                    {refusal.field or NON_FIELD_ERRORS: message}
                )
    return problems
