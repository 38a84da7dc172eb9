"""The spans of time in which a rig's check standard was not shown to be in control."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from django.db.models import Q

from calibrations.control.charts import ControlChart, with_observations
from calibrations.control.models import CheckStandard, Observation

ACTION_LIMIT = 3
"""In standard deviations. The chart's other rules warn of a drift, and doubt no earlier work."""


@dataclass(frozen=True)
class Lapse:
    """A bad observation. The fault may have begun at any time after the last good one."""

    standard: CheckStandard
    key: str
    found_at: datetime
    good_before: datetime
    good_after: datetime | None
    dropped_at: datetime | None
    """When the bad observation was voided or corrected, if it was."""

    def bears_on(self, run_times: Sequence[datetime], signed_at: datetime) -> bool:
        if self.dropped_at and self.dropped_at <= signed_at:
            return False
        return any(self.good_before < at <= (self.good_after or at) for at in run_times)


def lapses(installation_id: int) -> Iterator[Lapse]:
    """Yield the lapses of a rig's check standards, and those of its master meters on any rig."""
    watching = Q(installation=installation_id) | Q(reference__installation=installation_id)
    for standard in with_observations().filter(watching):
        yield from lapses_of(ControlChart.of(standard))


def lapses_of(control: ControlChart) -> Iterator[Lapse]:
    if control.result is None:
        return
    standard, centre, std = control.standard, control.result["centre"], control.result["std"]

    def is_bad(observation: Observation) -> bool:
        deviation = observation.deviation
        return deviation is not None and abs(deviation - centre) > ACTION_LIMIT * std

    good = [each.measured_at for each in control.counted if not is_bad(each)]
    voided_at = standard.modified_at if standard.void_reason else None
    bad = [(each, voided_at) for each in control.counted if is_bad(each)]
    for changed in (each for each in standard.observations.all() if each.version > 1):
        versions = list(changed.history.order_by("history_id"))
        for before, after in pairwise(versions):
            if not before.void_reason and is_bad(before.instance):
                bad.append((before.instance, after.history_date))
    for observation, dropped_at in sorted(bad, key=lambda each: each[0].measured_at):
        found_at = observation.measured_at
        if before_it := [at for at in good if at < found_at]:
            # A new check standard is started after an adjustment, which ends the doubt.
            after_it = [at for at in good if at > found_at] + _later_starts(standard, found_at)
            # Bad observations in a row are one lapse, and need one decision.
            key = f"check-standard-{standard.pk}:{int(max(before_it).timestamp())}"
            good_after = min(after_it, default=None)
            yield Lapse(standard, key, found_at, max(before_it), good_after, dropped_at)


def _later_starts(standard: CheckStandard, found_at: datetime) -> list[datetime]:
    same_rig = CheckStandard.objects.filter(installation=standard.installation_id)
    later = same_rig.filter(kind=standard.kind, created_at__gt=found_at, pk__gt=standard.pk)
    return list(later.values_list("created_at", flat=True))
