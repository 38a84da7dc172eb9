from collections import defaultdict
from functools import lru_cache
from typing import Any

from django.db import transaction

from calibrations.runs.models import Outcome, Run
from flowlab import __version__
from flowlab.calc import METHODS_VERSION
from flowlab.jobs.models import Job
from flowlab.jobs.services import handles
from flowlab.metrology.references.any_rig import AnyResult, AnyRig, run_results
from installations.models import Basis
from installations.timeline import parse_rig


def _mark_failed(job: Job, ids: list[int]) -> None:
    _store([_outcome(run, error=job.error) for run in _waiting(ids)])


@handles("runs.compute", on_failure=_mark_failed, merge="ids")
def compute_runs(job: Job, ids: list[int]) -> None:
    by_basis = defaultdict(list)
    for run in _waiting(ids):
        by_basis[run.basis.digest].append(run)
    outcomes = []
    for digest, runs in by_basis.items():
        results = run_results(_rig(digest), [run.readings() for run in runs])
        outcomes += [_computed(run, result) for run, result in zip(runs, results, strict=True)]
    _store(outcomes)


def _waiting(ids: list[int]) -> list[Run]:
    runs = Run.objects.filter(pk__in=ids).exclude(outcome__error="").select_related("basis")
    return list(runs.defer("entered", "note", "basis__rig", "basis__sources"))


@lru_cache(maxsize=32)
def _rig(digest: str) -> AnyRig:
    return parse_rig(Basis.objects.get(digest=digest).rig)


def _computed(run: Run, result: AnyResult) -> Outcome:
    return _outcome(
        run,
        values=result,
        volume_flow_m3_s=result["volume_flow_m3_s"],
        expanded_rel=result["expanded_rel"],
        finding_count=len(result["findings"]),
    )


def _outcome(run: Run, **fields: Any) -> Outcome:
    return Outcome(
        run_id=run.pk,
        run_version=run.version,
        current_for_id=run.pk,
        installation_id=run.installation_id,
        software=__version__,
        methods=METHODS_VERSION,
        **fields,
    )


@transaction.atomic
def _store(outcomes: list[Outcome]) -> None:
    """Keep the first result for each run, unless its readings were corrected meanwhile."""
    ids = [outcome.run_id for outcome in outcomes]
    held = Run.objects.filter(pk__in=ids).order_by("pk").select_for_update()
    # Voiding counts as a version, but leaves the readings and starts no job of its own.
    versions = {
        pk: v - bool(void) for pk, v, void in held.values_list("pk", "version", "void_reason")
    }
    Outcome.objects.filter(current_for__in=ids).exclude(error="").delete()
    fresh = [outcome for outcome in outcomes if outcome.run_version >= versions[outcome.run_id]]
    Outcome.objects.bulk_create(fresh, ignore_conflicts=True)
