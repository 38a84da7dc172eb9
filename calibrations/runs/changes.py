"""Whether the rig's records for the time of a run have changed in a way that matters to it.

A basis also holds names, notes and wording, so its digest cannot tell. The run is therefore
computed twice: on the rig as it was frozen, and on the rig as the records now describe that time.
"""

from collections import defaultdict
from collections.abc import Iterable

from calibrations.runs.models import Run
from flowlab.metrology.core.criteria import FAIL
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.any_rig import AnyResult, AnyRig, run_results
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.verification import verification
from installations.facts import InstrumentFacts, Sources
from installations.models import Basis
from installations.timeline import State, Timeline, parse_rig

_PRESSURES = ("min_gauge_pressure_pa", "max_gauge_pressure_pa")
_DRIFT = ("earlier_calibrations", "scale_drift_rel")


def rig_has_changed(run: Run) -> bool:
    """Return whether a run must be computed again before a document can rest on it.

    That is so if a check or certificate that it used is no longer the one in force at its time,
    if its figures or findings would now differ, or if the rig now breaks a further requirement.
    """
    return bool(runs_with_changed_rig([run]))


def runs_with_changed_rig(runs: Iterable[Run]) -> set[int]:
    """Return the ids of the runs for which `rig_has_changed` is true."""
    runs = list(runs)
    timelines = {tank: Timeline.of(tank) for tank in {run.tank_id for run in runs}}
    groups: dict[tuple[int, State], list[Run]] = defaultdict(list)
    for run in runs:
        groups[run.basis_id, timelines[run.tank_id].at(run.measured_at)].append(run)
    return {
        run.pk
        for (_, state), group in groups.items()
        for run in _affected(group[0].basis, state, group)
    }


def sources_of(run: Run) -> Sources:
    """Return what a run rests on, under the names, numbers and notes that the records have now.

    If its rig has changed, they are returned as they were frozen.
    """
    frozen: Sources = run.basis.sources
    if rig_has_changed(run):
        return frozen
    present = Timeline.of(run.tank_id).at(run.measured_at).sources
    checks = {check["id"]: check for check in present["checks"]}
    instruments = {_identity(each): each for each in present["instruments"]}
    return {
        **frozen,
        "checks": [checks[check["id"]] for check in frozen["checks"]],
        "instruments": [instruments.get(_identity(each), each) for each in frozen["instruments"]],
    }


def _affected(basis: Basis, state: State, runs: list[Run]) -> list[Run]:
    if basis.digest == state.digest:
        return []
    if not _records(basis.sources) <= _records(state.sources):
        return runs
    present = _without_later_keys(state.rig, basis)
    if present == basis.rig:
        return []
    if any(
        present.get(key) != basis.rig.get(key)
        for key in ("liquid", "masters_upstream", *_PRESSURES)
    ):
        # These also carry the reference to a meter under test, which a run's result does not show.
        return runs
    try:
        before, after = parse_rig(basis.rig), parse_rig(present)
        if _broken_requirements(after) - _broken_requirements(before):
            return runs
        readings = [run.readings() for run in runs]
        results = zip(
            runs, run_results(before, readings), run_results(after, readings), strict=True
        )
    except Refusal:
        return runs
    return [run for run, old, new in results if _substance(old) != _substance(new)]


def _without_later_keys(rig: JsonObject, basis: Basis) -> JsonObject:
    """Leave out what the basis could not hold, since a later release or entry added it."""
    later = [key for key in _PRESSURES if key not in basis.rig]
    if "earlier_calibrations" not in basis.sources:
        later += _DRIFT
    return {key: value for key, value in rig.items() if key not in later}


def _identity(instrument: InstrumentFacts) -> tuple[int, int | None]:
    certificate = instrument["certificate"]
    return instrument["id"], certificate["id"] if certificate else None


def _records(sources: Sources) -> set[tuple[str, int]]:
    """Return the checks and certificates that a statement of traceability would name."""
    certificates = (each["certificate"] for each in sources["instruments"])
    named = {("certificate", each["id"]) for each in certificates if each}
    return named | {("check", check["id"]) for check in sources["checks"]}


def _broken_requirements(rig: AnyRig) -> set[tuple[str, str]]:
    rows = verification(rig)["criteria"] if isinstance(rig, Rig) else []
    return {(row.get("group", ""), row["key"]) for row in rows if row["verdict"] == FAIL}


def _substance(result: AnyResult) -> object:
    """Return a result's figures and the kinds of its findings, without any of its words."""
    return (
        {key: value for key, value in result.items() if isinstance(value, bool | float)},
        result["mass_flow"],
        sorted((row["u_rel"], row["kind"], row["varies"]) for row in result["budget"]),
        sorted(finding["key"] for finding in result["findings"]),
    )
