"""Whose work a document is: whoever entered, changed, voided or excluded what shapes its result.

All of it is read from the history. That includes the records which a document does not show,
because someone voided them or moved them out of its way.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from django.db.models import Model, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.budgets.models import Budget
from calibrations.meters.models import Capability, MeterCalibration
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.history.entries import action_of, changed_fields
from flowlab.history.models import Record
from flowlab.refusals import Mendable
from installations.models import Check, Instrument
from installations.timeline import Timeline
from reports import footing, links
from reports.documents.base import Contents
from reports.footing import RigHistory, RigUse, Version

MOST_CORRECTIONS = 200
_MOST_NAMED = 5
_ONLY_DESCRIBE = {"code", "name", "label", "location", "description", "serial", "display_units"}
"""The fields of a rig, tank or instrument that enter no result."""
_ONLY_IF_NAMED = ("weights", *Instrument.LINE_KINDS)
"""The kinds of instrument that shape a result only where a check or calibration names them."""


@dataclass(frozen=True)
class Correction:
    record: Record
    action: str
    at: datetime
    by: User | None
    reason: str

    def get_absolute_url(self) -> str:
        return reverse("history", args=[self.record._meta.label_lower, self.record.pk])


def work_of(user: User, contents: Contents) -> list[Model]:
    """Return what this user had a hand in, of all that shapes a document with these contents."""
    records = [*contents.measurements, *contents.also_locked]
    found: list[Model] = list(history.touched_by(user, records))
    found += [_record(each) for each in _unlocked(contents) if each.history_user_id == user.pk]
    for budget in (record for record in records if isinstance(record, Budget)):
        # Whoever starts a Monte Carlo run chooses its seed, and may try until the verdict suits.
        if (simulation := budget.current_simulation()) and simulation.created_by_id == user.pk:
            found.append(simulation)
    return list(dict.fromkeys(found))


def corrections(contents: Contents) -> list[Correction]:
    """Return the changes and voidings behind a document, newest first, for its reviewer."""
    changed = [r for r in (*contents.measurements, *contents.also_locked) if r.version > 1]
    versions = [each for record in changed for each in record.history.all()]
    distinct = {(type(each), each.pk): each for each in (*versions, *_unlocked(contents))}
    changes = (each for each in distinct.values() if each.history_type != "+")
    newest = sorted(changes, key=lambda each: each.history_date, reverse=True)[:MOST_CORRECTIONS]
    return [
        Correction(
            record=_record(each),
            action=action_of(each),
            at=each.history_date,
            by=each.history_user,
            reason=each.history_change_reason or "",
        )
        for each in newest
    ]


def _record(version: Version) -> Record:
    record: Record = version.instance_type.objects.get(pk=version.id)
    return record


def described(work: Sequence[Model]) -> str:
    names = [f"{record} ({record._meta.verbose_name})" for record in work[:_MOST_NAMED]]
    if len(work) > _MOST_NAMED:
        names.append(_("and %d more") % (len(work) - _MOST_NAMED))
    return _("You entered or changed: %s.") % "; ".join(names)


def refusal(work: Sequence[Model]) -> Mendable:
    """Say why a supervisor may not sign their own work, and how a lab can get it signed."""
    cause = _("You entered or changed these measurements, so another supervisor must sign.")
    return Mendable(
        f"{cause} {described(work)}",
        links.to_page(_("Add a second supervisor"), "user-new"),
        links.to_page(_("Allow supervisors to sign their own work"), "lab-edit"),
    )


def _unlocked(contents: Contents) -> Iterator[Version]:
    """Yield the entries and changes that shape a result, in records that it does not lock."""
    for record in (*contents.measurements, *contents.also_locked):
        if isinstance(record, Budget):
            yield from _copied_budgets(record)
        elif isinstance(record, MeterCalibration):
            yield from _around_the_calibration(record)
    yield from _on_the_rig(contents)


def _copied_budgets(budget: Budget) -> Iterator[Version]:
    while original := budget.copied_from:
        yield from original.history.filter(history_date__lte=budget.created_at)
        budget = original


def _around_the_calibration(calibration: MeterCalibration) -> Iterator[Version]:
    # A calibration that went badly can be voided, and the meter entered again.
    same_visit = Q(job=calibration.job_id) | Q(received_on__gte=calibration.received_on)
    for voided in calibration.meter.calibrations.filter(same_visit).exclude(void_reason=""):
        yield voided.history.latest("history_id")
    # With another serial number, the result would speak for another meter.
    for before, after in pairwise(calibration.meter.history.order_by("history_id")):
        renamed = changed_fields(before, after) & {"maker", "model", "serial"}
        if renamed and after.history_date > calibration.created_at:
            yield after


def _on_the_rig(contents: Contents) -> Iterator[Version]:
    past, now = RigHistory(), timezone.now()
    uses = [RigUse(state, past, now) for state in footing.of_contents(contents)["states"]]
    for use in uses:
        yield from _equipment(use)
        yield from _removed_equipment(use)
        yield from _checks_behind_checks(use)
        for versions in use.other_checks():
            yield from _taking_away(versions, use.is_displaced_by, use.is_followed_by)
        for needed in use.certificate_uses():
            for versions in past.certificates_by_instrument[needed.instrument]:
                yield from _taking_away(versions, needed.is_displaced_by, needed.is_followed_by)
    mentioned: Any = contents.facts.get("voided_checks", [])
    yield from (past.checks[check["id"]][-1] for check in mentioned)
    if any(use.state["basis"] for use in uses):
        # A CMC sets the least uncertainty that a certificate may state.
        on_this_rig = Capability.history.filter(installation=contents.installation)
        yield from Capability.history.filter(id__in=on_this_rig.values("id"))


def _equipment(use: RigUse) -> Iterator[Version]:
    past, last_day = use.history, timezone.localdate(use.until)
    for versions in (
        past.installations[use.tank.installation_id],
        past.tanks[use.tank.id],
        *(past.instruments[pk] for pk in use.state["instruments"]),
    ):
        yield versions[0]
        for before, after in pairwise(versions):
            changed = changed_fields(before, after) - _ONLY_DESCRIBE - {"retired_on"}
            if changed or _in_use(before, last_day) != _in_use(after, last_day):
                yield after


def _removed_equipment(use: RigUse) -> Iterator[Version]:
    """Yield the voiding or retiring of a tank or instrument, which the document then leaves out.

    It no longer counts once every check has been made again without that equipment.
    """
    past, last_day = use.history, timezone.localdate(use.until)
    since = min((check.created_at for check in use.checks.values()), default=None)
    removable: list[list[Version]] = [
        versions
        for versions in past.instruments.values()
        if versions[0].kind not in _ONLY_IF_NAMED and versions[0].tank_id in (None, use.tank.id)
    ]
    if use.state["basis"] is None:
        removable += past.tanks.values()
    for versions in removable:
        for before, after in pairwise(versions):
            was_here = before.installation_id == use.tank.installation_id
            removed = _in_use(before, last_day) and not _in_use(after, last_day)
            if was_here and removed and (since is None or after.history_date >= since):
                yield after


def _in_use(equipment: Version, day: date) -> bool:
    return not equipment.void_reason and day < (getattr(equipment, "retired_on", None) or date.max)


def _checks_behind_checks(use: RigUse) -> Iterator[Version]:
    """Yield the earlier checks from which the used ones take a density or a drift."""
    timeline = Timeline.of(use.tank.id)
    used = {check.id for check in use.checks.values() if check.instrument_id}
    behind: list[Check | None] = [timeline.samples_for(c) for c in timeline.checks if c.pk in used]
    ids = {check.pk for check in behind if check} | set(use.state["earlier_checks"])
    for pk in ids:
        yield from use.history.checks[pk]


def _taking_away(
    versions: Iterable[Version],
    in_force: Callable[[Version], bool],
    is_later: Callable[[Version], bool],
) -> Iterator[Version]:
    """Yield the changes that kept a check or certificate from bearing on the document."""
    for before, after in pairwise(versions):
        if (in_force(before) and not in_force(after)) or (is_later(before) and after.void_reason):
            yield after
