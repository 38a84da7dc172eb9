"""Writing rigs and their checks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab import __version__
from flowlab.accounts.models import User
from flowlab.calc import METHODS_VERSION, calculate
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.refusals import Link, Mendable
from flowlab.tables import Table
from flowlab.tables.layout import cleaned_options
from installations import inputs, kinds
from installations.faults import require_fitting
from installations.kinds import flow_range
from installations.kinds.base import DECIDED
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.timeline import Timeline, certified_on


@transaction.atomic
def register_installation(installation: Installation, tanks: Sequence[Tank], user: User) -> None:
    history.create(installation, user)
    for tank in tanks:
        tank.installation = installation
        history.create(tank, user)


def has_calibrated_scale(installation: Installation | None) -> bool:
    """Return whether any of the rig's scales was calibrated, by any of the routes."""
    routes = [slug for slug, kind in kinds.by_slug().items() if kind.instrument == "scale"]
    return Check.objects.live().filter(installation=installation, kind__in=routes).exists()


def has_reference(installation: Installation | None) -> bool:
    """Return whether a run can be made: by weighing, or against a master or a volumetric tank."""
    certified = Certificate.objects.live().filter(
        instrument__installation=installation, instrument__kind__in=Instrument.REFERENCE_KINDS
    )
    return has_calibrated_scale(installation) or certified.exists()


def lacks_instrument(installation: Installation, kind: str) -> Mendable:
    names = {"rig": installation, "kind": Instrument.Kind(kind).label.lower()}
    url = reverse("instrument-new", args=[installation.pk, kind])
    message = _("Rig %(rig)s has no %(kind)s yet.") % names
    return Mendable(message, Link(_("Add the %(kind)s") % names, url))


def usable_weights() -> QuerySet[Instrument]:
    """Every rig may borrow every other's weights."""
    return Instrument.objects.live().filter(kind="weights")


def usual_weights(installation: Installation) -> list[int]:
    own = Instrument.objects.in_service().filter(installation=installation, kind="weights")
    return list(own.values_list("pk", flat=True))


def line_instruments(installation: Installation, kind: str) -> QuerySet[Instrument]:
    """Return a rig's instruments of one kind that are in service today."""
    return Instrument.objects.in_service().filter(installation=installation, kind=kind)


@transaction.atomic
def save_check(
    check: Check,
    user: User,
    table: Table,
    original: StoredFile | None = None,
    reason: str = "",
    version: int | None = None,
    attach: Sequence[StoredFile] = (),
    detach: Sequence[int] = (),
    margins: flow_range.Margins = flow_range.USUAL,
) -> Check:
    """Enter or correct a check. If it cannot be computed, nothing is saved."""
    check.performed_at = check.performed_at or timezone.now()
    check.clean_fields(exclude=[f.name for f in Check._meta.fields if not f.editable])
    day = timezone.localdate(check.performed_at)
    tank = _assign_tank_and_instrument(check, day)
    check.options = cleaned_options(check.spec.options, check.options)
    if check.spec.require_sound:
        check.spec.require_sound(check.options, tank)
    if (table.layout.name, table.rows) != (check.layout, check.rows):
        check.layout, check.rows = table.layout.name, table.rows
        check.entered = {"units": table.units, "rows": table.entered, "origin": table.origin}
        check.original = original.keep() if original else check.original
    _attach(check, attach, detach)
    flow_range.require_possible_flows(check, table, margins)
    weights = certified_on(_standards(check, day), day)
    try:
        check.input = inputs.check_input(check, tank, weights, *_checks_it_depends_on(tank, check))
        require_fitting(check, table)
        check.result = calculate(check.spec.method, check.input)
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from refusal
    check.software, check.methods = __version__, METHODS_VERSION
    if check.pk:
        return history.correct(check, user, reason, version)
    return history.create(check, user)


def decide(
    check: Check, user: User, row: int, exclude: bool, reason: str, version: int | None = None
) -> Check:
    """Exclude a reading or keep it. It stays in the table, with the reason beside it."""
    if not check.spec.series:
        raise ValidationError(_("This kind of check has no readings to exclude."))
    if not 1 <= row <= len(check.rows):
        raise ValidationError({"row": _("Choose a row from 1 to %d.") % len(check.rows)})
    table, decision = check.table, {"excluded" if exclude else "kept": reason.strip()}

    def decided(rows: list[JsonObject]) -> list[JsonObject]:
        own = {k: v for each in rows[row - 1 : row] for k, v in each.items() if k not in DECIDED}
        return [*rows[: row - 1], own | decision, *rows[row:]] if own else rows

    if not reason.strip():
        raise ValidationError({"reason": _("Enter the reason for this change.")})
    table = replace(table, rows=decided(table.rows), entered=decided(table.entered))
    return save_check(check, user, table, None, reason, version, margins=flow_range.WIDE)


def _attach(check: Check, attach: Sequence[StoredFile], detach: Sequence[int]) -> None:
    if set(detach) - {each["id"] for each in check.attachments}:
        raise ValidationError({"detach": _("The check has no such attachment.")})
    kept = {each["id"]: each for each in check.attachments if each["id"] not in detach}
    for file in attach:
        stored = file.keep()
        kept[stored.pk] = inputs.figures(stored, "id", "name", "sha256")
    check.attachments = list(kept.values())


def _checks_it_depends_on(tank: Tank, check: Check) -> tuple[JsonObject | None, Check | None]:
    """Return the scale's calibration and the density samples on which a check may depend."""
    if check.spec.needs_scale:
        in_force = Timeline.of(tank.pk).at(check.performed_at).rig["checks"]
        return in_force.get("weighing_device"), None
    return None, Timeline.of(tank.pk).samples_for(check) if check.spec.instrument else None


def _assign_tank_and_instrument(check: Check, day: date) -> Tank:
    """Set the check's tank and instrument, and return the tank whose limits apply."""
    kind, installation = check.spec, check.installation
    installation.require_in_service(day)
    if kind.per_tank:
        check.tank = installation.choose_tank(check.tank, day)
        if not kind.suits(check.tank):
            raise ValidationError(
                _("This check does not apply to %(tank)s, which is of the kind “%(way)s”.")
                % {"tank": check.tank, "way": check.tank.get_weighing_display()}
            )
    elif check.tank:
        raise ValidationError(
            {"tank": _("Leave the tank empty. This kind of check is for the whole rig.")}
        )
    serving = [each for each in installation.tanks.all() if each.in_service_on(day)]
    serving.sort(key=lambda each: not each.weighs)
    tank = check.tank or installation.choose_tank(next(iter(serving), None), day)
    if not (tank.weighs or kind.any_reference):
        raise ValidationError(_("This check applies only to a rig with a scale."))
    if kind.instrument:
        found = Timeline.of(tank.pk).instrument(kind.instrument, day)
        if found is None:
            raise ValidationError(lacks_instrument(installation, kind.instrument))
        check.instrument_id = found.pk
    return tank


def _standards(check: Check, day: date) -> list[Instrument]:
    ids = check.standards
    whole = isinstance(ids, list) and all(type(pk) is int and 0 < pk < 2**63 for pk in ids)
    found = list(usable_weights().filter(pk__in=ids)) if whole and check.spec.uses_weights else []
    if not whole or len(found) != len(ids):
        raise ValidationError(
            {
                "standards": _(
                    "List the id of each set of standard weights that was used, and list it only "
                    "once."
                )
            }
        )
    if retired := next((each for each in found if each.is_retired_on(day)), None):
        raise ValidationError({"standards": retired.retirement_notice()})
    return found
