"""The findings that are still open. A resolved one stays on its record, but leaves the overview."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from math import isclose
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from calibrations.meters.models import MeterReading
from calibrations.runs.models import Run
from flowlab.calc import calculate
from flowlab.history.models import Lock
from flowlab.metrology.core.criteria import FAIL, CriterionRow
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.references.any_rig import run_results
from installations.models import Check, Tank
from installations.timeline import State, Timeline

RECENT_RUNS = 200
"""Only this many runs are looked at, so that the page costs the same in any year."""
SAME_FLOW_REL = 0.1
"""A later run repeats an earlier one if their flows are this close."""


@dataclass(frozen=True)
class OpenFinding:
    row: CriterionRow
    record: Any
    at: datetime


def open_findings(most: int) -> list[OpenFinding]:
    """Return the newest open findings of the tanks in service. Each kind is listed once a rig."""
    now = timezone.now()
    tanks = Tank.objects.in_service().values_list("pk", flat=True)
    states = {pk: Timeline.of(pk).at(now) for pk in tanks}
    found = [*_of_checks(states), *_of_runs(states)]
    newest: dict[tuple[int, str], OpenFinding] = {}
    for each in sorted(found, key=lambda each: each.at, reverse=True):
        newest.setdefault((each.record.installation_id, each.row["key"]), each)
    return list(newest.values())[:most]


def _is_signed(model: Any) -> Exists:
    label = model._meta.label_lower
    return Exists(Lock.objects.filter(model=label, key=OuterRef("pk"), released_at=None))


def _of_checks(states: dict[int, State]) -> Iterator[OpenFinding]:
    """Yield the findings of the checks that are valid today.

    A signature settles a recommendation. A limit that is not met stays until a check passes.
    """
    inputs = {
        check.pk: state.rig["checks"].get(check.spec.rig_key)
        for state in states.values()
        for check in state.checks
    }
    checks = Check.objects.filter(pk__in=inputs).annotate(is_signed=_is_signed(Check))
    for check in checks.select_related("installation").defer("rows", "entered"):
        for row in _findings_today(check, inputs[check.pk]):
            if row["verdict"] == FAIL or not check.is_signed:
                yield OpenFinding(row, check, check.performed_at)


def _findings_today(check: Check, given: Any) -> list[CriterionRow]:
    """The rig's details may have been corrected since, so that the same readings now pass."""
    stored: list[CriterionRow] = (check.result or {}).get("findings", [])
    if not stored or given in (None, check.input):
        return stored
    try:
        keys = {row["key"] for row in calculate(check.spec.method, given)["findings"]}
    except Refusal:
        return stored
    return [row for row in stored if row["key"] in keys]


def _of_runs(states: dict[int, State]) -> Iterator[OpenFinding]:
    """Yield each kind of finding of a tank once, from the latest run in which it is open.

    It is resolved by a later run at the same flow without it, by a signed document that uses
    the run, or by a change to the rig after which the same readings would not give it.
    """
    runs = _recent_runs().filter(tank__in=states)
    later: list[tuple[int, float, set[str]]] = []
    listed: set[tuple[int, str]] = set()
    for run in runs:
        rows: list[CriterionRow] = run.result["findings"]
        flow = run.outcome.volume_flow_m3_s
        keys = {row["key"] for row in rows if (run.tank_id, row["key"]) not in listed}
        for tank, later_flow, later_keys in later if keys else ():
            if tank == run.tank_id and isclose(flow, later_flow, rel_tol=SAME_FLOW_REL):
                keys &= later_keys
        later.append((run.tank_id, flow, {row["key"] for row in rows}))
        if not keys or run.is_signed:
            continue
        keys = _still_given(keys, run, states[run.tank_id])
        listed |= {(run.tank_id, key) for key in keys}
        yield from (OpenFinding(row, run, run.measured_at) for row in rows if row["key"] in keys)


def _recent_runs() -> QuerySet[Any]:
    """Return the computed runs that count, newest first. One that the bench excluded does not."""
    recent = list(Run.objects.order_by("-pk").values_list("pk", flat=True)[:RECENT_RUNS])
    readings = MeterReading.objects.filter(bench_run__run=OuterRef("pk"))
    counts = Q(Exists(readings.filter(exclusion=""))) | ~Q(Exists(readings))
    runs = Run.objects.filter(counts, pk__in=recent, void_reason="", outcome__error="")
    return (
        runs.annotate(is_signed=_is_signed(Run))
        .select_related("installation", "outcome", "basis")
        .defer("entered", "record", "basis__rig", "basis__sources")
        .order_by("-measured_at", "-pk")
    )


def _still_given(keys: set[str], run: Run, today: State) -> set[str]:
    if run.basis.digest == today.digest:
        return keys
    try:
        [result] = run_results(today.spec, [run.readings()])
    except Refusal:
        return keys
    return keys & {row["key"] for row in result["findings"]}
